"""Shorten a safe action for output. Nothing here changes what it means."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from itertools import product

from consam.reference.logic import And, Clause, Formula, Literal, Or, conjoin, conjuncts

_Numbered = tuple[int, ...]
"""A clause as the sorted numbers of its literals. Opposite literals differ in the last bit."""


def clauses_of(formula: Formula) -> list[Clause]:
    """Put a quantifier-free formula in conjunctive normal form, without tautologies."""
    match formula:
        case Literal():
            return [frozenset([formula])]
        case And(parts):
            return [clause for part in parts for clause in clauses_of(part)]
        case Or(parts):
            plain = frozenset(part for part in parts if isinstance(part, Literal))
            nested = [clauses_of(part) for part in parts if not isinstance(part, Literal)]
            unions = (plain.union(*choice) for choice in product(*nested))
            return [c for c in unions if len({atom for atom, _ in c}) == len(c)]
    raise TypeError(f"not quantifier-free: {formula}")


def simplify(clauses: Iterable[Clause], given: Iterable[Clause] = ()) -> dict[Clause, Clause]:
    """Return fewer and shorter clauses that say the same wherever the `given` ones hold.

    A clause goes if it extends another. It loses a literal if, with that literal negated, it
    would extend another. The shortest come first, each with the clause that it came from.
    """
    known = set(given)
    own = set(clauses)
    if frozenset() in own:
        return {frozenset(): frozenset()}
    atoms = sorted({literal.atom for literal in frozenset[Literal]().union(*known, *own)})
    literals = [Literal(atom, sign) for atom in atoms for sign in (False, True)]
    number = {literal: i for i, literal in enumerate(literals)}.__getitem__
    originals = {tuple(sorted(map(number, clause))): clause for clause in known | own}

    origins = _reduced(_shortest_first(originals))

    simplified = {}
    for numbered in _shortest_first(origins):
        clause = originals.get(numbered) or frozenset(literals[i] for i in numbered)
        if clause not in known:
            simplified[clause] = originals[origins[numbered]]
    return simplified


def _shortest_first(clauses: Iterable[_Numbered]) -> list[_Numbered]:
    return sorted(sorted(clauses), key=len)


def _reduced(originals: list[_Numbered]) -> dict[_Numbered, _Numbered]:
    """Apply subsumption and self-subsuming resolution, and map what is left to its origin."""
    pool = _Pool()
    for position, clause in enumerate(originals):
        pool.add(position, clause)
    queue = deque(range(len(originals)))
    while queue:
        position = queue.popleft()
        if position not in pool.clauses:
            continue
        clause = pool.clauses[position]
        for subsumed in pool.extending(clause):
            if subsumed != position:
                pool.remove(subsumed)
        for i, literal in enumerate(clause):
            opposite = literal ^ 1
            resolvable = pool.extending((*clause[:i], opposite, *clause[i + 1 :]))
            for other in sorted(resolvable, reverse=True):
                longer = pool.remove(other)
                pool.add(other, tuple(kept for kept in longer if kept != opposite))
                queue.appendleft(other)
    return {clause: originals[position] for position, clause in pool.clauses.items()}


class _Pool:
    """Holds clauses by their positions, and finds those that extend a given one.

    Most clauses of a safe action have one length, so most searches are a single look-up.
    """

    def __init__(self) -> None:
        self.clauses: dict[int, _Numbered] = {}
        self._equal_to: dict[_Numbered, list[int]] = defaultdict(list)
        self._having: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        """For each length and each literal, the clauses of that length that have the literal."""

    def add(self, position: int, clause: _Numbered) -> None:
        self.clauses[position] = clause
        self._equal_to[clause].append(position)
        having = self._having[len(clause)]
        for literal in clause:
            having[literal].add(position)

    def remove(self, position: int) -> _Numbered:
        clause = self.clauses.pop(position)
        self._equal_to[clause].remove(position)
        having = self._having[len(clause)]
        for literal in clause:
            having[literal].remove(position)
        return clause

    def extending(self, clause: _Numbered) -> list[int]:
        """List the positions of the clauses that have every literal of this one."""
        if not clause:
            return list(self.clauses)
        found = list(self._equal_to.get(clause, ()))
        for length, having in self._having.items():
            if length > len(clause):
                found += set.intersection(*map(having.__getitem__, clause))
        return found


def simplify_effects(eff: Mapping[Literal, Formula]) -> dict[Literal, Formula]:
    """Stop testing that a result is still false, unless an add and a delete could then meet."""
    simplified = {}
    for result, antecedent in eff.items():
        if ~result in eff:
            simplified[result] = antecedent
        else:
            simplified[result] = conjoin(part for part in conjuncts(antecedent) if part != ~result)
    return simplified
