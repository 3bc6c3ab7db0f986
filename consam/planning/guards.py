"""Find the guards of a precondition, and leave some out.

Guards are recognised by their shape, so a real precondition of that shape counts too. The shapes
are a disjunction, a literal under a `forall`, and a limit on which objects exist. Plain literals,
tests of equality or type, and the `or` that chooses a pattern of arguments are not guards.
Leaving guards out only ever permits more, whoever wrote the domain.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from consam.learning.shapes import is_constant_in_a_pattern, is_frame
from consam.reference.logic import (
    FALSE,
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
from consam.reference.model import Action, Domain, Parameters
from consam.reference.semantics import World
from consam.reference.trajectories import Step


class Guard(NamedTuple):
    """A part of a precondition that is left out for the planner until a plan breaks it."""

    action: str
    path: tuple[int, ...]
    """The indices that lead from the top of the precondition to this part."""
    formula: Formula
    variables: Parameters
    """The variables that are quantified around the guard."""

    def __hash__(self) -> int:
        return hash(self.path)


def guards_of(action: Action, literals: bool = False) -> list[Guard]:
    """Return the action's guards. With `literals`, plain literals and `false` count too."""
    found: list[Guard] = []

    def note(guard: Guard) -> bool:
        found.append(guard)
        return False

    _Pruning(action.name, note, literals).of(action.precondition)
    return found


def count_guards(domain: Domain) -> int:
    return sum(len(guards_of(action)) for action in domain.actions.values())


def keep_only(action: Action, kept: Collection[Guard], literals: bool = False) -> Action:
    """Return the action without any of its guards but those that are kept."""
    pruning = _Pruning(action.name, kept.__contains__, literals)
    return replace(action, precondition=pruning.of(action.precondition))


def with_guards(domain: Domain, kept: Collection[Guard], literals: bool = False) -> Domain:
    """Return the domain without any of its guards but those that are kept."""
    actions = {name: keep_only(action, kept, literals) for name, action in domain.actions.items()}
    return replace(domain, actions=actions)


def false_among(
    guards: list[Guard], action: Action, world: World, step: Step, literals: bool = False
) -> list[Guard]:
    """Find the guards that alone forbid the step, by halving: few of thousands may be false."""
    relaxed = keep_only(action, set(guards), literals)
    if not guards or world.permits(relaxed, step.call.args, step.before):
        return []
    if len(guards) == 1:
        return guards
    middle = len(guards) // 2
    in_first_half = false_among(guards[:middle], action, world, step, literals)
    in_second_half = false_among(guards[middle:], action, world, step, literals)
    return in_first_half + in_second_half


class _Pruning(NamedTuple):
    """Takes out of a precondition the guards that are not to be kept."""

    action: str
    keep: Callable[[Guard], bool]
    literals: bool

    def of(
        self,
        formula: Formula,
        path: tuple[int, ...] = (),
        bound: Parameters = (),
        in_choice: bool = False,
    ) -> Formula:
        """Prune a formula, which lies at `path` and under the quantifiers of `bound`.

        `in_choice` is true inside a disjunction over patterns of arguments, whose tests must stay.
        """
        if self.literals and formula == FALSE and not path:
            return self._if_kept(formula, path, bound)
        is_plain_literal = isinstance(formula, Literal) and not bound
        if is_plain_literal and self.literals and (predicates_in(formula) or not in_choice):
            return self._if_kept(formula, path, bound)
        if is_plain_literal or is_constant_in_a_pattern(formula):
            return formula
        match formula:
            case And(parts):
                return conjoin(
                    [self.of(p, (*path, i), bound, in_choice) for i, p in enumerate(parts)]
                )
            case Forall(variables, body) if predicates_in(body):
                return forall(variables, self.of(body, path, bound + variables))
            case Exists(variables, body) if not bound:
                return exists(variables, self.of(body, path, in_choice=True))
            case Or(parts) if is_frame(formula, bool(bound)):
                return disjoin(
                    [
                        p if isinstance(p, Literal) else self.of(p, (*path, i), bound, True)
                        for i, p in enumerate(parts)
                    ]
                )
        return self._if_kept(formula, path, bound)

    def _if_kept(self, formula: Formula, path: tuple[int, ...], bound: Parameters) -> Formula:
        return formula if self.keep(Guard(self.action, path, formula, bound)) else TRUE
