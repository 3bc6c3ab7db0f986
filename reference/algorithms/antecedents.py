"""Antecedents, and the formulas that Algorithms 2 and 4 make of them.

An antecedent is a set of clauses, all of which must hold. In the paper's main setting each clause
is one literal, so that is a conjunction of literals. The empty set is `true`.
"""

from collections.abc import Iterable, Set
from itertools import combinations

from consam.reference.logic import Clause, Formula, Literal, conjoin, disjoin

CNF = frozenset[Clause]


def conjunction(literals: Iterable[Literal]) -> CNF:
    return frozenset(frozenset([l]) for l in literals)


def antecedents(L: Set[Literal], n: int, disjunctive: bool = False) -> set[CNF]:
    """Every conjunction of at most n literals; or, for the disjunctive extension, every CNF."""
    sizes = range(1, (n if disjunctive else 1) + 1)
    clauses = [frozenset(ls) for size in sizes for ls in combinations(L, size)]
    clauses = [clause for clause in clauses if not any(~l in clause for l in clause)]
    found: set[CNF] = {frozenset()}
    for _ in range(n):
        found |= {c | {clause} for c in found for clause in clauses if _size(c) + len(clause) <= n}
    return found


def _size(c: CNF) -> int:
    return sum(map(len, c))


def holds(c: CNF, s: Set[Literal]) -> bool:
    """The paper's "c and s are consistent". A state has each fluent or its negation."""
    return not any(map(s.isdisjoint, c))


def negation(c: CNF) -> CNF:
    """Not c. For a conjunction of literals, that is one clause."""
    clauses: set[Clause] = {frozenset()}
    for part in c:
        clauses = {clause | {~l} for clause in clauses for l in part}
    return frozenset(clauses)


def all_of(formulas: Iterable[CNF]) -> CNF:
    return frozenset().union(*formulas)


def minimize(c: CNF) -> CNF:
    """Unit propagation. A clause of one literal settles each other clause that has its fluent."""
    units = {l for clause in c if len(clause) == 1 for l in clause}
    false = {~l for l in units}
    shorter = conjunction(units) | {clause - false for clause in c if clause.isdisjoint(units)}
    return c if shorter == c else minimize(shorter)


def formula(c: CNF) -> Formula:
    return conjoin(map(disjoin, sorted(map(sorted, c))))
