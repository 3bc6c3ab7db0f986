"""Model a state in which each atom and fluent is a constant if known, and else a term of Z3.

The functions here fold constants, so Z3 only meets what the log leaves unknown.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import z3

from consam.reference.arithmetic import OPERATORS, RELATIONS, Expression, Fluent
from consam.reference.logic import (
    And,
    Atom,
    Binding,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    tested_type,
)
from consam.reference.semantics import World

Truth = Any
"""A `bool`, or a Boolean term of Z3."""
Number = Any
"""A `Fraction`, or a real term of Z3."""


def all_of(truths: Iterable[Truth]) -> Truth:
    unknown = []
    for truth in truths:
        if truth is False:
            return False
        if truth is not True:
            unknown.append(truth)
    if not unknown:
        return True
    return unknown[0] if len(unknown) == 1 else z3.And(unknown)


def any_of(truths: Iterable[Truth]) -> Truth:
    return opposite(all_of(map(opposite, truths)))


def opposite(truth: Truth) -> Truth:
    return not truth if isinstance(truth, bool) else z3.Not(truth)


class SymbolicState:
    """Evaluates formulas. An atom or a fluent that it has not met yet gets a fresh variable.

    So a fluent that the log does not list is taken to have some value.
    """

    def __init__(self, world: World, context: Any) -> None:
        self.world = world
        self.context = context
        self.atoms: dict[Atom, Truth] = {}
        self.values: dict[Fluent, Number] = {}

    def fresh_truth(self) -> Truth:
        return z3.FreshBool(ctx=self.context)

    def fresh_number(self) -> Number:
        return z3.FreshReal(ctx=self.context)

    def atom(self, atom: Atom) -> Truth:
        if atom not in self.atoms:
            self.atoms[atom] = self.fresh_truth() if self._can_be_true(atom) else False
        return self.atoms[atom]

    def _can_be_true(self, atom: Atom) -> bool:
        """Tell whether an atom is well typed, or else is one that some effect may add."""
        signature = self.world.signature
        if atom.predicate in signature.ill_typed:
            return True
        types = [parameter.type for parameter in signature.predicates[atom.predicate]]
        return all(map(self.world.has_type, atom.args, types))

    def fluent(self, fluent: Fluent) -> Number:
        if fluent not in self.values:
            self.values[fluent] = self.fresh_number()
        return self.values[fluent]

    def truth(self, formula: Formula, binding: Binding) -> Truth:
        """Return the condition under which the formula holds in this state."""
        match formula:
            case Literal(atom) if atom.predicate == "=":
                return self.world.holds(formula, frozenset(), binding)
            case Literal(atom, positive):
                truth = self.atom(atom.bind(binding))
                return truth if positive else opposite(truth)
            case Comparison():
                truth = self._relation_holds(formula, binding)
                return truth if formula.positive else opposite(truth)
            case And(parts):
                return all_of(self.truth(part, binding) for part in parts)
            case Or(parts):
                return any_of(self.truth(part, binding) for part in parts)
            case _ if tested_type(formula):
                return self.world.holds(formula, frozenset(), binding)
            case Forall(variables, body):
                bindings = self.world.bindings(variables, binding)
                return all_of(self.truth(body, inner) for inner in bindings)
            case Exists(variables, body):
                bindings = self.world.bindings(variables, binding)
                return any_of(self.truth(body, inner) for inner in bindings)

    def _relation_holds(self, comparison: Comparison, binding: Binding) -> Truth:
        left, left_defined = self.number(comparison.left, binding)
        if comparison.is_test_for_a_value:
            return left_defined
        right, right_defined = self.number(comparison.right, binding)
        related = self.related(comparison.relation, left, right)
        return all_of([left_defined, right_defined, related])

    def number(self, expression: Expression, binding: Binding) -> tuple[Number, Truth]:
        """Return the value of an expression, and the condition that it divides by no zero."""
        if isinstance(expression, Fraction):
            return expression, True
        if isinstance(expression, Fluent):
            return self.fluent(expression.bind(binding)), True
        left, left_defined = self.number(expression.left, binding)
        right, right_defined = self.number(expression.right, binding)
        defined = [left_defined, right_defined]
        if expression.operator == "/":
            defined.append(opposite(self.related("=", right, Fraction(0))))
        return self.combined(expression.operator, left, right), all_of(defined)

    def combined(self, operator: str, left: Number, right: Number) -> Number:
        """Apply an arithmetic operator. A quotient by zero gets some value, which nothing uses."""
        if operator == "/" and isinstance(right, Fraction) and right == 0:
            return Fraction(0)
        return OPERATORS[operator](*self._alike(left, right))

    def related(self, relation: str, left: Number, right: Number) -> Truth:
        return RELATIONS[relation](*self._alike(left, right))

    def within(self, tolerance: Fraction, one: Number, other: Number) -> Truth:
        """Return the condition that two numbers differ by no more than the tolerance."""
        difference = self.combined("-", one, other)
        not_above = self.related("<=", difference, tolerance)
        return all_of([not_above, self.related(">=", difference, -tolerance)])

    def choice(self, condition: Truth, then: Number, otherwise: Number) -> Number:
        if isinstance(condition, bool):
            return then if condition else otherwise
        return z3.If(condition, self._term(then), self._term(otherwise))

    def _alike(self, left: Number, right: Number) -> tuple[Number, Number]:
        """Return two constants as they are, and any other two numbers as terms of Z3."""
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            return left, right
        return self._term(left), self._term(right)

    def _term(self, number: Number) -> Number:
        return z3.RealVal(str(number), self.context) if isinstance(number, Fraction) else number
