"""Find the guards of a precondition, and leave some out.

A guard is a disjunction, a literal under a `forall`, or a limit on which objects exist. Plain
literals, and tests of equality and type, are no guards.
Leaving guards out only ever permits more, whoever wrote the domain.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from consam.learning.shapes import is_constant_in_a_pattern, is_frame
from consam.reference.logic import (
    TRUE,
    And,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    conjoin,
    disjoin,
    exists,
    forall,
    predicates_in,
)
from consam.reference.model import Action, Domain

Guard = tuple[str, tuple[int, ...]]
"""An action, and the path to a part of its precondition."""


def guards_of(action: Action) -> list[Guard]:
    found: list[Guard] = []

    def note(path: tuple[int, ...]) -> bool:
        found.append((action.name, path))
        return False

    _prune(action.precondition, note)
    return found


def count_guards(domain: Domain) -> int:
    return sum(len(guards_of(action)) for action in domain.actions.values())


def keep_only(action: Action, kept: Collection[Guard]) -> Action:
    precondition = _prune(action.precondition, lambda path: (action.name, path) in kept)
    return replace(action, precondition=precondition)


def with_guards(domain: Domain, kept: Collection[Guard]) -> Domain:
    return replace(domain, actions={n: keep_only(a, kept) for n, a in domain.actions.items()})


def _prune(
    formula: Formula,
    keep: Callable[[tuple[int, ...]], bool],
    path: tuple[int, ...] = (),
    quantified: bool = False,
) -> Formula:
    if is_constant_in_a_pattern(formula):
        return formula
    if isinstance(formula, Forall) and not predicates_in(formula):
        return formula if keep(path) else TRUE
    match formula:
        case And(parts):
            return conjoin([_prune(p, keep, (*path, i), quantified) for i, p in enumerate(parts)])
        case Forall(variables, body):
            return forall(variables, _prune(body, keep, path, True))
        case Exists(variables, body) if not quantified:
            return exists(variables, _prune(body, keep, path))
        case Or(parts) if is_frame(formula, quantified):
            return disjoin(
                [
                    p if isinstance(p, Literal) else _prune(p, keep, (*path, i), quantified)
                    for i, p in enumerate(parts)
                ]
            )
        case Literal() if not quantified:
            return formula
    return formula if keep(path) else TRUE
