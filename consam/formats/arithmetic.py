"""Read and write numbers and numeric expressions."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from consam.formats.number_advice import MAX_WRITTEN_DIGITS, why_not_a_number
from consam.formats.sexpr import MAX_NESTING, Group, Node, fault, group_at, operands, show
from consam.reference.arithmetic import OPERATORS, Expression, Operation, as_text
from consam.reference.errors import LimitError

NUMBER = re.compile(
    rf"[-+]?(?![0-9.]{{{MAX_WRITTEN_DIGITS + 1}}})"
    r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?"
)


class _Nested(NamedTuple):
    """Holds an expression, and the length of its longest chain of operations."""

    expression: Expression
    depth: int = 0


def read_expression(node: Node, fluent: Callable[[Group], Expression]) -> Expression:
    """Read an expression, giving each operation two operands. `fluent` reads each fluent."""
    expression, depth = _read_nested(node, fluent)
    if depth > MAX_NESTING:
        cause = f"with two operands to an operation, nesting is past the limit of {MAX_NESTING}"
        raise LimitError(cause, "", node.line, node.column)
    return expression


def _read_nested(node: Node, fluent: Callable[[Group], Expression]) -> _Nested:
    if not isinstance(node, Group):
        if NUMBER.fullmatch(node):
            return _Nested(Fraction(node))
        # A function of no arguments needs no parentheses.
        return _Nested(fluent(group_at(node, node)))
    if node.head not in OPERATORS:
        return _Nested(fluent(node))
    if node.head == "/" or len(node) < 2:
        operands(node, 2)
    parts = [_read_nested(part, fluent) for part in node[1:]]
    if node.head == "-" and len(parts) == 1:
        parts.insert(0, _Nested(Fraction()))
    if node.head == "-":
        parts = [parts[0], _balanced("+", parts[1:])]
    return _balanced(node.head, parts)


def _balanced(operator: str, parts: Sequence[_Nested]) -> _Nested:
    """Join the operands by halves, so that a long sum or product is not deeply nested."""
    if len(parts) == 1:
        return parts[0]
    middle = (len(parts) + 1) // 2
    left, right = _balanced(operator, parts[:middle]), _balanced(operator, parts[middle:])
    operation = Operation(operator, left.expression, right.expression)
    return _Nested(operation, 1 + max(left.depth, right.depth))


def read_value(node: Node) -> Fraction:
    """Read a number in a state. One that no decimal can give may be written as a quotient."""

    def no_fluent(form: Group) -> Expression:
        cause = why_not_a_number(form.head)
        raise fault(form, cause or f"expected a number, found {show(node)}")

    match read_expression(node, no_fluent):
        case Fraction() as number:
            return number
        case Operation("/", Fraction() as numerator, Fraction() as denominator) if denominator:
            return numerator / denominator
        case Operation("-", 0, Fraction() as number):
            return -number
    raise fault(node, f"expected a number, found {show(node)}")


def as_decimal(number: Fraction) -> str:
    """Write a number for tools that read no quotient: exactly, or else rounded to 20 places.

    Raises `LimitError` if that is too long to be read back.
    """
    text = as_text(number)
    if text.startswith("("):
        text = as_text(round(number, 20))
    if len(text.removeprefix("-")) > MAX_WRITTEN_DIGITS:
        limit = f"{MAX_WRITTEN_DIGITS:,} digits"
        raise LimitError(f"a value is past the limit of {limit} for a file; take fewer steps")
    return text
