"""Act in the simulator on the worker's behalf. Check each answer, and keep it as it comes."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from consam.exploration.explorer import Reset, Try
from consam.exploration.record import Episode, Record
from consam.exploration.simulators import Answer, SilenceError, Simulator, SimulatorError
from consam.formats.ground import GroundReader
from consam.formats.text import clean
from consam.reference.errors import InputError, NondeterminismError, Place
from consam.reference.logic import Atom
from consam.reference.model import Call, Domain, Problem, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import Failure, Step, Trajectory

NOT_DETERMINISTIC = "The system is not deterministic, or its states leave something out"


class Event(NamedTuple):
    """A step or a failure, with the calls that led to it from the start of its trajectory."""

    run: Trajectory
    position: int
    """How many steps came before it."""
    call: Call
    after: State | None
    place: Place

    @property
    def before(self) -> State:
        return self.run.steps[self.position - 1].after if self.position else self.run.init

    @property
    def plan(self) -> tuple[Call, ...]:
        return (*(step.call for step in self.run.steps[: self.position]), self.call)


def events_of(run: Trajectory) -> Iterator[Event]:
    """In the order in which they happened."""
    failures = [Event(run, f.position, f.call, None, f.place) for f in run.failures]
    steps = [Event(run, i, step.call, step.after, step.place) for i, step in enumerate(run.steps)]
    yield from sorted([*failures, *steps], key=lambda event: event.position)


@dataclass(frozen=True)
class Difference:
    """A plan on whose last step the system and the model disagree. None is a step that fails."""

    run: Trajectory
    plan: tuple[Call, ...]
    state: State
    system: State | None
    model: State | None
    origin: str


class OutOfStepsError(Exception):
    pass


class RefutedError(Exception):
    def __init__(self, difference: Difference) -> None:
        self.difference = difference


@dataclass
class Logbook:
    simulator: Simulator
    signature: Signature
    problems: Sequence[Problem]
    paths: Sequence[str]
    model: Domain | None
    silent_failures: bool
    """Then a failure counts as a step with no change, since glue may take the one for the other."""
    most_steps: int | None
    folder: str | None
    """Where to record the trajectories."""
    on_step: Callable[[int], None]
    """It is told how many calls are open."""
    steps: int = 0
    failed: int = 0
    resets: int = 0
    request: str = ""
    """The last one, for messages."""
    episodes: list[Episode] = field(default_factory=list)
    _outcomes: dict[object, tuple[State | None, Place]] = field(default_factory=dict)
    _atoms: dict[tuple[int, str], Atom | None] = field(default_factory=dict)

    @property
    def trajectories(self) -> list[Trajectory]:
        return [episode.trajectory for episode in self.episodes]

    def oblige(self, request: Reset | Try) -> State | Trajectory:
        if isinstance(request, Try):
            return self._try(request)
        start = replace(self.problems[request.problem], init=self.reset(request.problem))
        self.episodes.append(Episode(request.problem, start))
        return start.init

    def reset(self, problem: int) -> State:
        self.request, self.resets = f"the reset to {self.problems[problem].name}", self.resets + 1
        if (init := self._ask(self.simulator.reset, self.paths[problem], problem, None)) is None:
            raise SimulatorError(f"the simulator, at {self.request}: it says that this failed")
        self._remember(problem, init, Place(f"reset {self.resets}"), self.request)
        return init

    def step(self, problem: int, before: State, call: Call) -> State | None:
        """Ask the simulator, which is in this state of this problem. Nothing is recorded."""
        if self.steps == self.most_steps:
            raise OutOfStepsError
        self.request = f"step {self.steps + 1}, {call}"
        after = self._ask(self.simulator.step, str(call), problem, before)
        self.steps, self.failed = self.steps + 1, self.failed + (after is None)
        return self.as_seen(before, after)

    def as_seen(self, before: State, after: State | None) -> State | None:
        return before if after is None and self.silent_failures else after

    def _try(self, request: Try) -> Trajectory:
        call, episode = request.call, self.episodes[-1]
        before = episode.state
        after = self.step(episode.number, before, call)
        place, run = self._place(episode), Trajectory(episode.start.objects, before, ())
        if after is None:
            episode.failures.append(failure := Failure(before, call, place, len(episode.steps)))
            run = replace(run, failures=(failure._replace(position=0),))
        else:
            episode.steps.append(step := Step(before, call, after, place))
            run = replace(run, steps=(step,))
        if self.folder is not None:
            self._record(self.folder).append(episode, run)
        self.on_step(request.undetermined_calls)
        self._remember((episode.number, before, call), after, place, f"{call}, from one state,")
        if self.first_refuting(run) and (event := self.first_refuting(episode.trajectory)):
            raise self.refutation(event, episode.number)
        return run

    def first_refuting(self, run: Trajectory) -> Event | None:
        """The first event on which the model is wrong."""
        events = events_of(run) if self.model else ()
        return next(
            (e for e in events if self._predicted(e) != self.as_seen(e.before, e.after)), None
        )

    def refutation(self, event: Event, problem: int) -> RefutedError:
        outcomes, origin = (event.after, self._predicted(event)), self.problems[problem].name
        return RefutedError(Difference(event.run, event.plan, event.before, *outcomes, origin))

    def _predicted(self, event: Event) -> State | None:
        assert self.model
        world = World(self.signature, event.run.objects)
        return self.as_seen(event.before, world.outcome(self.model, event.call, event.before))

    def saved(self) -> str | None:
        """A folder that has every step so far. With no record, a new one is made."""
        episodes = [episode for episode in self.episodes if episode.steps or episode.failures]
        if self.folder is None and episodes:
            self.folder = tempfile.mkdtemp(prefix="explored-steps-")
            for number, episode in enumerate(episodes, 1):
                self._record(self.folder).write(episode, number)
        return self.folder if episodes else None

    def _record(self, folder: str) -> Record:
        return Record(folder, self.signature, sure_of_successes=not self.silent_failures)

    def _ask(
        self, method: Callable[[str], Answer], argument: str, problem: int, before: State | None
    ) -> State | None:
        try:
            return self._outcome(method(argument), problem, before)
        except SilenceError:
            raise
        except (Exception, SystemExit) as error:
            cause = error.cause if isinstance(error, InputError) else f"it raised {error!r}"
            raise SimulatorError(f"the simulator, at {self.request}: {cause}") from error

    def _outcome(self, answer: Answer, problem: int, before: State | None) -> State | None:
        if not isinstance(answer, Mapping):
            return None if answer is None else self._state(answer, problem)
        if answer.get("failed") is not True:
            return self._state(answer.get("state") if "state" in answer else answer, problem)
        if before is not None and answer.get("state") is not None:
            for atom in sorted(before ^ self._state(answer["state"], problem))[:1]:
                raise SimulatorError(
                    f"it says that the step failed, and yet {atom} changes. The protocol asks "
                    "that a failed step leaves the state as it was"
                )
        return None

    def _state(self, atoms: object, problem: int) -> State:
        if not isinstance(atoms, Iterable) or isinstance(atoms, str | Mapping):
            raise SimulatorError(f"expected a state or a failure, found {str(atoms)[:80]}")
        return frozenset(filter(None, (self._atom(str(text), problem) for text in atoms)))

    def _atom(self, text: str, problem: int) -> Atom | None:
        """None for an atom of a derived predicate."""
        if (problem, text) not in self._atoms:
            found = re.fullmatch(r"\s*\(([^()]*[^()\s][^()]*)\)\s*", clean(text, pddl=False))
            if not found:
                raise SimulatorError(f"expected an atom such as (at a b), found {text[:80]!r}")
            words, reader = (
                found[1].split(),
                GroundReader(self.signature, self.problems[problem].objects),
            )
            try:
                self._atoms[problem, text] = (
                    None if words[0] in self.signature.derived else reader.atom(words, 0)
                )
            except InputError as error:
                raise SimulatorError(f"its state has {text[:80]}: {error.cause}") from None
        return self._atoms[problem, text]

    def _remember(self, key: object, outcome: State | None, place: Place, what: str) -> None:
        first, earlier = self._outcomes.setdefault(key, (outcome, place))
        if first != outcome:
            raise two_outcomes(what, (first, outcome), (earlier, place))

    def _place(self, episode: Episode) -> Place:
        if self.folder is None:
            return Place(f"step {self.steps}")
        if not episode.file:
            self._record(self.folder).write(episode, len(self.episodes))
        return Place(episode.file, 2 + 2 * (len(episode.steps) + len(episode.failures)))


def two_outcomes(
    what: str,
    outcomes: tuple[State | None, State | None],
    places: tuple[Place, Place],
    cause: str = NOT_DETERMINISTIC,
) -> NondeterminismError:
    one, two = outcomes
    how = "one fails"
    if one is not None and two is not None:
        how = f"they differ on {' '.join(map(str, sorted(one ^ two)))}"
    where = f"at {places[0]} and at {places[1]}"
    return NondeterminismError(
        f"{what} has two different outcomes, {where}: {how}. {cause}", places
    )
