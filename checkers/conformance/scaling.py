"""Bring a learner's numeric comparisons to one scale, so that a tolerance means the same for all.

A tolerance lets a comparison be off by a fixed amount, and a learner chooses the scale of its own
comparisons. With a tolerance of 0.05, `0.001 x >= 0.04` would pass for each `x` from -10 on.
After scaling, a linear comparison is let off just if it holds for some values that are each within
the tolerance of the state's.
"""

from dataclasses import replace
from fractions import Fraction

from consam.reference.arithmetic import Expression, Operation, evaluate, fluents_in
from consam.reference.logic import Comparison, Formula, rewrite
from consam.reference.model import Domain

_LEAST_SLOPE = Fraction(1, 10**9)
"""A comparison that hardly depends on the state is treated as if it had this slope."""


def with_unit_slopes(model: Domain) -> Domain:
    """Return an equivalent model, in whose preconditions each comparison has the slope 1."""
    actions = {
        name: replace(action, precondition=rewrite(action.precondition, comparison=_scaled))
        for name, action in model.actions.items()
    }
    return replace(model, actions=actions)


def _scaled(comparison: Comparison) -> Formula:
    if comparison.is_test_for_a_value:
        return comparison
    slope = max(_slope(Operation("-", comparison.left, comparison.right)), _LEAST_SLOPE)
    if slope == 1:
        return comparison
    left = Operation("*", 1 / slope, comparison.left)
    right = Operation("*", 1 / slope, comparison.right)
    return replace(comparison, left=left, right=right)


def _slope(expression: Expression) -> Fraction:
    """Add up how much the value moves as each fluent goes from 1 to 2.

    For a linear expression, that is the sum of the absolute values of its coefficients.
    """
    ones = dict.fromkeys(fluents_in(expression), Fraction(1))
    base = evaluate(expression, ones, {})
    slope = Fraction(0)
    for fluent in ones:
        moved = evaluate(expression, {**ones, fluent: Fraction(2)}, {})
        if base is not None and moved is not None:
            slope += abs(moved - base)
    return slope
