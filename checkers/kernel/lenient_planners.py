"""Numeric actions as planners apply them, which is more often than PDDL 2.1 does.

A planner lets a false guard shield an undefined value, and lets two updates meet on one fluent. A
model that is safe only because PDDL 2.1 rules such steps out is not safe in a planner's hands.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from consam.checkers.pairing.pair import Pair
from consam.reference.logic import (
    TRUE,
    And,
    Comparison,
    Forall,
    Formula,
    Literal,
    comparisons_in,
    conjoin,
    conjuncts,
    disjoin,
    forall,
    negate,
    rewrite,
)
from consam.reference.model import Action, Effect, Update
from consam.reference.well_definedness import comparisons_defined, update_defined, updates_apart

SHIELDED = "it reads an undefined value behind a guard"
MEETING = "two of its updates meet on one fluent"


def leniencies(action: Action) -> list[str]:
    """Name the ways in which a planner might apply the action where PDDL 2.1 does not."""
    if action.well_defined == TRUE:
        return []
    apart = conjoin(updates_apart(action.updates))
    always_needed = conjoin(_always_needed(action))
    others = set(conjuncts(action.well_defined)) - set(conjuncts(always_needed))
    found = []
    if others - set(conjuncts(apart)):
        found.append(SHIELDED)
    if apart != TRUE:
        found.append(MEETING)
    return found


def lenient_pairs(pair: Pair) -> list[Pair]:
    """Restate a pair as planners read it. If updates can meet, either one may be the last."""
    ways = {way for action in pair.learned.actions.values() for way in leniencies(action)}
    if not ways:
        return []
    lenient = _with_each_action(pair, _lenient)
    if MEETING not in ways:
        return [lenient]
    return [lenient, _with_each_action(lenient, _with_updates_reversed)]


def _always_needed(action: Action) -> Iterator[Formula]:
    """Yield the values that every planner needs too, since no guard stands before them."""
    yield comparisons_defined(_unguarded(action.precondition))
    for change in _changes(action):
        if isinstance(change.antecedent, Comparison):
            yield forall(change.variables, comparisons_defined(change.antecedent))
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
    """Let the action apply wherever the defined values alone settle each of its conditions."""
    needs = [_surely(action.precondition), *map(update_defined, action.updates)]
    for change in _changes(action):
        if comparisons_in(change.antecedent):
            settled = disjoin([_surely(change.antecedent), _surely(negate(change.antecedent))])
            needs.append(forall(change.variables, settled))
    return replace(action, well_defined=conjoin(needs)) if leniencies(action) else action


def _surely(formula: Formula) -> Formula:
    """State that the formula holds without the help of any comparison that has no value."""

    def defined_and_true(comparison: Comparison) -> Formula:
        if comparison.is_test_for_a_value:
            return comparison
        return conjoin([comparisons_defined(comparison), comparison])

    return rewrite(formula, comparison=defined_and_true)


def _changes(action: Action) -> list[Effect | Update]:
    return [*action.effects, *action.updates]


def _with_updates_reversed(action: Action) -> Action:
    return replace(action, updates=action.updates[::-1])


def _with_each_action(pair: Pair, change: Callable[[Action], Action]) -> Pair:
    learned = {name: change(action) for name, action in pair.learned.actions.items()}
    real = {name: change(action) for name, action in pair.real.actions.items()}
    return replace(
        pair, learned=replace(pair.learned, actions=learned), real=replace(pair.real, actions=real)
    )
