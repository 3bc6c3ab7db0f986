"""Numbers as atoms, so that substitution, negation and states work on them unchanged.

A comparison or an update is a `NumericAtom`: its predicate stands for the arithmetic, and its
arguments are the terms in it. A state has a `Value` atom for each fluent that is defined.
Only a reader that is asked for numbers makes either, so no other command can meet one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, cast

from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Binding,
    Formula,
    Literal,
    literals_in,
    rewrite,
)
from consam.reference.model import Action, Domain, Effect, Signature, State

COMPARISONS = ("<", "<=", "=", ">=", ">")
ADDITIVE = ("increase", "decrease")
UPDATES = (*ADDITIVE, "assign", "scale-up", "scale-down")
DEFINED, NONZERO, CLASH = "defined", "nonzero", "updated-once"
"""Tests that the reader adds to a precondition: that a fluent has a value, and that a divisor is
not 0. The third is always false. It names the fluent on which two updates must not meet.
"""


class NumericSignature(Signature):
    """That of a domain whose functions have meaning."""


class Operation(NamedTuple):
    operator: str
    operands: tuple[Expression, ...]

    def __str__(self) -> str:
        return f"({self.operator} {' '.join(map(as_text, self.operands))})"


Expression = Fraction | Atom | Operation
"""A number, a fluent, or an operator with its operands."""


class _Template(str):
    """The text of an operation whose terms are $0, $1 and so on."""

    operation: Operation


class NumericAtom(Atom):
    @staticmethod
    def of(operator: str, *operands: Expression) -> NumericAtom:
        terms: list[str] = []

        def numbered(expression: Expression) -> Expression:
            if isinstance(expression, Operation):
                return Operation(expression.operator, tuple(map(numbered, expression.operands)))
            if isinstance(expression, Atom):
                places = range(len(terms), len(terms) + len(expression.args))
                terms.extend(expression.args)
                return Atom(expression.predicate, tuple(f"${i}" for i in places))
            return expression

        operation = Operation(operator, tuple(map(numbered, operands)))
        template = _Template(operation)
        template.operation = operation
        return NumericAtom(template, tuple(terms))

    @property
    def operation(self) -> Operation:
        terms = {f"${i}": term for i, term in enumerate(self.args)}
        return cast(Operation, _bound(cast(_Template, self.predicate).operation, terms))

    def bind(self, binding: Binding) -> NumericAtom:
        return NumericAtom(*super().bind(binding))

    def __str__(self) -> str:
        return str(self.operation)


class Update(NamedTuple):
    kind: str
    fluent: Atom
    amount: Expression

    @staticmethod
    def of(effect: Effect) -> Update | None:
        if not isinstance(atom := effect.result.atom, NumericAtom):
            return None
        kind, (fluent, amount) = atom.operation
        return Update(kind, cast(Atom, fluent), amount)


class Value(Atom):
    """Its arguments are the fluent's, and then the number, as a fraction such as 7/2."""

    @staticmethod
    def of(fluent: Atom, number: Fraction) -> Value:
        return Value(f"= {fluent.predicate}", (*fluent.args, str(number)))

    @property
    def fluent(self) -> Atom:
        return Atom(self.predicate.removeprefix("= "), self.args[:-1])

    @property
    def number(self) -> Fraction:
        return Fraction(self.args[-1])

    def __str__(self) -> str:
        return f"(= {self.fluent} {as_text(self.number)})"


def values_in(state: State) -> dict[Atom, Fraction]:
    return {atom.fluent: atom.number for atom in state if isinstance(atom, Value)}


def without_values(state: State) -> State:
    return frozenset(atom for atom in state if not isinstance(atom, Value))


def as_text(expression: Expression) -> str:
    """A number is written as a decimal where that is exact, and else as a quotient."""
    if not isinstance(expression, Fraction):
        return str(expression)
    numerator, denominator = expression.as_integer_ratio()
    if 10 ** denominator.bit_length() % denominator:
        return f"(/ {numerator} {denominator})"
    places = denominator.bit_length()
    whole, part = divmod(abs(numerator) * 10**places // denominator, 10**places)
    return f"{'-' * (numerator < 0)}{whole}.{part:0{places}}".rstrip("0").rstrip(".")


def as_decimal(number: Fraction) -> str:
    """For tools that read no quotient. One that needs it is rounded to 20 places."""
    text = as_text(number)
    return as_text(round(number, 20)) if text.startswith("(") else text


def parts_in(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it, innermost first."""
    for operand in expression.operands if isinstance(expression, Operation) else ():
        yield from parts_in(operand)
    yield expression


def functions_in(formulas: Iterable[Formula]) -> set[str]:
    atoms = (literal.atom for formula in formulas for literal in literals_in(formula))
    parts = (p for atom in atoms if isinstance(atom, NumericAtom) for p in parts_in(atom.operation))
    return {part.predicate for part in parts if isinstance(part, Atom)}


def updated_by(*actions: Action) -> set[str]:
    """The functions that some effect of these actions updates."""
    updates = (Update.of(effect) for action in actions for effect in action.effects)
    return {update.fluent.predicate for update in updates if update}


def is_numeric(literal: Literal) -> bool:
    return isinstance(literal.atom, NumericAtom)


def assuming_comparisons(formula: Formula) -> Formula:
    """A weaker formula, in which every test of numbers is taken to succeed."""
    return rewrite(formula, lambda literal: TRUE if is_numeric(literal) else literal)


def assuming_meaning(formula: Formula) -> Formula:
    """The formula as its file has it, without the tests that the reader added."""

    def written(literal: Literal) -> Formula:
        atom = literal.atom
        is_added = isinstance(atom, NumericAtom) and atom.operation.operator not in COMPARISONS
        return (TRUE if literal.positive else FALSE) if is_added else literal

    return rewrite(formula, written)


def on_atoms(domain: Domain) -> Domain:
    """With no numbers. It permits all that the domain does, and has each effect that may fire."""
    if not isinstance(domain.signature, NumericSignature):
        return domain
    actions = {}
    for name, action in domain.actions.items():
        effects = (
            Effect(effect.result, assuming_comparisons(effect.antecedent), effect.variables)
            for effect in action.effects
            if not is_numeric(effect.result)
        )
        precondition = assuming_comparisons(action.precondition)
        actions[name] = Action(name, action.parameters, precondition, tuple(effects))
    return Domain(domain.signature, actions)


def _bound(expression: Expression, terms: Binding) -> Expression:
    if isinstance(expression, Operation):
        return Operation(expression.operator, tuple(_bound(e, terms) for e in expression.operands))
    return expression.bind(terms) if isinstance(expression, Atom) else expression
