"""Ask the simulator again, so that a verdict is about the system as it is now.

A step that is repeated is not recorded a second time. If its outcome differs, the run stops.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from consam.exploration.logbook import (
    NOT_DETERMINISTIC,
    Event,
    Logbook,
    OutOfStepsError,
    events_of,
    two_outcomes,
)
from consam.exploration.simulators import SilenceError, SimulatorError
from consam.reference.errors import Place
from consam.reference.model import Problem
from consam.reference.trajectories import Trajectory

_WHOLE_RECORD = 50
"""A record of up to so many steps is checked whole."""
_EVENTS, _TIMES = 6, 8
"""To test for determinism, so many events are each repeated so many times."""
_STALE = (
    "The system has changed since that was recorded, or is not deterministic. "
    "To explore it as it is now, give a new folder to --record"
)


class Rechecks:
    def __init__(self, log: Logbook, earlier: Sequence[Trajectory]) -> None:
        self.log, self.earlier = log, earlier
        self.recorded = sum(len(run.steps) + len(run.failures) for run in earlier)
        self.confirmed: set[Place] = set()
        """The steps on record that were run again, with the same outcome."""
        self._starts: list[Problem] = []

    def of_the_record(self) -> None:
        """Run any recorded plan that refutes the model; then some steps of each action."""
        if not self.recorded:
            return
        for number, problem in enumerate(self.log.problems):
            self._starts.append(replace(problem, init=self.log.reset(number)))
        runs = [run for run in self.earlier if self._problem(run) is not None]
        for event in filter(None, map(self.log.first_refuting, runs)):
            raise self.log.refutation(event, self._repeat([event]))
        events = [event for run in runs for event in events_of(run)]
        chosen = events if len(events) <= _WHOLE_RECORD else _ends_of_each_kind(events)
        limit = self.log.most_steps
        self.log.most_steps = limit and limit // 2  # the rest is for exploring
        with suppress(OutOfStepsError):
            for run in runs:
                self._repeat([event for event in chosen if event.run is run])
        self.log.most_steps = limit

    def of_steps_at(self, places: Collection[Place]) -> None:
        """Before these steps are said to break the promise. The limits may cut this short."""
        events = [event for event in self._events() if event.place in places]
        with suppress(OutOfStepsError, SilenceError, SimulatorError):
            for event in events[-_EVENTS:] * _TIMES:
                self._repeat([event])

    def of_actions_that_never_succeeded(self) -> None:
        """One that fails by chance looks like one that cannot apply."""
        by_action: dict[str, list[Event]] = defaultdict(list)
        for event in self._events():
            by_action[event.call.action].append(event)
        for events in by_action.values():
            if all(event.after == self.log.as_seen(event.before, None) for event in events):
                for event in sorted(events, key=lambda event: len(event.before))[-_EVENTS:]:
                    self._repeat([event] * _TIMES)

    def _events(self) -> list[Event]:
        """Those that can be repeated."""
        runs = [*self.earlier, *self.log.trajectories]
        return [e for run in runs if self._problem(run) is not None for e in events_of(run)]

    def _problem(self, run: Trajectory) -> int | None:
        """The one that starts as this trajectory does."""
        starts = [*enumerate(self._starts), *((e.number, e.start) for e in self.log.episodes)]
        alike = (n for n, start in starts if (start.objects, start.init) == (run.objects, run.init))
        return next(alike, None)

    def _repeat(self, events: Sequence[Event]) -> int:
        """Some events of one trajectory, in order, with the steps that lead to them.

        Gives the position of their problem.
        """
        if not events:
            return 0
        run, taken = events[0].run, 0
        problem = self._problem(run) or 0
        self.log.reset(problem)
        steps = [event for event in events_of(run) if event.after is not None]
        for event in events:
            for needed in [*steps[taken : event.position], event]:
                self._confirm(needed, problem)
            taken = max(taken, event.position + (event.after is not None))
        return problem

    def _confirm(self, event: Event, problem: int) -> None:
        expected = self.log.as_seen(event.before, event.after)
        now = self.log.step(problem, event.before, event.call)
        is_on_record = any(event.run is run for run in self.earlier)
        if now != expected:
            places = event.place, Place(f"step {self.log.steps}")
            cause = _STALE if is_on_record else NOT_DETERMINISTIC
            raise two_outcomes(f"{event.call}, from one state,", (expected, now), places, cause)
        if is_on_record:
            self.confirmed.add(event.place)


def _ends_of_each_kind(events: Sequence[Event]) -> list[Event]:
    """The first and the last success of each action, and its first and last two failures."""
    kinds: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for i, event in enumerate(events):
        kinds[event.call.action, event.after is None].append(i)
    chosen = {i for (_, failed), alike in kinds.items() for i in (alike[0], *alike[-1 - failed :])}
    return [events[i] for i in sorted(chosen)]
