"""State what PDDL 2.1 requires of a state for a numeric action to have a meaning there.

Every comparison of the action is evaluated, even one behind a false guard, so each must read only
defined values. So must each update that fires. Two updates may meet on one fluent only if both are
increases or decreases. These requirements are ordinary formulas, which the simulator and the prover
both take from `Action.well_defined`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement

from consam.reference.arithmetic import Expression, Fluent, Operation, subexpressions
from consam.reference.logic import (
    TRUE,
    Comparison,
    Formula,
    Variable,
    conjoin,
    conjuncts,
    disjoin,
    equal,
    fold,
    forall,
    fresh,
    has_value,
    negate,
    rewrite,
    substitute,
)
from consam.reference.model import UPDATE_OPERATORS, Update, by_function


class RuleNeedsValue(Comparison):
    """A test for a value that a derived predicate's rule reads. A planner may not make it."""


def well_definedness(conditions: Iterable[Formula], updates: Sequence[Update]) -> Formula:
    """State when an action with these conditions and updates is well defined."""
    return _each_once(
        [
            *map(comparisons_defined, conditions),
            *map(update_defined, updates),
            *updates_apart(updates),
        ]
    )


def comparisons_defined(condition: Formula) -> Formula:
    """State that both sides of each comparison have a value, for all quantified objects."""

    def sides_defined(comparison: Comparison) -> Formula:
        return _defined(comparison.left, comparison.right)

    def nothing(_: object) -> Formula:
        return TRUE

    return fold(condition, nothing, _each_once, _each_once, forall, forall, sides_defined)


def surely(formula: Formula) -> Formula:
    """State that the formula holds without the help of any comparison that has no value."""

    def defined_and_true(comparison: Comparison) -> Formula:
        if comparison.is_test_for_a_value:
            return comparison
        return conjoin([comparisons_defined(comparison), comparison])

    return rewrite(formula, comparison=defined_and_true)


def update_defined(update: Update) -> Formula:
    """State that wherever the update fires, the new value can be computed."""
    new_value = update.amount
    if update.kind != "assign":
        new_value = Operation(UPDATE_OPERATORS[update.kind], update.fluent, update.amount)
    return forall(update.variables, disjoin([negate(update.antecedent), _defined(new_value)]))


def updates_apart(updates: Sequence[Update]) -> Iterator[Formula]:
    """State, for each two updates that do not simply add up, that they change different fluents."""
    for same_function in by_function(updates).values():
        for (i, first), (j, second) in combinations_with_replacement(enumerate(same_function), 2):
            if first.is_additive and second.is_additive:
                continue
            if i != j or first.is_unbounded:
                yield _never_meet(first, second, is_one_update=i == j)


def _never_meet(first: Update, second: Update, is_one_update: bool) -> Formula:
    """State that no instance of the first update and another instance of the second meet."""
    taken = first.terms() | second.terms() | {v.name for v in first.variables + second.variables}
    renamed: dict[str, str] = {}
    for name, _ in second.variables:
        renamed[name] = fresh(name, {*taken, *renamed.values()})
    second_variables = tuple(Variable(renamed[name], type_) for name, type_ in second.variables)

    meet = [first.antecedent, substitute(second.antecedent, renamed)]
    for one, other in zip(first.fluent.args, second.fluent.bind(renamed).args, strict=True):
        if one != other:
            meet.append(equal(one, other))
    if is_one_update:
        meet.append(disjoin(~equal(name, other) for name, other in renamed.items()))
    return forall(first.variables + second_variables, negate(conjoin(meet)))


def _defined(*expressions: Expression) -> Formula:
    """State that each fluent in the expressions has a value, and so has each quotient."""
    tests = []
    for part in subexpressions(*expressions):
        is_quotient = isinstance(part, Operation) and part.operator == "/"
        if is_quotient or isinstance(part, Fluent):
            tests.append(has_value(part))
    return _each_once(tests)


def _each_once(formulas: Iterable[Formula]) -> Formula:
    """Conjoin the formulas, leaving out each conjunct that repeats an earlier one."""
    return conjoin(dict.fromkeys(conjuncts(conjoin(formulas))))
