"""Find a counterexample with numbers, and make it plain: defined where it can be, and short.

Each question goes to a fresh solver, since only then does Z3 first solve the equations. Whatever
can be done by trying other values is left to the simulator.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from consam.checkers.safety.bounded_query import (
    BoundedQuery,
    Candidate,
    ModelReader,
    ground_fluents,
)
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.smt.arithmetic import number
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.solver import Answer
from consam.formats.sexpr import COSTS
from consam.reference.arithmetic import Fluent
from consam.reference.model import State, values_in, with_values
from consam.reference.semantics import World
from consam.simulation.explain import has_finite_decimal
from consam.system.deadline import Deadline

_SECONDS_FOR_A_TRY = 1
_SECONDS_FOR_A_PREFERENCE = 0.25


class _Grid(NamedTuple):
    """Describes the multiples of 1/`denominator` between two bounds."""

    least: int
    greatest: int
    denominator: int = 1


_GRIDS = [
    _Grid(0, 10),
    *(_Grid(-limit, limit) for limit in (10, 1000, 10**6)),
    _Grid(-1000, 1000, 10),
    _Grid(-1000, 1000, 100),
]
_FINE_GRIDS = [_Grid(-(10**6), 10**6, 10**places) for places in (2, 4, 6, 9, 12)]
"""These are for a region too thin to hold a rounded value, such as a line through two states."""


def numeric_counterexample(
    bounded: BoundedQuery, deadline: Deadline
) -> tuple[Answer, Counterexample | None]:
    """Search for a counterexample. SAT without one means that Z3 found only irrational values."""
    encoder = bounded.query.encoder
    answer, candidate = _ask(bounded, [], deadline.half().at_most(_SECONDS_FOR_A_TRY))
    if answer is Answer.UNKNOWN:
        _, candidate = _ask(bounded, _nearly_linear(encoder), deadline.half())
    if answer is Answer.UNKNOWN and candidate is None:
        answer, candidate = _ask(bounded, [], deadline)
    if candidate is None:
        return answer, None

    for grid in _GRIDS:
        brief = deadline.at_most(_SECONDS_FOR_A_PREFERENCE)
        _, plainer = _ask(bounded, _on_a_grid(encoder, grid), brief)
        if plainer is not None:
            candidate = plainer
            break
    if bounded.replay(candidate) is None:
        return Answer.SAT, None
    candidate = _simplified(bounded, candidate)
    if not all(map(has_finite_decimal, values_in(candidate.state).values())):
        candidate = _with_decimals(bounded, deadline.half()) or candidate
    return Answer.SAT, bounded.replay(candidate)


def _with_decimals(bounded: BoundedQuery, deadline: Deadline) -> Candidate | None:
    """Look for a counterexample whose values are all finite decimals, as other validators need."""
    for grid in _FINE_GRIDS:
        brief = deadline.at_most(_SECONDS_FOR_A_PREFERENCE)
        _, found = _ask(bounded, _on_a_grid(bounded.query.encoder, grid), brief)
        if found is not None and bounded.replay(found) is not None:
            return _simplified(bounded, found)
    return None


def _ask(
    bounded: BoundedQuery, preferences: list[str], deadline: Deadline
) -> tuple[Answer, Candidate | None]:
    solver = bounded.solver(*preferences)
    reader = ModelReader(bounded.query.encoder, solver, bounded.query.arguments)
    answer = solver.check(deadline)
    return answer, reader.read() if answer is Answer.SAT else None


def _nearly_linear(encoder: Encoder) -> list[str]:
    """Let only one object's fluents take other values than 0 and 1, which spares most products."""
    others = set(encoder.extras[1:])
    fluents = [fluent for fluent in ground_fluents(encoder) if others.intersection(fluent.args)]
    values = (encoder.arithmetic.value(*fluent) for fluent in fluents)
    return [f"(or (= {value} 0.0) (= {value} 1.0))" for value in values]


def _on_a_grid(encoder: Encoder, grid: _Grid) -> list[str]:
    least, greatest = number(Fraction(grid.least)), f"{grid.greatest}.0"
    values = (encoder.arithmetic.value(*fluent) for fluent in ground_fluents(encoder))
    return [
        f"(and (<= {least} {value} {greatest}) (is_int (* {grid.denominator}.0 {value})))"
        for value in values
    ]


def _simplified(bounded: BoundedQuery, candidate: Candidate) -> Candidate:
    """Drop each atom, and give each fluent the plainest value, with which it still goes wrong."""

    def first_that_goes_wrong(states: Iterable[State]) -> Candidate:
        options = (candidate._replace(state=state) for state in states)
        return next(filter(bounded.replay, options), candidate)

    for atom in sorted(candidate.state):
        without = with_values(candidate.state - {atom}, values_in(candidate.state))
        candidate = first_that_goes_wrong([without])

    world = World(bounded.pair.signature, candidate.objects)
    for function, parameters in sorted(world.signature.functions.items()):
        if function in COSTS and function not in bounded.query.encoder.functions:
            continue
        for args in world.tuples(parameters):
            fluent, state = Fluent(function, args), candidate.state
            plainer = _plainer(values_in(state).get(fluent, Fraction(2)))
            states = (with_values(state, {**values_in(state), fluent: new}) for new in plainer)
            candidate = first_that_goes_wrong(states)
    return candidate


def _plainer(value: Fraction) -> Iterator[Fraction]:
    """Yield small integers, and then the value rounded to ever more decimal places."""
    yield from (Fraction(small) for small in (0, 1, 2, -1) if abs(small) <= abs(value) + 1)
    for scale in (1, 10, 100, 10**4, 10**6):
        yield from (Fraction(rounded(value * scale), scale) for rounded in (floor, ceil))
