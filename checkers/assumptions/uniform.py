"""Find where a real domain breaks the narrower promise of `--uniform`."""

from collections.abc import Iterator

from consam.checkers.assumptions.findings import brief, is_ill_typed
from consam.learning.shapes import cnf_size, is_type_test, parts_of
from consam.reference.logic import (
    And,
    Forall,
    Formula,
    Literal,
    Or,
    conjuncts,
    disjuncts,
    free_variables,
    predicates_in,
)
from consam.reference.model import Action, Parameters, Signature

_MOST_CLAUSES = 10_000


def beyond_one_schema(action: Action, signature: Signature) -> Iterator[str]:
    required = conjuncts(action.precondition)
    bodies: list[tuple[Formula, Parameters]] = [
        (part, ()) for part in required if predicates_in(part) or not isinstance(part, Literal)
    ]
    for body in (body for body, _ in bodies if any(bound for _, bound in parts_of(body))):
        if cnf_size(body).clauses > _MOST_CLAUSES:
            yield f"{action.name} has too many clauses to tell, in {brief(body)}"
            continue
        for clause, bound in _clauses(body, ()):
            for name in sorted(dict(bound).keys() - free_variables(clause)):
                yield f"{action.name} quantifies {name} over {brief(clause)}, which does not use it"
    bodies += [(f, e.variables) for e in action.effects for f in (e.antecedent, e.result)]
    for part, bound in (found for body in bodies for found in parts_of(*body)):
        if is_type_test(part):
            yield f"{action.name} tests a type, in {brief(part)}"
        elif isinstance(part, Literal) and part.atom.predicate == "=":
            yield f"{action.name} has {part}, and not as a conjunct of its precondition"
        elif isinstance(part, Literal) and is_ill_typed(part, action.parameters + bound, signature):
            yield f"{action.name} has a term that may not fit its predicate, in {part}"


def _clauses(formula: Formula, bound: Parameters) -> Iterator[tuple[Formula, Parameters]]:
    """Multiply the formula out, and give each clause with the variables around it."""
    match formula:
        case And(parts):
            yield from (clause for part in parts for clause in _clauses(part, bound))
        case Forall(variables, body):
            yield from _clauses(body, bound + variables)
        case Or(parts) if nested := next((p for p in parts if isinstance(p, And | Forall)), None):
            rest = tuple(part for part in parts if part is not nested)
            for clause, inner in _clauses(nested, bound):
                yield from _clauses(Or((*rest, *disjuncts(clause))), inner)
        case _:
            yield formula, bound
