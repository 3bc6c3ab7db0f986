"""Numeric fluents as SMT-LIB. In a state, each is a real function with a predicate for where it
has a value. The reals include the rationals, so a proof here covers every exact value.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from consam.checkers.smt.solver import all_of, any_of, apply
from consam.extensions.numbers import (
    ADDITIVE,
    CLASH,
    DEFINED,
    NONZERO,
    Expression,
    NumericAtom,
    Operation,
    Update,
)
from consam.reference.logic import Atom, Literal
from consam.reference.model import Action, Effect

if TYPE_CHECKING:
    from consam.checkers.smt.encoding import Encoder

Symbols = Mapping[str, str]
"""The SMT-LIB term for each variable."""

_OPERATORS = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}


class UnboundedUpdateError(Exception):
    """An update has an instance for each of any number of objects, all on one fluent."""


def unbounded_updates(*actions: Action) -> Iterator[Effect]:
    for effect in (effect for action in actions for effect in action.effects):
        if (update := Update.of(effect)) and dict(effect.variables).keys() - {*update.fluent.args}:
            yield effect


def number(value: Fraction) -> str:
    text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


class Arithmetic:
    """The numeric half of an encoder."""

    def __init__(self, encoder: "Encoder") -> None:
        self.encoder, self.places = encoder, encoder.signature.functions

    def value(self, function: str, args: Sequence[str], state: str = "now") -> str:
        return apply(f"{state}-{self.encoder.functions[function]}", args)

    def has_value(self, function: str, args: Sequence[str], state: str = "now") -> str:
        return apply(f"{state}-has-{self.encoder.functions[function]}", args)

    def declare_state(self, state: str) -> str:
        """Any values at all. An ill-typed fluent has none."""
        commands = []
        for function, symbol in self.encoder.functions.items():
            args, free = self._arguments(function), f"free-{state}-{symbol}"
            typed = map(self.encoder.has_type, args, dict(self.places[function]).values())
            commands += [
                f"(declare-fun {state}-{symbol} ({' Object' * len(args)}) Real)",
                f"(declare-fun {free} ({' Object' * len(args)}) Bool)",
                _define(f"{state}-has-{symbol}", args, "Bool", all_of([*typed, apply(free, args)])),
            ]
        return "".join(commands)

    def test(self, atom: NumericAtom, term: Callable[[str], str], state: str) -> str:
        match atom.operation:
            case Operation(operator, (Atom(function, terms),)) if operator == DEFINED:
                return self.has_value(function, [*map(term, terms)], state)
            case Operation(operator, (divisor,)) if operator == NONZERO:
                return f"(not (= {self._expression(divisor, term, state)} 0.0))"
            case Operation(operator, _) if operator == CLASH:
                return "false"
        return self._expression(atom.operation, term, state)

    def define_successor(self, state: str, action: Action, symbols: Symbols) -> str:
        """The values that the action makes of `now`. Its precondition keeps an assignment alone."""
        commands = []
        for function, symbol in self.encoder.functions.items():
            args = self._arguments(function)
            value, assigned = self.value(function, args), []
            for fires, kind, amount in self._instances(action.effects, function, args, symbols):
                if kind in ADDITIVE:
                    value = apply(_OPERATORS[kind], [value, f"(ite {fires} {amount} 0.0)"])
                    continue
                if kind != "assign":
                    amount = apply(_OPERATORS[kind], [self.value(function, args), amount])
                value = f"(ite {fires} {amount} {value})"
                assigned.append(fires)
            has_value = any_of([self.has_value(function, args), *assigned])
            commands.append(_define(f"{state}-{symbol}", args, "Real", value))
            commands.append(_define(f"{state}-has-{symbol}", args, "Bool", has_value))
        return "".join(commands)

    def differ(
        self, function: str, args: Sequence[str], states: Sequence[str], tolerance: Fraction
    ) -> str:
        """In just one of two states the fluent has a value, or its two values are too far apart."""
        has_one, has_two = (self.has_value(function, args, state) for state in states)
        one, two = (self.value(function, args, state) for state in states)
        apart = any_of(f"(> (- {a} {b}) {number(tolerance)})" for a, b in ((one, two), (two, one)))
        return f"(or (xor {has_one} {has_two}) (and {has_one} {apart}))"

    def _instances(
        self, effects: Iterable[Effect], function: str, args: Sequence[str], symbols: Symbols
    ) -> Iterator[tuple[str, str, str]]:
        """For each instance of an update: when it fires on this fluent, its kind and its amount."""
        encoder = self.encoder
        for effect in effects:
            if not (update := Update.of(effect)) or update.fluent.predicate != function:
                continue
            in_fluent = tuple(v for v in effect.variables if v.name in update.fluent.args)
            others = [variable for variable in effect.variables if variable not in in_fluent]
            if others and encoder.extras is None:
                raise UnboundedUpdateError
            on_fluent = replace(effect, result=Literal(update.fluent), variables=in_fluent)
            named = {name: args[update.fluent.args.index(name)] for name, _ in in_fluent}
            for objects in product(*(encoder.pool(encoder.signature.below(t)) for _, t in others)):
                inner = {**symbols, **named, **dict(zip(dict(others), objects, strict=True))}
                typed = map(encoder.has_type, objects, dict(others).values())
                fires = all_of([*typed, encoder.fires(on_fluent, args, inner)])
                term = partial(encoder.term, symbols=inner)
                yield fires, update.kind, self._expression(update.amount, term, "now")

    def _expression(self, expression: Expression, term: Callable[[str], str], state: str) -> str:
        if isinstance(expression, Fraction):
            return number(expression)
        if isinstance(expression, Operation):
            operands = [self._expression(operand, term, state) for operand in expression.operands]
            return apply(expression.operator, operands)
        return self.value(expression.predicate, [*map(term, expression.args)], state)

    def _arguments(self, function: str) -> list[str]:
        return [f"a{i}" for i in range(len(self.places[function]))]


def _define(name: str, args: Sequence[str], sort: str, body: str) -> str:
    return f"(define-fun {name} ({''.join(f'({arg} Object)' for arg in args)}) {sort} {body})"
