"""Observed trajectories as plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from consam.reference.arithmetic import Fluent
from consam.reference.errors import SourceLocation
from consam.reference.logic import Atom, Literal
from consam.reference.model import Call, Objects, State, values_in, with_values
from consam.reference.steps import S
from consam.reference.steps import Step as Step

T = TypeVar("T")


@dataclass(frozen=True)
class PartialState:
    """Holds what is known about a state. An atom that is in neither set is unknown."""

    true: State = frozenset()
    """The atoms that are known to be true, with the values of the fluents that are known."""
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
        values = {**values_in(self.true), **values_in(other.true)}
        return PartialState(with_values(self.true | other.true, values), self.false | other.false)


def known_changes(before: State | PartialState, after: State | PartialState) -> frozenset[Atom]:
    """Return the atoms that are known in both states, and have different truth values."""
    if isinstance(before, PartialState) and isinstance(after, PartialState):
        return (before.true & after.false) | (before.false & after.true)
    if isinstance(before, PartialState) or isinstance(after, PartialState):
        raise TypeError("a partial state cannot be compared with a complete one")
    return before ^ after


def known_value_changes(before: State | PartialState, after: State | PartialState) -> set[Fluent]:
    """Return the fluents that are known to differ. In a complete state, one may have no value."""
    if isinstance(before, PartialState) and isinstance(after, PartialState):
        old, new = values_in(before.true), values_in(after.true)
        return {fluent for fluent in old.keys() & new.keys() if old[fluent] != new[fluent]}
    if isinstance(before, PartialState) or isinstance(after, PartialState):
        raise TypeError("a partial state cannot be compared with a complete one")
    return {fluent for fluent, _ in values_in(before).items() ^ values_in(after).items()}


class Failure(NamedTuple, Generic[S]):
    """Holds a call that was tried in a state and did not apply, and where it was read."""

    state: S
    call: Call
    location: SourceLocation = SourceLocation()
    position: int = 0
    """How many steps of its trajectory came before it."""


@dataclass(frozen=True)
class Trajectory(Generic[S]):
    """Holds the steps that were taken from an initial state, and the calls that failed.

    Each step starts where the last one ended. To leave steps out, use `pieces`.
    """

    objects: Objects
    """The objects of the problem, with the domain's constants."""
    init: S
    steps: tuple[Step[S], ...]
    failures: tuple[Failure[S], ...] = ()
    objects_complete: bool = True
    """If false, `objects` has just those that the data name, and the problem may have had more."""

    def __post_init__(self) -> None:
        states = self.states
        for step, previous in zip(self.steps, states, strict=False):
            if step.before is not previous and step.before != previous:
                raise ValueError(f"the trajectory has a gap before the step {step.call}")
        for failure in self.failures:
            if not 0 <= failure.position < len(states) or failure.state != states[failure.position]:
                raise ValueError(f"the trajectory has a gap before the failure {failure.call}")

    @staticmethod
    def of_step(objects: Objects, step: Step[T]) -> Trajectory[T]:
        """Return the trajectory that has just this step."""
        return Trajectory(objects, step.before, (step,))

    @property
    def states(self) -> list[S]:
        """The initial state, and the state after each step."""
        return [self.init, *(step.after for step in self.steps)]

    def events(self) -> Iterator[Step[S] | Failure[S]]:
        """Yield the steps and the failures, in the order in which they happened."""
        taken = 0
        for failure in sorted(self.failures, key=lambda failure: failure.position):
            yield from self.steps[taken : failure.position]
            taken = failure.position
            yield failure
        yield from self.steps[taken:]

    def with_states(self, states: Sequence[T]) -> Trajectory[T]:
        """Return the same calls, with these states in place of `self.states`."""
        steps = tuple(
            Step(states[i], step.call, states[i + 1], step.location, step.in_doubt)
            for i, step in enumerate(self.steps)
        )
        failures = tuple(
            Failure(states[failure.position], failure.call, failure.location, failure.position)
            for failure in self.failures
        )
        return Trajectory(self.objects, states[0], steps, failures, self.objects_complete)

    def pieces(self, keep: Callable[[Step[S] | Failure[S]], bool]) -> Iterator[Trajectory[S]]:
        """Yield the events that pass a test, as trajectories that are cut at each step left out.

        A complete state that a step leaves as it was needs no cut. A partial state always does,
        since the step may have changed what is unknown. Only the first piece may have no event.
        """
        init = self.init
        steps: list[Step[S]] = []
        failures: list[Failure[S]] = []
        is_first = True
        for event in self.events():
            if isinstance(event, Failure):
                if keep(event):
                    failures.append(event._replace(position=len(steps)))
            elif keep(event):
                steps.append(event)
            elif isinstance(event.after, PartialState) or event.before != event.after:
                if is_first or steps or failures:
                    yield replace(self, init=init, steps=tuple(steps), failures=tuple(failures))
                init = event.after
                steps, failures = [], []
                is_first = False
        if is_first or steps or failures:
            yield replace(self, init=init, steps=tuple(steps), failures=tuple(failures))


PartialTrajectory = Trajectory[PartialState]

AnyTrajectory = Trajectory[Any]
"""A trajectory whose states are either all complete or all partial."""
