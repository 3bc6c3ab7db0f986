"""Split a claim into obligations that are proved alone, and say what violates each."""

from dataclasses import dataclass
from typing import ClassVar

from consam.checkers.pairing.pair import Disagreement, Pair
from consam.reference.logic import Formula, functions_in, literals_in
from consam.reference.model import Action, Call, Parameters, State, values_in
from consam.reference.semantics import World


@dataclass(frozen=True)
class ActionSafe:
    """Where the first domain permits the action, the second does too, with the same next state.

    That is the paper's Equation 1. The action must also keep the given invariants true.
    """

    name: str


@dataclass(frozen=True)
class DefinitionsAgree:
    """A derived predicate, which a goal may use, means the same in both domains."""

    name: str


@dataclass(frozen=True)
class GoalsAgree:
    """Wherever the problem's goal holds as the first domain reads it, it holds for the second."""

    name: ClassVar[str] = ":goal"


Obligation = ActionSafe | DefinitionsAgree | GoalsAgree


def obligations_of(pair: Pair) -> list[Obligation]:
    obligations: list[Obligation] = [ActionSafe(name) for name in pair.real.actions]
    obligations += [DefinitionsAgree(name) for name in pair.definitions]
    return [*obligations, GoalsAgree()] if pair.goals else obligations


def is_missing(pair: Pair, obligation: Obligation) -> bool:
    """Tell whether the obligation is about an action that the first domain lacks."""
    return isinstance(obligation, ActionSafe) and obligation.name not in pair.learned.actions


def disagreement_of(pair: Pair, obligation: DefinitionsAgree | GoalsAgree) -> Disagreement:
    if isinstance(obligation, DefinitionsAgree):
        return pair.definitions[obligation.name]
    if pair.goals is None:
        raise ValueError("the two domains read the goal alike")
    return pair.goals


def where_at_stake(pair: Pair, obligation: Obligation) -> tuple[Parameters, Formula]:
    """Return variables and a formula that hold of the arguments of each violation."""
    if isinstance(obligation, ActionSafe):
        action = pair.learned.actions[obligation.name]
        return action.parameters, action.precondition
    disagreement = disagreement_of(pair, obligation)
    return disagreement.parameters, disagreement.formula


def step_is_unsafe(pair: Pair, world: World, state: State, call: Call) -> bool:
    """Ask the simulator whether this one step violates `ActionSafe`."""
    predicted = world.outcome(pair.learned, call, state)
    if predicted is None:
        return False
    real = world.outcome(pair.real, call, state)
    if real is None or predicted ^ real:
        return True
    ours, theirs = values_in(predicted), values_in(real)
    if ours.keys() != theirs.keys():
        return True
    if any(abs(ours[fluent] - theirs[fluent]) > pair.tolerance for fluent in ours):
        return True
    return not all(world.holds(formula, predicted, {}) for formula in pair.given)


def may_falsify(action: Action, formula: Formula) -> bool:
    """Tell whether the action has an effect that could make a true formula false.

    Formulas are in negation normal form, so one stays true unless one of its leaves turns false.
    """
    falsified = {(e.result.atom.predicate, not e.result.positive) for e in action.effects}
    if any((leaf.atom.predicate, leaf.positive) in falsified for leaf in literals_in(formula)):
        return True
    return bool(action.updates) and not action.updated_functions().isdisjoint(functions_in(formula))
