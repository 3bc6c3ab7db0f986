"""Read numeric expressions, and spell out what an action needs for them to have a meaning."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement
from typing import TypeVar

from consam.extensions.numbers import (
    ADDITIVE,
    CLASH,
    COMPARISONS,
    DEFINED,
    NONZERO,
    Expression,
    NumericAtom,
    Operation,
    Update,
    parts_in,
)
from consam.formats.sexpr import Group, Node, fault, group_at, operands, show
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    negate,
    rewrite,
    substitute,
)
from consam.reference.model import Effect

T = TypeVar("T")
NUMBER = re.compile(r"[-+]?(?:[0-9]{1,200}(?:\.[0-9]{0,200})?|\.[0-9]{1,200})(?:e[-+]?[0-9]{1,2})?")


class Numbers(IntEnum):
    """What a reader makes of numeric conditions and effects."""

    REFUSED = 0
    """The default, and so the rule for each command that has not been taught their meaning."""
    NONE_SO_FAR = 1
    ALL_BUT_COSTS = 2
    ALL = 3


class MoreNumbersError(Exception):
    """Some file needs more to have meaning than was assumed, so all must be read again."""

    def __init__(self, needed: Numbers) -> None:
        self.needed = needed


def with_numbers(work: Callable[[Numbers], Iterator[T]]) -> Iterator[T]:
    """The answers of work that reads files, with just as many numbers as those files need.

    So a Boolean task is read as ever, and `total-cost` has meaning only if something reads it.
    """
    numbers = Numbers.NONE_SO_FAR
    while True:
        try:
            yield from work(numbers)
            return
        except MoreNumbersError as more:
            numbers = more.needed


def read_expression(node: Node, fluent: Callable[[Group], Expression]) -> Expression:
    """`fluent` reads a function with its arguments. Every operation gets two operands."""
    if not isinstance(node, Group):
        if NUMBER.fullmatch(node):
            return Fraction(node)
        return fluent(group_at(node, node))  # a function of no arguments needs no parentheses
    if node.head not in ("+", "-", "*", "/"):
        return fluent(node)
    if node.head == "/" or len(node) < 2:
        operands(node, 2)
    parts = [read_expression(part, fluent) for part in node[1:]]
    if node.head == "-" and len(parts) == 1:
        parts.insert(0, Fraction())
    return reduce(lambda left, right: Operation(node.head, (left, right)), parts)


def read_value(node: Node) -> Fraction:
    """A number in a state. One that no decimal can give may be written as a quotient."""

    def no_fluent(form: Group) -> Expression:
        raise fault(form, f"expected a number, found {show(node)}")

    match read_expression(node, no_fluent):
        case Fraction() as number:
            return number
        case Operation("/", (Fraction() as numerator, Fraction() as denominator)) if denominator:
            return numerator / denominator
        case Operation("-", (0, Fraction() as number)):
            return -number
    raise fault(node, f"expected a number, found {show(node)}")


def meaningful(*expressions: Expression) -> Formula:
    """Each fluent in them has a value, and no divisor is zero."""
    tests = []
    for part in (part for expression in expressions for part in parts_in(expression)):
        if isinstance(part, Atom):
            tests.append(NumericAtom.of(DEFINED, part))
        elif isinstance(part, Operation) and part.operator == "/":
            tests.append(NumericAtom.of(NONZERO, part.operands[1]))
    return conjoin(map(Literal, dict.fromkeys(tests)))


def needs_of_updates(effects: Sequence[Effect]) -> Iterator[Formula]:
    """An update that fires must be meaningful, and only increases and decreases may meet."""
    updates = [(effect, update) for effect in effects if (update := Update.of(effect))]
    for effect, (kind, fluent, amount) in updates:
        new = (
            amount
            if kind == "assign"
            else Operation("/" if kind == "scale-down" else "+", (fluent, amount))
        )
        yield forall(effect.variables, disjoin([negate(effect.antecedent), meaningful(new)]))
    for (first, one), (second, two) in combinations_with_replacement(updates, 2):
        if one.fluent.predicate == two.fluent.predicate and {one.kind, two.kind} - {*ADDITIVE}:
            yield _apart(first, one.fluent, second, two.fluent)


def _apart(first: Effect, one: Atom, second: Effect, two: Atom) -> Formula:
    """No instance of the first update meets another instance of the second on one fluent."""
    if first is second and set(one.args).issuperset(dict(first.variables)):
        return TRUE
    again = {name: f"{name}:again" for name, _ in second.variables}  # no PDDL name has a colon
    variables = (*first.variables, *(Variable(again[name], t) for name, t in second.variables))
    pairs = zip(one.args, two.bind(again).args, strict=True)
    meet = [first.antecedent, substitute(second.antecedent, again)]
    meet += [equal(a, b) for a, b in pairs if a != b]
    if first is second:
        meet.append(disjoin(~equal(name, other) for name, other in again.items()))
    return forall(variables, disjoin([negate(conjoin(meet)), Literal(NumericAtom.of(CLASH, one))]))


def loosened(formula: Formula, tolerance: Fraction) -> Formula:
    """Each comparison may be off by so much."""

    def loose(literal: Literal) -> Formula:
        if (
            not isinstance(literal.atom, NumericAtom)
            or literal.atom.operation.operator not in COMPARISONS
        ):
            return literal
        test, (left, right) = literal.atom.operation
        above, below = (Operation(sign, (right, tolerance)) for sign in "+-")
        if test != "=":
            is_upper_bound = test.startswith("<") == literal.positive
            return Literal(
                NumericAtom.of(test, left, above if is_upper_bound else below), literal.positive
            )
        bounds = NumericAtom.of("<=", left, above), NumericAtom.of(">=", left, below)
        return conjoin(map(Literal, bounds)) if literal.positive else TRUE

    return rewrite(formula, loose) if tolerance else formula
