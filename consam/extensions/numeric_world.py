"""What numeric PDDL means, in exact arithmetic. Effects read the old state."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from consam.extensions.numbers import (
    CLASH,
    DEFINED,
    NONZERO,
    Expression,
    NumericAtom,
    NumericSignature,
    Operation,
    Update,
    Value,
    is_numeric,
    values_in,
)
from consam.reference.errors import LimitError
from consam.reference.logic import Atom, Binding, Formula, Literal
from consam.reference.model import Action, Objects, Signature, State
from consam.reference.semantics import World, bind

MAX_DIGITS = 600
"""Of a numerator or a denominator. Repeated squaring would soon fill any memory."""

_Binary = Callable[[Fraction, Fraction], Fraction]
_ARITHMETIC: dict[str, _Binary] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_UPDATES: dict[str, _Binary] = {
    "increase": operator.add,
    "decrease": operator.sub,
    "scale-up": operator.mul,
    "scale-down": operator.truediv,
    "assign": lambda _, amount: amount,
}
_TESTS: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    DEFINED: lambda _: True,
    NONZERO: bool,
    CLASH: lambda _: False,
}
_values = lru_cache(maxsize=8)(values_in)


class HugeNumberError(LimitError):
    pass


def evaluate(expression: Expression, values: Mapping[Atom, Fraction]) -> Fraction | None:
    """None if it reads an undefined fluent, or divides by zero."""
    if isinstance(expression, Fraction):
        return expression
    if not isinstance(expression, Operation):
        return values.get(expression)
    left, right = (evaluate(operand, values) for operand in expression.operands)
    if left is None or right is None or (expression.operator == "/" and not right):
        return None
    return _ARITHMETIC[expression.operator](left, right)


class NumericWorld(World):
    """The reader has put into each precondition all that its action needs to be defined."""

    def holds(self, formula: Formula, state: State, binding: Binding) -> bool:
        if not (isinstance(formula, Literal) and isinstance(formula.atom, NumericAtom)):
            return super().holds(formula, state, binding)
        test, operands = formula.atom.bind(binding).operation
        numbers = [evaluate(operand, _values(state)) for operand in operands]
        return (None not in numbers and _TESTS[test](*numbers)) == formula.positive

    def successor(self, action: Action, args: tuple[str, ...], state: State) -> State:
        old, new = _values(state), dict[Atom, Fraction]()
        for effect in (effect for effect in action.effects if is_numeric(effect.result)):
            for binding in self.bindings(effect.variables, bind(action, args)):
                update = Update.of(replace(effect, result=effect.result.bind(binding)))
                if update and self.holds(effect.antecedent, state, binding):
                    kind, fluent, amount = update
                    number, so_far = evaluate(amount, old), new.get(fluent, old.get(fluent))
                    assert number is not None and (so_far is not None or kind == "assign")
                    new[fluent] = _UPDATES[kind](so_far or Fraction(), number)
        for fluent, number in new.items():
            if max(map(abs, number.as_integer_ratio())) > 10**MAX_DIGITS:
                raise HugeNumberError(f"{fluent} grows past the limit of {MAX_DIGITS} digits")
        on_atoms = tuple(effect for effect in action.effects if not is_numeric(effect.result))
        after = super().successor(replace(action, effects=on_atoms), args, state)
        outdated = {Value.of(fluent, old[fluent]) for fluent in new.keys() & old.keys()}
        return (after - outdated) | {Value.of(*item) for item in new.items()}


def world_of(signature: Signature, objects: Objects) -> World:
    return (NumericWorld if isinstance(signature, NumericSignature) else World)(signature, objects)
