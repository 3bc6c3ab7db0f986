"""Hold a set of candidate antecedents as one integer, with a bit for each candidate.

A candidate is a conjunction of clauses with at most n literals in all. In the paper's main setting
every clause is one literal; with `disjunctive` a clause may have more. `Candidates` numbers them
once, and each `CandidateSet` over it is then updated by a few operations on integers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import cached_property, reduce
from itertools import combinations, product
from math import comb
from operator import or_

from consam.reference.logic import Clause, Formula, Literal, conjoin, disjoin

Conjunct = tuple[Literal, ...]
Candidate = tuple[Conjunct, ...]

MAX_CANDIDATES = 2_000_000
MAX_CANDIDATE_BITS = 2**33
"""The most candidates times sets of them: 1 GiB."""

_AS_DIGITS = bytes.maketrans(bytes([False, True]), b"01")


def count_clauses(literals: int, n: int, disjunctive: bool) -> list[int]:
    """Count the clauses of one literal, of two, and so on. No tautology is counted."""
    longest = min(n, literals // 2) if disjunctive else 0
    return [literals] + [comb(literals // 2, size) * 2**size for size in range(2, longest + 1)]


def count_candidates(literals: int, n: int, disjunctive: bool = False) -> int:
    """Return the size of `Candidates.all`, without building it."""
    clauses = list(enumerate(count_clauses(literals, n, disjunctive), 1))
    n = min(n, sum(size * count for size, count in clauses))
    ways = [1] + [0] * n  # by the number of literals
    for size, count in clauses:
        choices = [comb(count, taken) for taken in range(n // size + 1)]
        ways = [
            sum(ways[total - size * t] * choices[t] for t in range(total // size + 1))
            for total in range(n + 1)
        ]
    return sum(ways)


def as_formula(candidate: Iterable[Conjunct]) -> Formula:
    return conjoin(map(disjoin, candidate))


class Candidates:
    """Holds every candidate over some literals, numbered with the fewest clauses first."""

    def __init__(self, literals: Iterable[Literal], n: int, disjunctive: bool = False) -> None:
        ordered = sorted(literals)
        self.clauses: list[Conjunct] = [(literal,) for literal in ordered]
        longest = min(n, len(ordered) // 2) if disjunctive else 1
        for size in range(2, longest + 1):
            options = combinations(ordered, size)
            self.clauses += [c for c in options if len({atom for atom, _ in c}) == size]
        self.members = self._number(n)
        """Each candidate, as the numbers of its clauses."""
        marks = [bytearray(len(self.members) // 8 + 1) for _ in self.clauses]
        for position, member in enumerate(self.members):
            byte = position >> 3
            bit = 1 << (position & 7)
            for clause in member:
                marks[clause][byte] |= bit
        self.containing = [int.from_bytes(mark, "little") for mark in marks]
        """For each clause, the candidates that have it."""
        self._tests = list(zip(map(frozenset, self.clauses), self.containing, strict=True))
        self.all = CandidateSet(self, (1 << len(self.members)) - 1)
        self._literals = ordered
        self._are_single_literals = n == 1
        self._negations: dict[int, list[Clause]] = {}

    @cached_property
    def clauses_with(self) -> dict[Literal, list[int]]:
        """This maps each literal to the numbers of the clauses that have it."""
        numbers = defaultdict(list)
        for number, clause in enumerate(self.clauses):
            for literal in clause:
                numbers[literal].append(number)
        return dict(numbers)

    def candidate(self, position: int) -> Candidate:
        return tuple(self.clauses[clause] for clause in self.members[position])

    def negation(self, position: int) -> list[Clause]:
        """Return the clauses that say that a candidate is false, without tautologies."""
        if position not in self._negations:
            choices = product(*self.candidate(position))
            clauses = (frozenset(~literal for literal in choice) for choice in choices)
            self._negations[position] = [c for c in clauses if len({a for a, _ in c}) == len(c)]
        return self._negations[position]

    def _number(self, n: int) -> list[tuple[int, ...]]:
        """List every candidate of at most n literals, as the numbers of its clauses."""
        sizes = [len(clause) for clause in self.clauses]
        if max(sizes, default=1) == 1:
            lengths = range(min(n, len(sizes)) + 1)
            return [c for length in lengths for c in combinations(range(len(sizes)), length)]
        up_to = {room: sum(size <= room for size in sizes) for room in range(n + 1)}
        members: list[tuple[int, ...]] = [()]
        for member in members:  # the list grows as it is read: a breadth-first search
            room = n - sum(sizes[clause] for clause in member)
            first = member[-1] + 1 if member else 0
            members += [(*member, clause) for clause in range(first, up_to[room])]
        return members

    def satisfied_in(self, state: Set[Literal]) -> CandidateSet:
        """Return the candidates that hold where just these literals are true."""
        if self._are_single_literals:
            holds = bytes(map(state.__contains__, self._literals))
            digits = holds[::-1].translate(_AS_DIGITS) + b"1"  # The empty candidate always holds.
            return CandidateSet(self, int(digits, 2))
        false = (having for clause, having in self._tests if clause.isdisjoint(state))
        return CandidateSet(self, self.all.bits ^ reduce(or_, false, 0))


class CandidateSet:
    """Holds an immutable set of candidates. Bit i stands for candidate i of `space`."""

    __slots__ = ("bits", "space")

    def __init__(self, space: Candidates, bits: int) -> None:
        self.space = space
        self.bits = bits

    def __and__(self, other: CandidateSet) -> CandidateSet:
        return CandidateSet(self.space, self.bits & other.bits)

    def __sub__(self, other: CandidateSet) -> CandidateSet:
        common = self.bits & other.bits
        return CandidateSet(self.space, self.bits ^ common) if common else self

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __bool__(self) -> bool:
        return self.bits != 0

    def __iter__(self) -> Iterator[Candidate]:
        digits = bin(self.bits)[:1:-1]  # These are the binary digits, the lowest first.
        return (self.space.candidate(i) for i, digit in enumerate(digits) if digit == "1")

    def disjoint_from(self, literals: Set[Literal]) -> CandidateSet:
        """Return the candidates that have none of these literals as a conjunct."""
        pairs = zip(self.space.clauses, self.space.containing, strict=True)
        having = (bits for clause, bits in pairs if len(clause) == 1 and clause[0] in literals)
        return self - CandidateSet(self.space, reduce(or_, having, 0))

    def conjuncts(self) -> Candidate:
        """Return the conjunction of all the candidates, with no clause twice."""
        pairs = zip(self.space.clauses, self.space.containing, strict=True)
        return tuple(clause for clause, having in pairs if having & self.bits)

    def weakest(self) -> Iterator[Candidate]:
        """Give the candidates that extend no other. If none of them holds, no candidate does."""
        return map(self.space.candidate, self._weakest_positions())

    def negations(self) -> Iterator[Clause]:
        """Yield the clauses that together say that no candidate holds."""
        for position in self._weakest_positions():
            yield from self.space.negation(position)

    def any_satisfied_in(self, state: Set[Literal]) -> bool:
        """Tell whether some candidate holds. Unlike `satisfied_in`, it suits a few literals."""
        space = self.space
        holding = sorted({c for literal in state for c in space.clauses_with.get(literal, ())})

        def search(having_chosen: int, chosen: int, start: int) -> bool:
            """Tell whether a candidate has the clauses chosen so far, and only ones that hold.

            `having_chosen` are the candidates that have the `chosen` clauses, and the next is taken
            from `holding[start:]`.
            """
            if not having_chosen:
                return False
            if len(space.members[_lowest(having_chosen)]) == chosen:
                return True
            return any(
                search(having_chosen & space.containing[holding[i]], chosen + 1, i + 1)
                for i in range(start, len(holding))
            )

        return search(self.bits, 0, 0)

    def _weakest_positions(self) -> Iterator[int]:
        """Yield the number of each candidate that extends no other in this set."""
        left = self.bits
        members = self.space.members
        containing = self.space.containing
        while left:
            first = _lowest(left)
            yield first
            extending = left
            for clause in members[first]:
                extending &= containing[clause]
            left ^= extending


def _lowest(bits: int) -> int:
    """Return the position of the lowest bit that is set."""
    return (bits ^ (bits - 1)).bit_length() - 1
