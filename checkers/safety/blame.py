"""Say why a formula is false in a state."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import islice

from consam.extensions.numbers import CLASH, DEFINED, NONZERO, NumericAtom, as_text, values_in
from consam.extensions.numeric_world import evaluate
from consam.reference.logic import (
    And,
    Atom,
    Binding,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    predicates_in,
    substitute,
    tested_type,
)
from consam.reference.model import Action, State
from consam.reference.semantics import World, bind

_SHOWN = 4


def why_forbidden(world: World, action: Action | None, args: tuple[str, ...], state: State) -> str:
    if action is None:
        return "it has no such action"
    for arg, (_, type_) in zip(args, action.parameters, strict=True):
        if not world.has_type(arg, type_):
            return f"{arg} is no {type_}"
    return why_false(world, action.precondition, state, bind(action, args))


def why_false(world: World, formula: Formula, state: State, binding: Binding) -> str:
    """Facts of the state. Equalities and types are named only if no other fact is to blame."""
    found = list(dict.fromkeys(_false_parts(world, formula, state, binding)))
    shown = [part for part in found if predicates_in(part)] or found
    facts = ", ".join(_fact(part, state) for part in shown[:_SHOWN])
    return f"{facts}, ..." if shown[_SHOWN:] else facts


def _fact(false: Formula, state: State) -> str:
    match false:
        case Literal(NumericAtom() as atom, positive):
            return _numeric_fact(atom, positive, values_in(state))
        case Literal(atom, positive):
            return f"{atom} is {'false' if positive else 'true'}"
        case Exists() if test := tested_type(false):
            return "{} is no {}".format(*test)
        case Exists(variables, _):
            return f"no object will do for {', '.join(map(str, variables))}"
    return f"{str(false)[:80]} is false"


def _numeric_fact(atom: NumericAtom, positive: bool, values: Mapping[Atom, Fraction]) -> str:
    test, operands = atom.operation
    problems = {
        DEFINED: "{} has no value",
        NONZERO: "the divisor {} is 0",
        CLASH: "an assignment and another update meet on {}",
    }
    if test in problems:
        return problems[test].format(as_text(operands[0]))
    left, right = (evaluate(operand, values) for operand in operands)
    fact = f"{atom} is {'false' if positive else 'true'}"
    if left is None or right is None:
        return fact
    sides = f"its sides are {as_text(left)} and {as_text(right)}"
    return f"{fact}: {sides}, which differ by {as_text(abs(left - right))}"


def _false_parts(world: World, formula: Formula, state: State, binding: Binding) -> list[Formula]:
    match formula:
        case And(parts):
            false = [part for part in parts if not world.holds(part, state, binding)]
            plainest = min(
                false, key=lambda part: (bool(predicates_in(part)), not isinstance(part, Literal))
            )
            return _false_parts(world, plainest, state, binding)
        case Or(parts):
            return [f for part in parts for f in _false_parts(world, part, state, binding)]
        case Forall(variables, body):
            inner = (
                b for b in world.bindings(variables, binding) if not world.holds(body, state, b)
            )
            return _false_parts(world, body, state, next(inner))
        case Exists(variables, body) if predicates_in(body):
            inner = (b for b in islice(world.bindings(variables, binding), 100))
            if found := [f for b in inner for f in _false_parts(world, body, state, b)]:
                return found
    return [substitute(formula, binding)]
