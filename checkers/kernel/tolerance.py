"""Let the real precondition, and the next values, be off by a tolerance."""

from dataclasses import replace
from fractions import Fraction

from consam.checkers.pairing.conditions import Condition
from consam.checkers.pairing.pair import Pair
from consam.reference.arithmetic import Operation, as_text
from consam.reference.logic import TRUE, Comparison, Formula, conjoin, rewrite


def with_tolerance(pair: Pair, tolerance: Fraction) -> Pair:
    actions = {
        name: replace(action, precondition=loosened(action.precondition, tolerance))
        for name, action in pair.real.actions.items()
    }
    condition = Condition(
        "in each step, the comparisons in the real precondition and the next values may be off by "
        f"{as_text(tolerance)}; such errors can add up over a plan"
    )
    return replace(
        pair,
        real=replace(pair.real, actions=actions),
        conditions=(*pair.conditions, condition),
        tolerance=tolerance,
    )


def loosened(formula: Formula, tolerance: Fraction) -> Formula:
    """Return the formula in which each comparison may be off by the tolerance."""
    return rewrite(formula, comparison=lambda comparison: _loosened(comparison, tolerance))


def _loosened(comparison: Comparison, tolerance: Fraction) -> Formula:
    if comparison.is_test_for_a_value:
        return comparison
    above = Operation("+", comparison.right, tolerance)
    below = Operation("-", comparison.right, tolerance)
    if comparison.relation != "=":
        is_upper_bound = comparison.relation.startswith("<") == comparison.positive
        return replace(comparison, right=above if is_upper_bound else below)
    if not comparison.positive:
        return TRUE
    left = comparison.left
    return conjoin([Comparison("<=", left, above), Comparison(">=", left, below)])
