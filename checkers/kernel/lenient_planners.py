"""Restate numeric actions as planners apply them, which is more often than PDDL 2.1 does.

A planner lets a false guard shield an undefined value, skips an effect whose condition reads one,
and lets two updates meet on one fluent. A model that is safe only because PDDL 2.1 rules such
steps out is not safe in a planner's hands.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from consam.checkers.pairing.pair import Pair
from consam.reference.logic import (
    FALSE,
    TRUE,
    And,
    Comparison,
    Forall,
    Formula,
    Literal,
    comparisons_in,
    conjoin,
    conjuncts,
    forall,
    rewrite,
)
from consam.reference.model import Action
from consam.reference.well_definedness import (
    RuleNeedsValue,
    comparisons_defined,
    surely,
    update_defined,
    updates_apart,
)

SHIELDED = "it reads an undefined value behind a guard, or in the condition of an effect"
MEETING = "two of its updates meet on one fluent"


def leniencies(action: Action) -> list[str]:
    """Name the ways in which a planner might apply the action where PDDL 2.1 does not."""
    tests = comparisons_in(*action.formulas())
    has_a_guarded_rule = any(isinstance(test, RuleNeedsValue) for test in tests)
    if action.well_defined == TRUE and not has_a_guarded_rule:
        return []
    apart = conjoin(updates_apart(action.updates))
    always_needed = conjoin([*_always_needed(action), apart])
    behind_guards = set(conjuncts(action.well_defined)) - set(conjuncts(always_needed))
    found = []
    if behind_guards or has_a_guarded_rule:
        found.append(SHIELDED)
    if apart != TRUE:
        found.append(MEETING)
    return found


def lenient_pairs(pair: Pair) -> list[Pair]:
    """Restate a pair as planners read it. If updates can meet, any one of them may be the last."""
    actions = pair.learned.actions.values()
    if not any(map(leniencies, actions)):
        return []
    pairs = [_with_each_action(pair, _lenient)]
    meeting = [len(action.updates) for action in actions if MEETING in leniencies(action)]
    while len(pairs) < max(meeting, default=1):
        pairs.append(_with_each_action(pairs[-1], _with_first_update_last))
    return pairs


def _always_needed(action: Action) -> Iterator[Formula]:
    """Yield the values that every planner needs too, since no guard stands before them."""
    yield comparisons_defined(_unguarded(action.precondition))
    yield from map(update_defined, action.updates)


def _unguarded(formula: Formula) -> Formula:
    match formula:
        case Literal() | Comparison():
            return formula
        case And(parts):
            return conjoin(map(_unguarded, parts))
        case Forall(variables, body):
            return forall(variables, _unguarded(body))
    return TRUE


def _lenient(action: Action) -> Action:
    """Let each condition hold wherever the defined values alone make it true, and only there."""
    if not leniencies(action):
        return action
    effects = tuple(replace(old, antecedent=_as_read(old.antecedent)) for old in action.effects)
    updates = tuple(replace(old, antecedent=_as_read(old.antecedent)) for old in action.updates)
    precondition = _as_read(action.precondition)
    well_defined = conjoin(map(update_defined, updates))
    return Action(action.name, action.parameters, precondition, effects, updates, well_defined)


def _as_read(condition: Formula) -> Formula:
    """Restate a condition as planners read it, with the rules of its derived predicates."""

    def passed(test: Comparison) -> Formula:
        if not isinstance(test, RuleNeedsValue):
            return test
        return TRUE if test.positive else FALSE

    return surely(rewrite(condition, comparison=passed))


def _with_first_update_last(action: Action) -> Action:
    return replace(action, updates=action.updates[1:] + action.updates[:1])


def _with_each_action(pair: Pair, change: Callable[[Action], Action]) -> Pair:
    learned = {name: change(action) for name, action in pair.learned.actions.items()}
    real = {name: change(action) for name, action in pair.real.actions.items()}
    return replace(
        pair, learned=replace(pair.learned, actions=learned), real=replace(pair.real, actions=real)
    )
