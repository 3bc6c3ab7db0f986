"""Ask the simulator again, so that a verdict is about the system as it is now.

A step that is repeated is not recorded a second time. If its outcome differs, the run stops.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from consam.exploration.logbook import (
    NOT_DETERMINISTIC,
    Attempt,
    Logbook,
    OutOfStepsError,
    attempts_of,
    two_outcomes,
)
from consam.exploration.simulators import SilenceError, SimulatorError
from consam.reference.errors import SourceLocation
from consam.reference.model import Problem
from consam.reference.trajectories import Trajectory

_WHOLE_RECORD = 50
"""A record of up to so many steps is checked whole."""
_FURTHEST = 100
"""To repeat a step takes all that led to it, so those further into an episode are passed over."""
_ATTEMPTS = 6
_TIMES = 8
"""To test for determinism, so many attempts are each repeated so many times."""
_STALE = (
    "The system has changed since that was recorded, or is not deterministic. "
    "To explore it as it is now, give a new folder to --record"
)


class DeterminismChecks:
    """Repeats steps of this run and of the `earlier` ones, and raises if an outcome differs."""

    def __init__(self, log: Logbook, earlier: Sequence[Trajectory]) -> None:
        self.log = log
        self.earlier = earlier
        self.confirmed: set[SourceLocation] = set()
        """The steps on record that were run again, with the same outcome."""
        self._starts: list[Problem] = []

    def repeat_the_record(self) -> None:
        """Run any recorded plan that refutes the model, and then some steps of each action."""
        if not any(run.steps or run.failures for run in self.earlier):
            return
        for index, problem in enumerate(self.log.problems):
            self._starts.append(replace(problem, init=self.log.reset(index)))
        runs = [run for run in self.earlier if self._problem_of(run) is not None]
        for run in runs:
            refuting = self.log.first_refuting(run)
            if refuting is not None:
                problem_index = self._repeat([refuting])
                raise self.log.refutation(refuting, problem_index)

        chosen = [attempt for run in runs for attempt in attempts_of(run)]
        if len(chosen) > _WHOLE_RECORD:
            chosen = _first_and_last_of_each_kind(chosen)
        limit = self.log.most_steps
        if limit is not None:
            self.log.most_steps = limit // 2  # The other half is for exploring.
        with suppress(OutOfStepsError):
            for run in runs:
                own = [attempt for attempt in chosen if attempt.run is run]
                if own:
                    self._repeat(own)
        self.log.most_steps = limit

    def repeat_steps_at(self, places: Collection[SourceLocation]) -> None:
        """Repeat steps that seem to break the promise. The limits may cut this short."""
        attempts = [attempt for attempt in self._repeatable() if attempt.location in places]
        with suppress(OutOfStepsError, SilenceError, SimulatorError):
            for attempt in attempts[-_ATTEMPTS:] * _TIMES:
                self._repeat([attempt])

    def repeat_actions_that_never_succeeded(self) -> None:
        """Repeat their failures, since an action that fails by chance may seem never to apply."""
        by_action: dict[str, list[Attempt]] = defaultdict(list)
        for attempt in self._repeatable():
            by_action[attempt.call.action].append(attempt)
        for attempts in by_action.values():
            if all(map(self._looks_like_a_failure, attempts)):
                by_size = sorted(attempts, key=lambda attempt: len(attempt.before))
                for attempt in by_size[-_ATTEMPTS:]:
                    self._repeat([attempt] * _TIMES)

    def _looks_like_a_failure(self, attempt: Attempt) -> bool:
        failure = self.log.comparable(attempt.before, None)
        return self.log.comparable(attempt.before, attempt.after) == failure

    def _repeatable(self) -> list[Attempt]:
        """Return the attempts whose trajectories start as one of this run's problems does."""
        runs = [*self.earlier, *self.log.trajectories]
        repeatable = (run for run in runs if self._problem_of(run) is not None)
        return [attempt for run in repeatable for attempt in attempts_of(run)]

    def _problem_of(self, run: Trajectory) -> int | None:
        """Return the index of the problem that starts as this trajectory does, if one does."""
        starts = list(enumerate(self._starts))
        starts += [(episode.problem, episode.start) for episode in self.log.episodes]
        for index, start in starts:
            if start.objects == run.objects and start.init == run.init:
                return index
        return None

    def _repeat(self, attempts: Sequence[Attempt]) -> int:
        """Repeat some attempts of one trajectory, in order, with the steps that lead to them.

        Returns the index of their problem.
        """
        run = attempts[0].run
        problem = self._problem_of(run)
        assert problem is not None
        self.log.reset(problem)
        steps = [attempt for attempt in attempts_of(run) if attempt.after is not None]
        taken = 0
        for attempt in attempts:
            for needed in [*steps[taken : attempt.position], attempt]:
                self._confirm(needed, problem)
            reached = attempt.position if attempt.after is None else attempt.position + 1
            taken = max(taken, reached)
        return problem

    def _confirm(self, attempt: Attempt, problem: int) -> None:
        """Try an attempt's call again, in the state before it, and raise if the outcome differs."""
        before = attempt.before
        expected = self.log.comparable(before, attempt.after)
        now = self.log.comparable(before, self.log.step(problem, before, attempt.call))
        is_on_record = any(attempt.run is run for run in self.earlier)
        if now != expected:
            places = (attempt.location, SourceLocation(f"step {self.log.steps}"))
            cause = _STALE if is_on_record else NOT_DETERMINISTIC
            raise two_outcomes(f"{attempt.call}, from one state,", (expected, now), places, cause)
        if is_on_record:
            self.confirmed.add(attempt.location)


def _first_and_last_of_each_kind(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Return the first and last success of each action, and its first and last two failures.

    Only those near the start of an episode count. Where there is none, the nearest stands in.
    """
    kinds: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for index, attempt in enumerate(attempts):
        kinds[attempt.call.action, attempt.after is None].append(index)
    chosen: set[int] = set()
    for (_, failed), of_kind in kinds.items():
        indices = [index for index in of_kind if attempts[index].position < _FURTHEST]
        if not indices:
            indices = [min(of_kind, key=lambda index: attempts[index].position)]
        last = indices[-2:] if failed else indices[-1:]
        chosen.update([indices[0], *last])
    return [attempts[index] for index in sorted(chosen)]
