"""Act in the simulator on the worker's behalf, and keep each outcome as it comes.

This is the one place where requests reach the simulator. Each outcome is compared with earlier ones
and with the user's model, and is appended to the record if there is one.
"""

import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from consam.exploration.answers import AnswerReader
from consam.exploration.explorer import Reset, Try
from consam.exploration.record import Episode, append_steps, write_episode
from consam.exploration.simulators import Answer, SilenceError, Simulator, SimulatorError
from consam.reference.assumption_errors import NondeterminismError
from consam.reference.errors import InputError, SourceLocation
from consam.reference.model import Call, Domain, Problem, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import Failure, Step, Trajectory

NOT_DETERMINISTIC = "The system is not deterministic, or its states leave something out"


class Attempt(NamedTuple):
    """Holds a step or a failure, with the trajectory that leads to it."""

    run: Trajectory
    position: int
    """How many steps came before it."""
    call: Call
    after: State | None
    """The next state, or None if the call failed."""
    location: SourceLocation

    @property
    def before(self) -> State:
        return self.run.steps[self.position - 1].after if self.position else self.run.init

    @property
    def plan(self) -> tuple[Call, ...]:
        return (*(step.call for step in self.run.steps[: self.position]), self.call)


def attempts_of(run: Trajectory) -> Iterator[Attempt]:
    """Yield the attempts of a trajectory, in the order in which they happened."""
    position = 0
    for event in run.events():
        if isinstance(event, Failure):
            yield Attempt(run, position, event.call, None, event.location)
        else:
            yield Attempt(run, position, event.call, event.after, event.location)
            position += 1


@dataclass(frozen=True)
class Difference:
    """Holds a plan on whose last step the system and the model disagree."""

    run: Trajectory
    plan: tuple[Call, ...]
    state: State
    """The state before the last step."""
    system: State | None
    model: State | None
    """The next state on each side, or None where the step fails."""
    origin: str
    """The name of the plan's problem."""


class OutOfStepsError(Exception):
    """The limit on steps was reached."""


class RefutedError(Exception):
    """The system did something that the user's model does not predict."""

    def __init__(self, difference: Difference) -> None:
        self.difference = difference


@dataclass
class Logbook:
    """Sends each request to the simulator, and keeps and records just what that reports."""

    simulator: Simulator
    signature: Signature
    problems: Sequence[Problem]
    paths: Sequence[str]
    """The file of each problem, for the simulator."""
    model: Domain | None
    silent_failures: bool
    """The simulator may take a failure for a step that changes nothing, or the other way round."""
    ignored: Collection[str]
    most_steps: int | None
    folder: str | None
    """Where to record the trajectories."""
    on_step: Callable[[int], None]
    """This is called after each step, with the number of undetermined calls."""
    steps: int = 0
    failed: int = 0
    resets: int = 0
    request: str = ""
    """The last request, in words."""
    episodes: list[Episode] = field(default_factory=list)
    _outcomes: dict[object, tuple[State | None, SourceLocation]] = field(default_factory=dict)
    _readers: dict[int, AnswerReader] = field(default_factory=dict)

    @property
    def trajectories(self) -> list[Trajectory]:
        return [episode.trajectory for episode in self.episodes]

    def oblige(self, request: Reset | Try) -> State | Trajectory:
        """Answer a request of the explorer."""
        if isinstance(request, Try):
            return self.for_learning(self._try(request))
        start = replace(self.problems[request.problem], init=self.reset(request.problem))
        self.episodes.append(Episode(request.problem, start))
        return start.init

    def reset(self, problem: int) -> State:
        """Reset the simulator, and check that it gives the same state as it did before."""
        self.request = f"the reset to {self.problems[problem].name}"
        self.resets += 1
        init = self._ask(self.simulator.reset, self.paths[problem], problem, None)
        if init is None:
            raise SimulatorError(f"the simulator, at {self.request}: it says that this failed")
        self._require_same_outcome(
            problem, init, SourceLocation(f"reset {self.resets}"), self.request
        )
        return init

    def step(self, problem: int, before: State, call: Call) -> State | None:
        """Try a call in the simulator, which is in this state of this problem. Nothing is kept."""
        if self.steps == self.most_steps:
            raise OutOfStepsError
        self.request = f"step {self.steps + 1}, {call}"
        after = self._ask(self.simulator.step, str(call), problem, before)
        self.steps += 1
        if after is None:
            self.failed += 1
        return after

    def comparable(self, before: State, after: State | None) -> State | None:
        """Return an outcome for comparing. With silent failures, a failure is no change."""
        return before if after is None and self.silent_failures else after

    def for_learning(self, run: Trajectory) -> Trajectory:
        """Return a trajectory for learning. With silent failures, a failure is a step in doubt."""
        if not self.silent_failures:
            return run
        steps = []
        for event in run.events():
            if isinstance(event, Failure):
                event = Step(event.state, event.call, event.state, event.location, in_doubt=True)
            steps.append(event)
        return replace(run, steps=tuple(steps), failures=())

    def _try(self, request: Try) -> Trajectory:
        """Try a call, keep and record its outcome, and hold that against what is known."""
        call = request.call
        episode = self.episodes[-1]
        before = episode.state
        after = self.step(episode.problem, before, call)
        place = self._next_place(episode)
        if after is None:
            episode.failures.append(Failure(before, call, place, len(episode.steps)))
            run = Trajectory(episode.start.objects, before, (), (Failure(before, call, place),))
        else:
            in_doubt = self.silent_failures and after == before
            episode.steps.append(Step(before, call, after, place, in_doubt))
            run = Trajectory.of_step(episode.start.objects, episode.steps[-1])
        if episode.file:
            append_steps(episode.file, run)
        self.on_step(request.undetermined_calls)

        key = (episode.problem, before, call)
        outcome = self.comparable(before, after)
        self._require_same_outcome(key, outcome, place, f"{call}, from one state,")
        if self.first_refuting(run) is not None:
            *_, attempt = attempts_of(episode.trajectory)
            raise self.refutation(attempt, episode.problem)
        return run

    def first_refuting(self, run: Trajectory) -> Attempt | None:
        """Return the first attempt on which the user's model is wrong, if there is one."""
        if self.model is None:
            return None
        for attempt in attempts_of(run):
            if self._predicted(attempt) != self.comparable(attempt.before, attempt.after):
                return attempt
        return None

    def refutation(self, attempt: Attempt, problem: int) -> RefutedError:
        """Return the error that ends the run, for an attempt on which the model is wrong."""
        difference = Difference(
            run=attempt.run,
            plan=attempt.plan,
            state=attempt.before,
            system=self.comparable(attempt.before, attempt.after),
            model=self._predicted(attempt),
            origin=self.problems[problem].name,
        )
        return RefutedError(difference)

    def _predicted(self, attempt: Attempt) -> State | None:
        """Return the outcome that the user's model gives for an attempt."""
        assert self.model is not None
        world = World(self.signature, attempt.run.objects)
        after = world.outcome(self.model, attempt.call, attempt.before)
        return self.comparable(attempt.before, after)

    def saved(self) -> str | None:
        """Return a folder that has the steps so far, if there are any. With no record, make one."""
        episodes = [episode for episode in self.episodes if episode.steps or episode.failures]
        if not episodes:
            return None
        if self.folder is None:
            self.folder = tempfile.mkdtemp(prefix="explored-steps-")
            for number, episode in enumerate(episodes, 1):
                write_episode(self.folder, self.signature, episode, number, self.ignored)
        return self.folder

    def _ask(
        self, method: Callable[[str], Answer], argument: str, problem: int, before: State | None
    ) -> State | None:
        """Send one request to the simulator, and return the next state, or None for a failure."""
        if problem not in self._readers:
            objects = self.problems[problem].objects
            self._readers[problem] = AnswerReader(self.signature, objects, self.ignored)
        try:
            return self._readers[problem].outcome(method(argument), before)
        except SilenceError:
            raise
        except (Exception, SystemExit) as error:
            cause = error.cause if isinstance(error, InputError) else f"it raised {error!r}"
            raise SimulatorError(f"the simulator, at {self.request}: {cause}") from error

    def _require_same_outcome(
        self, key: object, outcome: State | None, place: SourceLocation, what: str
    ) -> None:
        """Remember the first outcome for a key, and raise if a later one differs."""
        first, first_place = self._outcomes.setdefault(key, (outcome, place))
        if first != outcome:
            raise two_outcomes(what, (first, outcome), (first_place, place))

    def _next_place(self, episode: Episode) -> SourceLocation:
        """Return where the last step will be kept. An episode's first step makes its files."""
        if self.folder is None:
            return SourceLocation(f"step {self.steps}")
        if not episode.file:
            write_episode(self.folder, self.signature, episode, len(self.episodes), self.ignored)
        return episode.next_place


def two_outcomes(
    what: str,
    outcomes: tuple[State | None, State | None],
    places: tuple[SourceLocation, SourceLocation],
    cause: str = NOT_DETERMINISTIC,
) -> NondeterminismError:
    """Return the error for a request that had these two outcomes, at these two places."""
    one, other = outcomes
    how = "one fails"
    if one is not None and other is not None:
        how = f"they differ on {' '.join(map(str, sorted(one ^ other)))}"
    where = f"at {places[0]} and at {places[1]}"
    message = f"{what} has two different outcomes, {where}: {how}. {cause}"
    return NondeterminismError(message, places)
