"""Shorten a safe action for output. Nothing here changes what it means."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from itertools import product
from operator import and_

from consam.reference.logic import And, Clause, Formula, Literal, Or, conjoin, conjuncts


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
    """Fewer and shorter clauses that say the same wherever the `given` ones hold, each with the
    clause that it came from.

    A clause goes if it extends another. It loses a literal if, with that literal negated,
    it would extend another.
    """
    known, clauses = set(given), list(clauses)
    if frozenset() in clauses:
        return {frozenset(): frozenset()}
    originals = in_order(known.union(clauses))
    pool = list(originals)
    having: dict[Literal, int] = defaultdict(int)  # a bit for each clause of the pool
    for position, clause in enumerate(pool):
        for literal in clause:
            having[literal] |= 1 << position
    alive = (1 << len(pool)) - 1
    queue = deque(range(len(pool)))
    while queue:
        position = queue.popleft()
        if not alive >> position & 1:
            continue
        literals = sorted(pool[position])
        masks = [having[literal] for literal in literals]
        alive ^= reduce(and_, masks, alive) ^ 1 << position
        for i, literal in enumerate(literals):
            opposite = ~literal
            resolvable = reduce(and_, masks[:i] + masks[i + 1 :], alive & having[opposite])
            having[opposite] ^= resolvable
            for other in _positions(resolvable):
                pool[other] -= {opposite}
                queue.appendleft(other)
    origins = {pool[position]: originals[position] for position in _positions(alive)}
    return {clause: origins[clause] for clause in in_order(origins.keys() - known)}


def in_order(clauses: Iterable[Clause]) -> list[Clause]:
    return sorted(clauses, key=lambda clause: (len(clause), sorted(clause)))


def _positions(bits: int) -> Iterator[int]:
    while bits:
        position = bits.bit_length() - 1
        yield position
        bits ^= 1 << position


def simplify_effects(eff: Mapping[Literal, Formula]) -> dict[Literal, Formula]:
    """Stop testing that a result is still false, unless an add and a delete could then meet."""
    return {
        result: antecedent
        if ~result in eff
        else conjoin(part for part in conjuncts(antecedent) if part != ~result)
        for result, antecedent in eff.items()
    }
