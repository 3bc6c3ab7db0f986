"""Repeat an action's unchanging literals inside its universal guards.

A planner grounds a `forall` apart from its action, for every tuple of the parameters in it. Told
that the guard matters only where `(connected ?from ?to)` holds, it grounds far fewer.
"""

from collections.abc import Set
from dataclasses import replace

from consam.reference.logic import (
    And,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    conjoin,
    disjoin,
    free_variables,
)
from consam.reference.model import Domain


def anchor_guards(domain: Domain) -> Domain:
    """Return a domain that means the same."""
    static = domain.signature.predicates.keys() - domain.changing_predicates()
    actions = {
        name: replace(action, precondition=_anchor(action.precondition, static, []))
        for name, action in domain.actions.items()
    }
    return replace(domain, actions=actions)


def _anchor(formula: Formula, static: Set[str], given: list[Literal]) -> Formula:
    match formula:
        case And(parts):
            literals = (part for part in parts if isinstance(part, Literal) and part.positive)
            given = given + [literal for literal in literals if literal.atom.predicate in static]
            return conjoin([_anchor(part, static, given) for part in parts])
        case Or(parts):
            return disjoin([_anchor(part, static, given) for part in parts])
        case Exists(variables, body):
            outer = [g for g in given if free_variables(g).isdisjoint(dict(variables))]
            return Exists(variables, _anchor(body, static, outer))
        case Forall(variables, body):
            free = free_variables(formula)
            return Forall(
                variables, disjoin([*(~g for g in given if free_variables(g) <= free), body])
            )
    return formula
