"""Encode numeric fluents in SMT-LIB.

In a state, each function is a real function together with a predicate that says where it has a
value. The reals include the rationals, so a proof here covers every exact value.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING

from consam.checkers.smt.solver import all_of, any_of, apply
from consam.reference.arithmetic import Expression, Fluent, Operation, in_digits, subexpressions
from consam.reference.logic import Atom, Comparison, Literal
from consam.reference.model import UPDATE_OPERATORS, Action, Effect, Update, by_function

if TYPE_CHECKING:
    from consam.checkers.smt.encoding import Encoder

Symbols = Mapping[str, str]
"""The SMT-LIB term for each variable."""


class UnboundedUpdateError(Exception):
    """An update with an instance for each of any number of objects has no first-order encoding."""


def number(value: Fraction) -> str:
    text = f"(/ {in_digits(abs(value.numerator))}.0 {in_digits(value.denominator)}.0)"
    return f"(- {text})" if value < 0 else text


class Arithmetic:
    """Encodes the values of fluents, comparisons and updates, in the symbols of one encoder."""

    def __init__(self, encoder: "Encoder") -> None:
        self.encoder = encoder
        self.parameters = encoder.signature.functions

    def value(self, function: str, args: Sequence[str], state: str = "now") -> str:
        return apply(f"{state}-{self.encoder.functions[function]}", args)

    def has_value(self, function: str, args: Sequence[str], state: str = "now") -> str:
        return apply(f"{state}-has-{self.encoder.functions[function]}", args)

    def declare_state(self, state: str) -> str:
        """Declare a state with any values at all, except that an ill-typed fluent has none."""
        commands = []
        for function, symbol in self.encoder.functions.items():
            args, free = self._arguments(function), f"free-{state}-{symbol}"
            typed = map(self.encoder.has_type, args, dict(self.parameters[function]).values())
            commands += [
                f"(declare-fun {state}-{symbol} ({' Object' * len(args)}) Real)",
                f"(declare-fun {free} ({' Object' * len(args)}) Bool)",
                _define(f"{state}-has-{symbol}", args, "Bool", all_of([*typed, apply(free, args)])),
            ]
        return "".join(commands)

    def relation_holds(self, comparison: Comparison, symbols: Symbols, state: str) -> str:
        """State that both sides have a value, and stand in the relation. The sign is ignored."""
        sides = comparison.left, comparison.right
        tests = []
        for part in dict.fromkeys(subexpressions(*sides)):
            if isinstance(part, Fluent):
                tests.append(self.has_value(part.function, self._terms(part, symbols), state))
            elif isinstance(part, Operation) and part.operator == "/":
                tests.append(f"(not (= {self._expression(part.right, symbols, state)} 0.0))")
        if not comparison.is_test_for_a_value:
            values = [self._expression(side, symbols, state) for side in sides]
            tests.append(apply(comparison.relation, values))
        return all_of(tests)

    def define_successor(self, state: str, action: Action, symbols: Symbols) -> str:
        """Define the values that the action makes of `now`, wherever it is well defined."""
        commands, updates = [], by_function(action.updates)
        for function, symbol in self.encoder.functions.items():
            args = self._arguments(function)
            old = value = self.value(function, args)
            has_value = [self.has_value(function, args)]
            for update, fires, amount in self._instances(updates.get(function, []), args, symbols):
                if update.is_additive:
                    change = f"(ite {fires} {amount} 0.0)"
                    value = apply(UPDATE_OPERATORS[update.kind], [value, change])
                elif update.kind == "assign":
                    value = f"(ite {fires} {amount} {value})"
                    has_value.append(fires)
                else:
                    scaled = apply(UPDATE_OPERATORS[update.kind], [old, amount])
                    value = f"(ite {fires} {scaled} {value})"
            commands.append(_define(f"{state}-{symbol}", args, "Real", value))
            commands.append(_define(f"{state}-has-{symbol}", args, "Bool", any_of(has_value)))
        return "".join(commands)

    def differ(
        self, function: str, args: Sequence[str], states: Sequence[str], tolerance: Fraction
    ) -> str:
        """State that a fluent has a value in just one of two states, or values too far apart."""
        has_one, has_two = (self.has_value(function, args, state) for state in states)
        one, two = (self.value(function, args, state) for state in states)
        apart = any_of(f"(> (- {a} {b}) {number(tolerance)})" for a, b in ((one, two), (two, one)))
        return f"(or (xor {has_one} {has_two}) (and {has_one} {apart}))"

    def _instances(
        self, updates: Sequence[Update], args: Sequence[str], symbols: Symbols
    ) -> Iterator[tuple[Update, str, str]]:
        """Yield each instance of an update, with when it fires on this fluent, and its amount."""
        encoder = self.encoder
        for update in updates:
            in_fluent = tuple(v for v in update.variables if v.name in update.fluent.args)
            others = dict(variable for variable in update.variables if variable not in in_fluent)
            # It fires on a fluent just where a Boolean effect with the same terms would on an atom.
            like_effect = Effect(Literal(Atom(*update.fluent)), update.antecedent, in_fluent)
            from_fluent = {name: args[update.fluent.args.index(name)] for name, _ in in_fluent}
            pools = [encoder.pool(encoder.signature.below(type_)) for type_ in others.values()]
            for objects in product(*pools):
                inner = {**symbols, **from_fluent, **dict(zip(others, objects, strict=True))}
                typed = map(encoder.has_type, objects, others.values())
                fires = all_of([*typed, encoder.fires(like_effect, args, inner)])
                yield update, fires, self._expression(update.amount, inner, "now")

    def _expression(self, expression: Expression, symbols: Symbols, state: str) -> str:
        if isinstance(expression, Fraction):
            return number(expression)
        if isinstance(expression, Fluent):
            return self.value(expression.function, self._terms(expression, symbols), state)
        left = self._expression(expression.left, symbols, state)
        right = self._expression(expression.right, symbols, state)
        return f"({expression.operator} {left} {right})"

    def _terms(self, fluent: Fluent, symbols: Symbols) -> list[str]:
        return [self.encoder.term(term, symbols) for term in fluent.args]

    def _arguments(self, function: str) -> list[str]:
        return [f"a{i}" for i in range(len(self.parameters[function]))]


def _define(name: str, args: Sequence[str], sort: str, body: str) -> str:
    return f"(define-fun {name} ({''.join(f'({arg} Object)' for arg in args)}) {sort} {body})"
