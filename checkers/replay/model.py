"""Prepare a model for replaying logs."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from consam.checkers.kernel.tolerance import loosened
from consam.reference.arithmetic import Values, fluents_in
from consam.reference.errors import InputError
from consam.reference.logic import (
    Exists,
    Forall,
    Formula,
    conjoin,
    conjuncts,
    functions_in,
    negate,
    subformulas,
    tested_type,
)
from consam.reference.model import Action, Domain, State, values_in
from consam.reference.trajectories import Step, known_value_changes


@dataclass(frozen=True)
class ReplayModel:
    """Holds a model, and says how closely the logs must match it."""

    domain: Domain
    tolerance: Fraction = Fraction(0)
    """How far each comparison of a precondition, and each next value, may be off."""
    uncompared: Collection[str] = ()
    """The functions whose logged values are not held against the model."""

    @cached_property
    def lenient(self) -> dict[str, Action]:
        """Each action as a step that succeeded must meet it, with its comparisons loosened."""
        return {
            name: replace(action, precondition=self.loosened(action.precondition))
            for name, action in self.domain.actions.items()
        }

    @cached_property
    def strict(self) -> dict[str, Action]:
        """Each action as a call that failed must not meet it, with its comparisons tightened."""
        if not self.tolerance:
            return dict(self.domain.actions)
        return {
            name: replace(action, precondition=negate(self.loosened(negate(action.precondition))))
            for name, action in self.domain.actions.items()
        }

    def loosened(self, formula: Formula) -> Formula:
        """Return the formula in which each comparison may be off by the tolerance."""
        if not self.tolerance:
            return formula
        return loosened(formula, self.tolerance)

    def may_have_failed(self, step: Step[Any]) -> bool:
        """Tell whether a step may have failed silently, and changes nothing that is compared."""
        if not step.in_doubt:
            return False
        changed = known_value_changes(step.before, step.after)
        return all(fluent.function in self.uncompared for fluent in changed)

    def compared_values(self, state: State) -> Values:
        """Return the values of a state that are held against the model."""
        values = values_in(state).items()
        return {fluent: value for fluent, value in values if fluent.function not in self.uncompared}


def without_functions(domain: Domain, ignored: Collection[str]) -> Domain:
    """Drop the updates of the ignored functions, which the logs then need not list.

    Raises `InputError` if what remains of an action reads one of them.
    """
    actions = {}
    for name, action in domain.actions.items():
        updates = tuple(u for u in action.updates if u.fluent.function not in ignored)
        read = functions_in(
            action.precondition, *effect_conditions(replace(action, updates=updates))
        )
        read |= {fluent.function for fluent in fluents_in(*(u.amount for u in updates))}
        needed = read.intersection(ignored)
        if needed:
            raise InputError(f"--ignore-fluent: the action {name} reads '{min(needed)}'")
        tests = conjuncts(action.well_defined)
        well_defined = conjoin(test for test in tests if functions_in(test).isdisjoint(ignored))
        actions[name] = replace(action, updates=updates, well_defined=well_defined)
    return Domain(domain.signature, actions)


def effect_conditions(action: Action) -> list[Formula]:
    """Return the antecedents of an action's effects and updates."""
    antecedents = [effect.antecedent for effect in action.effects]
    return antecedents + [update.antecedent for update in action.updates]


def quantifiers_in(*formulas: Formula) -> set[type]:
    """Return which of `Forall` and `Exists` the formulas have, outside their tests of a type."""
    quantified = (part for part in subformulas(*formulas) if isinstance(part, Forall | Exists))
    return {type(part) for part in quantified if tested_type(part) is None}


def effects_depend_on_other_objects(action: Action) -> bool:
    """Tell whether one more object could change what the action does to the objects that exist."""
    if quantifiers_in(*effect_conditions(action)):
        return True
    for effect in action.effects:
        if any(variable.name not in effect.result.atom.args for variable in effect.variables):
            return True
    return any(update.is_unbounded for update in action.updates)


def depends_on_other_objects(action: Action) -> bool:
    """Tell whether one more object could change whether the action applies, or what it does."""
    return bool(quantifiers_in(action.precondition)) or effects_depend_on_other_objects(action)
