"""Numeric expressions of PDDL 2.1, and their values in exact rational arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

Binding = Mapping[str, str]
"""The term that stands for each variable. A term that is not listed stands for itself."""

MAX_DIGITS = 4000
"""The limit on a numerator or a denominator. Repeated squaring would soon fill any memory."""

RELATIONS: Mapping[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
OPERATORS: Mapping[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


class Fluent(NamedTuple):
    """A numeric function applied to terms."""

    function: str
    args: tuple[str, ...] = ()

    def bind(self, binding: Binding) -> Fluent:
        return Fluent(self.function, tuple(map(binding.get, self.args, self.args)))

    def __str__(self) -> str:
        return f"({' '.join((self.function, *self.args))})"


class Operation(NamedTuple):
    """One of the four arithmetic operators applied to two expressions."""

    operator: str
    left: Expression
    right: Expression

    def __str__(self) -> str:
        return f"({self.operator} {as_text(self.left)} {as_text(self.right)})"


Expression = Fraction | Fluent | Operation

Values = Mapping[Fluent, Fraction]
"""The value of each ground fluent that has one. All other fluents are undefined."""


def evaluate(expression: Expression, values: Values, binding: Binding) -> Fraction | None:
    """Return the value, or None if the expression reads an undefined fluent or divides by zero."""
    if isinstance(expression, Fraction):
        return expression
    if isinstance(expression, Fluent):
        return values.get(expression.bind(binding))
    left = evaluate(expression.left, values, binding)
    right = evaluate(expression.right, values, binding)
    if left is None or right is None:
        return None
    if expression.operator == "/" and right == 0:
        return None
    return OPERATORS[expression.operator](left, right)


def bind_expression(expression: Expression, binding: Binding) -> Expression:
    if isinstance(expression, Fraction):
        return expression
    if isinstance(expression, Fluent):
        return expression.bind(binding)
    left = bind_expression(expression.left, binding)
    right = bind_expression(expression.right, binding)
    return Operation(expression.operator, left, right)


def subexpressions(*expressions: Expression) -> Iterator[Expression]:
    """Yield the expressions and everything inside them, innermost first."""
    for expression in expressions:
        if isinstance(expression, Operation):
            yield from subexpressions(expression.left, expression.right)
        yield expression


def fluents_in(*expressions: Expression) -> list[Fluent]:
    return [part for part in subexpressions(*expressions) if isinstance(part, Fluent)]


def as_text(expression: Expression) -> str:
    """Write an expression as PDDL. A number is a decimal if that is exact, and else a quotient."""
    if not isinstance(expression, Fraction):
        return str(expression)
    numerator, denominator = expression.as_integer_ratio()
    digits = denominator.bit_length()  # no finite decimal needs more digits after its point
    if 10**digits % denominator != 0:
        return f"(/ {in_digits(numerator)} {in_digits(denominator)})"
    whole, decimals = divmod(abs(numerator) * 10**digits // denominator, 10**digits)
    sign = "-" if numerator < 0 else ""
    return f"{sign}{in_digits(whole)}.{in_digits(decimals).zfill(digits)}".rstrip("0").rstrip(".")


def in_digits(number: int) -> str:
    """Write an integer of any length. Python's `str` refuses one of over 4,300 digits."""
    return str(Decimal(number))
