"""Take a precondition apart into universally quantified clauses.

These are proposals. Whoever uses one has the prover confirm it.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from consam.learning.shapes import is_type_test, patterns_in
from consam.reference.logic import (
    And,
    Forall,
    Formula,
    Literal,
    Or,
    Variable,
    conjoin,
    disjoin,
    disjuncts,
    forall,
    fresh,
    literals_in,
    substitute,
)
from consam.reference.model import Action, Parameters

_MOST_CLAUSES = 200
"""A disjunction that would multiply out to more stays whole."""


class QuantifiedClause(NamedTuple):
    """Holds a disjunction that is to be true for all values of some variables."""

    variables: Parameters
    parts: tuple[Formula, ...]

    @property
    def formula(self) -> Formula:
        return forall(self.variables, disjoin(self.parts))

    @property
    def size(self) -> int:
        return count_literals(self.formula)

    @property
    def literal(self) -> Literal | None:
        """The clause, if it is one plain literal."""
        formula = self.formula
        return formula if isinstance(formula, Literal) else None


class Branch(NamedTuple):
    """Holds one pattern of a learned action: its tests of equality and type, and its clauses."""

    tests: tuple[Formula, ...]
    clauses: list[QuantifiedClause]


def count_literals(formula: Formula) -> int:
    return sum(1 for _ in literals_in(formula))


def branches(action: Action) -> list[Branch]:
    """Split a precondition that is a choice of patterns. Any other is a single branch."""
    taken = dict(action.parameters)
    return [
        Branch(tests, [clause for part in required for clause in as_clauses(part, taken)])
        for tests, required in patterns_in(action.precondition)
    ]


def some_branch_applies(action: Action, patterns: Iterable[Branch]) -> list[QuantifiedClause]:
    """State in clauses that the call passes the tests of one of these patterns."""
    return as_clauses(
        disjoin(conjoin(pattern.tests) for pattern in patterns), dict(action.parameters)
    )


def as_clauses(formula: Formula, taken: Collection[str]) -> list[QuantifiedClause]:
    """Turn a formula into clauses, whose variables avoid the names that are `taken`."""
    match formula:
        case And(parts):
            return [clause for part in parts for clause in as_clauses(part, taken)]
        case Forall(variables, body) if not is_type_test(formula):
            names: dict[str, str] = {}
            for name, _ in variables:
                names[name] = fresh(name, {*taken, *names.values()})
            own = tuple(Variable(names[name], type_) for name, type_ in variables)
            inner = as_clauses(substitute(body, names), {*taken, *names.values()})
            return [QuantifiedClause(own + clause.variables, clause.parts) for clause in inner]
        case Or(parts):
            found = _multiplied(parts, taken)
            if found is not None:
                return found
    return [QuantifiedClause((), disjuncts(formula))]


def _multiplied(parts: Iterable[Formula], taken: Collection[str]) -> list[QuantifiedClause] | None:
    """Multiply a disjunction out, or return None if that would give too many clauses."""
    found = [QuantifiedClause((), ())]
    for part in parts:
        bound = {*taken, *(variable.name for clause in found for variable in clause.variables)}
        factor = as_clauses(part, bound)
        joined = [
            QuantifiedClause(a.variables + b.variables, tuple(dict.fromkeys(a.parts + b.parts)))
            for a in found
            for b in factor
        ]
        if len(found) > 1 and len(factor) > 1:
            joined = list(islice(_needed(joined), _MOST_CLAUSES + 1))
            if len(joined) > _MOST_CLAUSES:
                return None
        found = joined
    return found


def _needed(clauses: list[QuantifiedClause]) -> Iterator[QuantifiedClause]:
    """Yield the clauses that are no tautology, and that no shorter clause subsumes."""
    kept: list[tuple[Parameters, set[Formula]]] = []
    for clause in sorted(clauses, key=lambda clause: len(clause.parts)):
        parts = set(clause.parts)
        is_tautology = any(isinstance(part, Literal) and ~part in parts for part in parts)
        if is_tautology:
            continue
        if not any(variables == clause.variables and other <= parts for variables, other in kept):
            kept.append((clause.variables, parts))
            yield clause
