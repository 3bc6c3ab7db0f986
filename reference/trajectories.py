"""Observed steps and trajectories as plain data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from consam.reference.errors import Place
from consam.reference.logic import Atom, Literal
from consam.reference.model import Call, Objects, State

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    S = TypeVar("S", default=State)
    """The kind of state in a trajectory. States are complete unless an annotation says not."""
else:  # `typing.TypeVar` takes a default only from Python 3.13 on.
    from typing import TypeVar

    S = TypeVar("S")

T = TypeVar("T")


@dataclass(frozen=True)
class PartialState:
    """Holds what is known about a state. An atom that is in neither set is unknown."""

    true: State = frozenset()
    false: frozenset[Atom] = frozenset()

    def knows(self, literal: Literal) -> bool:
        """Tell whether the literal is known to hold."""
        return literal.atom in (self.true if literal.positive else self.false)

    def literals(self) -> Iterator[Literal]:
        """Yield each literal that is known to hold."""
        for atom in self.true:
            yield Literal(atom, True)
        for atom in self.false:
            yield Literal(atom, False)

    def merged(self, other: PartialState) -> PartialState:
        """Return all that two observations of one state show together."""
        return PartialState(self.true | other.true, self.false | other.false)

    def known_changes(self, after: PartialState) -> frozenset[Atom]:
        """Return the atoms that are known in both states, and have different truth values."""
        return (self.true & after.false) | (self.false & after.true)


class Step(NamedTuple, Generic[S]):
    """Holds an action triplet, and where it was read."""

    before: S
    call: Call
    after: S
    place: Place = Place()


class Failure(NamedTuple, Generic[S]):
    """Holds a call that was tried in a state and did not apply, and where it was read."""

    state: S
    call: Call
    place: Place = Place()
    position: int = 0
    """How many steps of its trajectory came before it."""


@dataclass(frozen=True)
class Trajectory(Generic[S]):
    """Holds the steps that were taken from an initial state, and the calls that failed."""

    objects: Objects
    """The objects of the problem, with the domain's constants."""
    init: S
    steps: tuple[Step[S], ...]
    failures: tuple[Failure[S], ...] = ()

    @property
    def states(self) -> list[S]:
        """The initial state, and the state after each step."""
        return [self.init, *(step.after for step in self.steps)]

    def with_states(self, states: Sequence[T]) -> Trajectory[T]:
        """Return the same calls, with these states in place of `self.states`."""
        steps = tuple(
            Step(states[i], step.call, states[i + 1], step.place)
            for i, step in enumerate(self.steps)
        )
        failures = tuple(
            Failure(states[failure.position], failure.call, failure.place, failure.position)
            for failure in self.failures
        )
        return Trajectory(self.objects, states[0], steps, failures)


PartialTrajectory = Trajectory[PartialState]

AnyTrajectory = Trajectory[Any]
"""A trajectory whose states are either all complete or all partial."""
