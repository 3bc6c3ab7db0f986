"""Give a meaning, in every state, to a condition that belongs to no action and reads numbers.

An action is not applicable where it reads an undefined value. A goal, an invariant or the rule of
a derived predicate has no such way out, so it is false there.
"""

from consam.reference.logic import Comparison, Exists, Formula, Or, conjoin, rewrite, subformulas
from consam.reference.well_definedness import RuleNeedsValue, comparisons_defined, surely


def false_where_undefined(condition: Formula) -> Formula:
    """Return the meaning of a goal or of an invariant."""
    return conjoin([comparisons_defined(condition), condition])


def meaning_of_rule(body: Formula) -> Formula:
    """Return the meaning of a rule, in a form that also shows how planners read it.

    The result is equivalent to `false_where_undefined(body)`. With each `RuleNeedsValue` taken as
    true, it is the rule as a planner reads it, where a guard may shield an undefined value.
    """

    def marked(test: Comparison) -> Formula:
        return RuleNeedsValue(test.relation, test.left, test.right)

    has_a_guard = any(isinstance(part, Or | Exists) for part in subformulas(body))
    if not has_a_guard:
        return false_where_undefined(body)
    tests = rewrite(comparisons_defined(body), comparison=marked)
    return conjoin([tests, surely(body)])
