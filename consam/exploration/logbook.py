"""Act in the simulator on the worker's behalf. Check each answer, and keep it as it comes."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from consam.exploration.loop import Reset, Try
from consam.exploration.simulators import Answer, SilenceError, Simulator, SimulatorError
from consam.formats.ground import GroundReader
from consam.formats.output import write_file
from consam.formats.pddl_writer import format_problem
from consam.formats.text import clean
from consam.formats.trajectories import format_trajectory
from consam.reference.errors import InputError, NondeterminismError, Place
from consam.reference.logic import Atom
from consam.reference.model import (
    Call,
    Domain,
    Failure,
    Problem,
    Signature,
    State,
    Step,
    Trajectory,
)
from consam.reference.semantics import World

_CLOSING = b")\n"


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


def first_difference(model: Domain, run: Trajectory, origin: str) -> Difference | None:
    world = World(model.signature, run.objects)
    events = [(f.position, f.state, f.call, None) for f in run.failures]
    for i, state, call, after in sorted(
        [*events, *((i, *step[:3]) for i, step in enumerate(run.steps))], key=lambda event: event[0]
    ):
        if (predicted := world.outcome(model, call, state)) != after:
            plan = (*(step.call for step in run.steps[:i]), call)
            return Difference(run, plan, state, after, predicted, origin)
    return None


@dataclass
class _Episode:
    """All from one reset to the next."""

    problem: int
    init: State
    steps: list[Step] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    file: str = ""

    @property
    def state(self) -> State:
        return self.steps[-1].after if self.steps else self.init


@dataclass
class Logbook:
    simulator: Simulator
    signature: Signature
    problems: Sequence[Problem]
    paths: Sequence[str]
    model: Domain | None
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
    _episodes: list[_Episode] = field(default_factory=list)
    _outcomes: dict[object, tuple[State | None, Place]] = field(default_factory=dict)
    _atoms: dict[tuple[int, str], Atom | None] = field(default_factory=dict)

    @property
    def trajectories(self) -> list[Trajectory]:
        return [self._trajectory(episode) for episode in self._episodes]

    def oblige(self, request: Reset | Try) -> State | Trajectory:
        return self._reset(request.problem) if isinstance(request, Reset) else self._try(request)

    def _reset(self, problem: int) -> State:
        self.request, self.resets = f"the reset to {self.problems[problem].name}", self.resets + 1
        if (init := self._ask(self.simulator.reset, self.paths[problem], problem)) is None:
            raise SimulatorError(f"the simulator, at {self.request}: it says that this failed")
        self._remember(problem, init, Place(f"reset {self.resets}"), self.request)
        self._episodes.append(_Episode(problem, init))
        return init

    def _try(self, request: Try) -> Trajectory:
        if self.steps == self.most_steps:
            raise OutOfStepsError
        call, episode = request.call, self._episodes[-1]
        self.request, before = f"step {self.steps + 1}, {call}", episode.state
        after = self._ask(self.simulator.step, str(call), episode.problem)
        self.steps, self.failed = self.steps + 1, self.failed + (after is None)
        place = self._place(episode)
        run = Trajectory(self.problems[episode.problem].objects, before, ())
        if after is None:
            episode.failures.append(failure := Failure(before, call, place, len(episode.steps)))
            run = replace(run, failures=(failure,))
        else:
            episode.steps.append(step := Step(before, call, after, place))
            run = replace(run, steps=(step,))
        self._record(episode, run)
        self.on_step(request.open_calls)
        self._remember((episode.problem, before, call), after, place, f"{call}, from one state,")
        if self.model and first_difference(self.model, run, ""):
            found = first_difference(
                self.model, self._trajectory(episode), self.problems[episode.problem].name
            )
            assert found
            raise RefutedError(found)
        return run

    def _trajectory(self, episode: _Episode) -> Trajectory:
        objects = self.problems[episode.problem].objects
        return Trajectory(objects, episode.init, tuple(episode.steps), tuple(episode.failures))

    def _ask(self, method: Callable[[str], Answer], argument: str, problem: int) -> State | None:
        try:
            return self._state(method(argument), problem)
        except SilenceError:
            raise
        except (Exception, SystemExit) as error:
            cause = error.cause if isinstance(error, InputError) else f"it raised {error!r}"
            raise SimulatorError(f"the simulator, at {self.request}: {cause}") from error

    def _state(self, answer: object, problem: int) -> State | None:
        if isinstance(answer, Mapping) and answer.get("failed") is True:
            return None
        atoms = answer.get("state", answer) if isinstance(answer, Mapping) else answer
        if answer is not None and (
            not isinstance(atoms, Iterable) or isinstance(atoms, str | Mapping)
        ):
            raise SimulatorError(f"expected a state or a failure, found {str(answer)[:80]}")
        if not isinstance(atoms, Iterable):
            return None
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
            how = "one fails"
            if first is not None and outcome is not None:
                how = f"they differ on {' '.join(map(str, sorted(first ^ outcome)))}"
            raise NondeterminismError(
                f"{what} has two different outcomes, at {earlier} and at {place}: {how}. The "
                "system is not deterministic, or its states leave something out",
                [earlier, place],
            )

    def _place(self, episode: _Episode) -> Place:
        if self.folder is None:
            return Place(f"step {self.steps}")
        if not episode.file:
            stems = (os.path.join(self.folder, f"{n:05}") for n in count(len(self._episodes)))
            stem = next(
                s
                for s in stems
                if not any(os.path.lexists(s + e) for e in (".pddl", ".trajectory"))
            )
            problem = replace(self.problems[episode.problem], name="explored", init=episode.init)
            write_file(f"{stem}.pddl", format_problem(problem, self.signature))
            episode.file = f"{stem}.trajectory"
            write_file(episode.file, format_trajectory(self._trajectory(episode)))
        return Place(episode.file, 2 + 2 * (len(episode.steps) + len(episode.failures)))

    def _record(self, episode: _Episode, run: Trajectory) -> None:
        """One write puts the step in the place of the closing line, so the file is always whole."""
        if episode.file:
            with open(episode.file, "r+b", buffering=0) as file:
                file.seek(-len(_CLOSING), os.SEEK_END)
                file.write(format_trajectory(run).partition("\n")[2].encode())
