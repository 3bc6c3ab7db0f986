"""Say in a few words why a formula is false in a state, or why an action does not apply."""

from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice

from consam.reference.arithmetic import (
    Expression,
    Fluent,
    Operation,
    Values,
    as_text,
    evaluate,
    subexpressions,
)
from consam.reference.logic import (
    FALSE,
    TRUE,
    And,
    Binding,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    comparisons_in,
    predicates_in,
    rewrite,
    substitute,
    tested_type,
)
from consam.reference.model import Action, State, values_in
from consam.reference.semantics import World, bind

_SHOWN = 4
_OBJECTS_TRIED = 100
_LONGEST_NUMBER = 14
_ROUNDING = Context(prec=9)


def as_short_text(number: Fraction) -> str:
    """Write a number for a reader: exactly if that is short, and else as "about" a decimal."""
    if max(abs(number.numerator), number.denominator) < 10**_LONGEST_NUMBER:
        exact = as_text(number)
        if len(exact) <= _LONGEST_NUMBER:
            return exact
    quotient = _ROUNDING.divide(Decimal(number.numerator), Decimal(number.denominator))
    rounded = _ROUNDING.normalize(quotient)
    text = f"{rounded:f}" if -6 <= rounded.adjusted() < _ROUNDING.prec else f"{rounded:e}"
    return text if Fraction(rounded) == number else f"about {text}"


def has_finite_decimal(number: Fraction) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def as_written(formula: Formula) -> Formula:
    """Leave out the tests for a value, which stand in no user's file, before showing a formula."""

    def unless_added(comparison: Comparison) -> Formula:
        if comparison.is_test_for_a_value:
            return TRUE if comparison.positive else FALSE
        return comparison

    return rewrite(formula, comparison=unless_added)


def why_forbidden(world: World, action: Action | None, args: tuple[str, ...], state: State) -> str:
    if action is None:
        return "it has no such action"
    for arg, (_, type_) in zip(args, action.parameters, strict=True):
        if not world.has_type(arg, type_):
            return f"{arg} is no {type_}"
    reason = why_ill_defined(world, action, args, state)
    return reason or why_false(world, action.precondition, state, bind(action, args))


def why_ill_defined(world: World, action: Action, args: tuple[str, ...], state: State) -> str:
    """Name the missing value or the clash of updates, or return "" if there is neither."""
    binding = bind(action, args)
    if world.holds(action.well_defined, state, binding):
        return ""
    for part in _false_parts(world, action.well_defined, state, binding):
        if isinstance(part, Comparison) and part.is_test_for_a_value and part.positive:
            return _fact(part, state)
    is_additive: dict[Fluent, bool] = {}
    for update, inner in world.firing_updates(action, args, state):
        fluent = update.fluent.bind(inner)
        if fluent in is_additive and not (is_additive[fluent] and update.is_additive):
            return f"an assignment and another update meet on {fluent}"
        is_additive[fluent] = update.is_additive
    return "it is not well defined"


def why_false(world: World, formula: Formula, state: State, binding: Binding) -> str:
    """Name facts of the state. Equalities and types are named only if no other fact is to blame."""
    found = list(dict.fromkeys(_false_parts(world, formula, state, binding)))
    shown = [part for part in found if _reads_state(part)] or found
    facts = ", ".join(_fact(part, state) for part in shown[:_SHOWN])
    return f"{facts}, ..." if len(shown) > _SHOWN else facts


def _reads_state(formula: Formula) -> bool:
    return bool(predicates_in(formula) or comparisons_in(formula))


def _fact(false: Formula, state: State) -> str:
    match false:
        case Comparison():
            return _numeric_fact(false, values_in(state))
        case Literal(atom, positive):
            return f"{atom} is {'false' if positive else 'true'}"
        case Exists() if test := tested_type(false):
            term, type_ = test
            return f"{term} is no {type_}"
        case Exists(variables, _):
            return f"no object will do for {', '.join(map(str, variables))}"
    return f"{str(as_written(false))[:80]} is false"


def _numeric_fact(false: Comparison, values: Values) -> str:
    left, right = (evaluate(side, values, {}) for side in (false.left, false.right))
    if left is None or right is None:
        return why_undefined([false.left, false.right], values)
    if false.is_test_for_a_value:
        return f"{as_text(false.left)} has a value"
    fact = f"{false} is false" if false.positive else f"{~false} is true"
    sides = f"its sides are {as_short_text(left)} and {as_short_text(right)}"
    return f"{fact}: {sides}, which differ by {as_short_text(abs(left - right))}"


def why_undefined(expressions: list[Expression], values: Values) -> str:
    """Name the fluent with no value, or the divisor that is 0, in ground expressions."""
    parts = subexpressions(*expressions)
    innermost = next(part for part in parts if evaluate(part, values, {}) is None)
    if isinstance(innermost, Operation):
        return f"the divisor {as_text(innermost.right)} is 0"
    return f"{innermost} has no value"


def _false_parts(world: World, formula: Formula, state: State, binding: Binding) -> list[Formula]:
    """Find the smallest parts that together make a false formula false."""
    match formula:
        case And(parts):
            false = [part for part in parts if not world.holds(part, state, binding)]
            return _false_parts(world, min(false, key=_intricacy), state, binding)
        case Or(parts):
            return [found for part in parts for found in _false_parts(world, part, state, binding)]
        case Forall(variables, body):
            instances = world.bindings(variables, binding)
            exception = next(inner for inner in instances if not world.holds(body, state, inner))
            return _false_parts(world, body, state, exception)
        case Exists(variables, body) if _reads_state(body):
            instances = islice(world.bindings(variables, binding), _OBJECTS_TRIED)
            found = [f for inner in instances for f in _false_parts(world, body, state, inner)]
            if found:
                return found
    return [substitute(formula, binding)]


def _intricacy(formula: Formula) -> tuple[bool, bool]:
    return _reads_state(formula), not isinstance(formula, Literal | Comparison)
