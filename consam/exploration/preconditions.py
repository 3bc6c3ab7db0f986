"""Keep the possible preconditions of some calls, and the clause that each failure gives.

A possible precondition, or condition, is a clause that held before every success. When a call
fails, one of the conditions that were false is a real precondition: they form a failure clause. So
any call in which they are all false fails too. `consam prove` checks this rule as the claim
`failures`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from consam.learning.build import none_of
from consam.learning.candidates import Candidates, CandidateSet, count_candidates
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.truth_tables import Row
from consam.reference.errors import LimitError
from consam.reference.logic import Formula, Literal

MAX_CONDITIONS = 200_000
"""The most possible preconditions in one scope."""

Conditions = int
"""A set of possible preconditions, with a bit for each."""


class Preconditions:
    """Holds the possible preconditions of a pattern; or with `uniform`, of a whole schema."""

    def __init__(
        self, vocabulary: Vocabulary, clauses: int, equalities: Sequence[Literal] = ()
    ) -> None:
        self.vocabulary = vocabulary
        self.failure_clauses: list[Conditions] = []
        """For each failure, the possible preconditions that were false. One of them is real."""
        self.has_succeeded = False
        self._suspects: Conditions | None = None
        self.atoms: Conditions = 0
        """The possible preconditions that are one positive literal."""
        self._negations: dict[Scope, tuple[Candidates, int]] = {}
        """The negations of a scope's possible preconditions, and their first bit."""
        size = 0
        for scope in vocabulary.scopes.values():
            if count_candidates(len(scope.literals), min(clauses, 64)) > MAX_CONDITIONS:
                raise LimitError(
                    f"{vocabulary.pattern.action} has over {MAX_CONDITIONS:,} possible "
                    "preconditions, which is the limit for exploring"
                )
            negations = Candidates(scope.literals, clauses)
            self._negations[scope] = negations, size
            # A scope's first bit is the empty candidate, and its single literals come next.
            for position, (negated,) in enumerate(negations.clauses, size + 1):
                if not negated.positive:
                    self.atoms |= 1 << position
            size += len(negations.members)
        self.equalities = {1 << bit: test for bit, test in enumerate(equalities, size)}
        self.possible: Conditions = (1 << (size + len(equalities))) - 1

    def false_in(self, scope: Scope, row: Row) -> Conditions:
        """Return the conditions of a scope that are false in a row of truth values."""
        negations, first = self._negations[scope]
        return negations.satisfied_in(scope.true_in(row)).bits << first

    def forbids(self, false: Conditions) -> bool:
        """Tell whether every condition of some failure clause is among these false ones."""
        true = ~false
        return any(not clause & true for clause in self.failure_clauses)

    def succeeded(self, false: Conditions) -> None:
        """Drop the conditions that were false at a success, and the clauses that others imply."""
        self.has_succeeded = True
        self.possible &= ~false
        kept: list[Conditions] = []
        shortened = [clause & self.possible for clause in self.failure_clauses]
        for clause in sorted(shortened, key=int.bit_count):
            is_implied = any(not shorter & ~clause for shorter in kept)
            if not is_implied:
                kept.append(clause)
        self.failure_clauses = kept
        self._suspects = None

    def failed(self, clause: Conditions) -> None:
        """Keep the clause of a failure, in place of the clauses that it implies."""
        if not self.forbids(clause):
            not_implied = [other for other in self.failure_clauses if clause & ~other]
            self.failure_clauses = [*not_implied, clause]
            self._suspects = None

    @property
    def suspects(self) -> Conditions:
        """Guess the real preconditions: a few that explain every failure, atoms if possible."""
        if self._suspects is None:
            self._suspects = 0
            left = [clause & self.atoms or clause for clause in self.failure_clauses if clause]
            while left:
                occurrences = Counter(chain.from_iterable(map(bits, left)))
                likeliest, _ = occurrences.most_common(1)[0]
                self._suspects |= likeliest
                left = [clause for clause in left if not clause & likeliest]
        return self._suspects

    def without(self, predicates: frozenset[str]) -> Conditions:
        """Return the possible preconditions that have none of these predicates."""
        found = sum(self.equalities)
        for negations, first in self._negations.values():
            literals = {lit for (lit,) in negations.clauses if lit.atom.predicate in predicates}
            found |= negations.all.disjoint_from(literals).bits << first
        return found

    def literals(self, conditions: Conditions) -> list[Literal]:
        """Return the conditions that are one literal with no quantified variable."""
        negations, _ = self._negations[self.vocabulary.scopes[()]]
        single_literals = ((1 << len(negations.clauses)) - 1) << 1  # Bit 0 is the empty candidate.
        single = conditions & single_literals
        return [~negated for ((negated,),) in CandidateSet(negations, single)]

    def formulas(self, conditions: Conditions) -> Iterator[tuple[Scope, Formula]]:
        """Yield each condition, with the scope for all of whose bindings it must hold."""
        for scope, (negations, first) in self._negations.items():
            for bit in bits((conditions >> first) & negations.all.bits):
                yield scope, none_of(CandidateSet(negations, bit))
        tests = (test for bit, test in self.equalities.items() if bit & conditions)
        yield from ((self.vocabulary.scopes[()], test) for test in tests)


def bits(number: int) -> Iterator[int]:
    """Yield each bit that is set in a number, as a power of two, the lowest first."""
    while number:
        lowest = number & -number
        yield lowest
        number ^= lowest
