"""Choose the numbers of a counterexample: defined where they can be, and short."""

from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from itertools import product
from math import ceil, floor

from consam.checkers.smt.arithmetic import number
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.solver import Solver, all_of
from consam.extensions.numbers import NumericSignature, Value
from consam.formats.sexpr import COSTS
from consam.reference.logic import Atom
from consam.reference.model import State
from consam.reference.semantics import World
from consam.system.deadline import Deadline

_FOR_A_PREFERENCE = 0.25
"""Seconds. A preference that takes Z3 longer is given up."""

_GRIDS = (
    (0, 10, 1),
    (-10, 10, 1),
    (-1000, 1000, 1),
    (-(10**6), 10**6, 1),
    (-1000, 1000, 10),
    (-1000, 1000, 100),
)
"""For all values at once: the least, the greatest, and a common denominator."""


def plain_values(
    solver: Solver, encoder: Encoder, settled: Iterable[str], deadline: Deadline
) -> dict[Atom, Fraction] | None:
    """The values of a model in which the `settled` formulas hold. None if none is rational."""
    if not encoder.functions:
        return {}
    solver.add(*settled)

    def prefer(formula: str) -> bool:
        if is_possible := solver.satisfiable(deadline.at_most(_FOR_A_PREFERENCE), formula):
            solver.add(formula)
        return bool(is_possible)

    fluents = []
    for function in encoder.functions:
        types = (place.type for place in encoder.signature.functions[function])
        for args in product(*(encoder.pool(encoder.signature.below(type_)) for type_ in types)):
            if solver.satisfiable(
                deadline, has_value := encoder.arithmetic.has_value(function, args)
            ):
                fluents.append(Atom(function, args))
                solver.add(has_value)
            else:
                solver.add(f"(not {has_value})")
    names = solver.unknowns([encoder.arithmetic.value(*fluent) for fluent in fluents])
    for low, high, scale in _GRIDS:
        bounds = (f"(<= {number(Fraction(low))} {name} {high}.0)" for name in names)
        if prefer(all_of([*bounds, *(f"(is_int (* {scale}.0 {name}))" for name in names)])):
            break
    values = {}
    for fluent, name in zip(fluents, names, strict=True):
        if not solver.satisfiable(deadline):
            return None
        options = dict.fromkeys(_plainer(*solver.numbers([name])))
        if (
            chosen := next((o for o in options if prefer(f"(= {name} {number(o)})")), None)
        ) is None:
            return None
        values[fluent] = chosen
    return values if solver.satisfiable(deadline) else None


def _plainer(value: Fraction) -> Iterator[Fraction]:
    """Small integers, then the value rounded to ever more places, and last the value itself."""
    yield from (Fraction(small) for small in (0, 1, 2, -1) if abs(small) <= abs(value) + 1)
    for scale in (1, 10, 100, 10**4, 10**6):
        yield from (Fraction(rounded(value * scale), scale) for rounded in (floor, ceil))
    yield value


def with_zeros(state: State, world: World, used: Collection[str]) -> State:
    """The functions that are not `used` make no difference, and are given the value 0."""
    if not isinstance(world.signature, NumericSignature):
        return state
    unused = (
        (f, places) for f, places in world.signature.functions.items() if f not in (*used, *COSTS)
    )
    return state | {
        Value.of(Atom(f, args), Fraction()) for f, places in unused for args in world.tuples(places)
    }
