"""Find a counterexample with numbers, and make it plain: defined where it can be, and short.

Each question goes to a fresh solver, since only then does Z3 first solve the equations. Whatever
can be done by trying other values is left to the simulator.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor
from typing import Literal

from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.trial import Proposal, Trial
from consam.checkers.smt.arithmetic import number
from consam.extensions.numbers import Value, values_in, without_values
from consam.extensions.numeric_world import world_of
from consam.formats.sexpr import COSTS
from consam.reference.logic import Atom
from consam.reference.model import State
from consam.system.deadline import Deadline

_FOR_A_TRY, _FOR_A_PREFERENCE = 1, 0.25
"""Seconds."""

_GRIDS = [
    (0, 10, 1),
    *((-limit, limit, 1) for limit in (10, 1000, 10**6)),
    (-1000, 1000, 10),
    (-1000, 1000, 100),
]
"""For all values at once: the least, the greatest, and a common denominator."""


def numeric_counterexample(
    trial: Trial, deadline: Deadline
) -> Counterexample | Literal[False] | None:
    """False if there is none of this size. None if Z3 gave up, or found only irrational values."""
    first = _propose(trial, deadline.half().at_most(_FOR_A_TRY))
    if first is None:
        first = _propose(trial.with_also(_nearly_linear(trial)), deadline.half()) or None
    if first is None:
        first = _propose(trial.with_also([]), deadline)
    if not first:
        return None if first is None else False
    on_grids = (trial.with_also(_on_a_grid(trial, *grid)) for grid in _GRIDS)
    plainer = (_propose(one, deadline.at_most(_FOR_A_PREFERENCE)) for one in on_grids)
    proposal = next((one for one in plainer if one), first)
    return trial.replay(proposal) and trial.replay(_polished(trial, proposal))


def _propose(trial: Trial, deadline: Deadline) -> Proposal | Literal[False] | None:
    trial.name_the_unknowns()
    answer = trial.solver.satisfiable(deadline)
    return None if answer is None else answer and trial.read()


def _nearly_linear(trial: Trial) -> list[str]:
    """Only one object's fluents take other values than 0 and 1, which spares Z3 most products."""
    encoder = trial.query.encoder
    others = set((encoder.extras or [])[1:])
    values = (encoder.arithmetic.value(*f) for f in trial.fluents if others.intersection(f.args))
    return [f"(or (= {value} 0.0) (= {value} 1.0))" for value in values]


def _on_a_grid(trial: Trial, low: int, high: int, scale: int) -> list[str]:
    values = (trial.query.encoder.arithmetic.value(*fluent) for fluent in trial.fluents)
    least = number(Fraction(low))
    return [f"(and (<= {least} {v} {high}.0) (is_int (* {scale}.0 {v})))" for v in values]


def _polished(trial: Trial, proposal: Proposal) -> Proposal:
    """Drop each atom, and give each fluent the plainest value, with which it still goes wrong."""

    def first_that_does(states: Iterator[State]) -> Proposal:
        options = (proposal._replace(state=state) for state in states)
        return next(filter(trial.replay, options), proposal)

    for atom in sorted(without_values(proposal.state)):
        proposal = first_that_does(iter([proposal.state - {atom}]))
    world, values = world_of(trial.pair.signature, proposal.objects), values_in(proposal.state)
    for function, places in sorted(world.signature.functions.items()):
        is_idle_cost = function in COSTS and function not in trial.query.encoder.functions
        for fluent in (Atom(function, args) for args in world.tuples(places) if not is_idle_cost):
            old = values.get(fluent, Fraction(2))
            rest = proposal.state - {Value.of(fluent, old)}
            proposal = first_that_does(rest | {Value.of(fluent, new)} for new in _plainer(old))
    return proposal


def _plainer(value: Fraction) -> Iterator[Fraction]:
    """Small integers, and then the value rounded to ever more places."""
    yield from (Fraction(small) for small in (0, 1, 2, -1) if abs(small) <= abs(value) + 1)
    for scale in (1, 10, 100, 10**4, 10**6):
        yield from (Fraction(rounded(value * scale), scale) for rounded in (floor, ceil))
