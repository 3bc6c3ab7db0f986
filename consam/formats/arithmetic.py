"""Read and write numbers and numeric expressions."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from consam.formats.number_advice import why_not_a_number
from consam.formats.sexpr import Group, Node, fault, group_at, operands, show
from consam.reference.arithmetic import OPERATORS, Expression, Operation, as_text

_DIGITS = "[0-9]{1,1300}"
NUMBER = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:e[-+]?[0-9]{{1,3}})?")


def read_expression(node: Node, fluent: Callable[[Group], Expression]) -> Expression:
    """Read an expression, giving each operation two operands. `fluent` reads each fluent."""
    if not isinstance(node, Group):
        if NUMBER.fullmatch(node):
            return Fraction(node)
        return fluent(group_at(node, node))  # a function of no arguments needs no parentheses
    if node.head not in OPERATORS:
        return fluent(node)
    if node.head == "/" or len(node) < 2:
        operands(node, 2)
    parts = [read_expression(part, fluent) for part in node[1:]]
    if node.head == "-" and len(parts) == 1:
        parts.insert(0, Fraction())
    return reduce(lambda left, right: Operation(node.head, left, right), parts)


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
    """Write a number for tools that read no quotient, rounded to 20 places if need be."""
    text = as_text(number)
    return as_text(round(number, 20)) if text.startswith("(") else text
