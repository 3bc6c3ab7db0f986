"""Write the steps of an exploration to a folder as they happen, and read them in a later run.

A record has a problem and a trajectory for each reset.
"""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path as FilePath
from typing import NamedTuple

from consam.formats.corpus import is_trajectory_name
from consam.formats.output import write_file
from consam.formats.pddl_writer import format_problem
from consam.formats.text import Path
from consam.formats.training_data import TrainingData
from consam.formats.trajectories import format_trajectory
from consam.formats.trajectories.status import RECORDED_PROBLEM, record_header
from consam.formats.trajectories.validation import Validation
from consam.learning.settings import Settings
from consam.reference.errors import InputError, SourceLocation
from consam.reference.model import Problem, Signature, State
from consam.reference.trajectories import Failure, Step, Trajectory
from consam.system.wording import counted

_CLOSING = b")\n"
_PROBLEM_FILE = re.compile(r"\d{5,}\.pddl", re.IGNORECASE)


@dataclass
class Episode:
    """Holds all that the simulator reported from one reset to the next."""

    problem: int
    """The index of its problem."""
    start: Problem
    steps: list[Step] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    file: str = ""
    """Its trajectory's file, once it has one."""

    @property
    def state(self) -> State:
        return self.steps[-1].after if self.steps else self.start.init

    @property
    def trajectory(self) -> Trajectory:
        start = self.start
        return Trajectory(start.objects, start.init, tuple(self.steps), tuple(self.failures))

    @property
    def next_place(self) -> SourceLocation:
        """The line of its file for the next call. The header and the first state come first."""
        return SourceLocation(self.file, 3 + 2 * (len(self.steps) + len(self.failures)))


def write_episode(
    folder: str, signature: Signature, episode: Episode, first_number: int, ignored: Collection[str]
) -> None:
    """Write an episode's two files, under the first free number from `first_number` on."""
    stems = (os.path.join(folder, f"{number:05}") for number in count(first_number))
    stem = next(stem for stem in stems if not _is_taken(stem))
    problem = replace(episode.start, name=RECORDED_PROBLEM)
    write_file(f"{stem}.pddl", format_problem(problem, signature))
    steps = format_trajectory(episode.trajectory, mark_unchanged=True)
    write_file(f"{stem}.trajectory", f"{record_header(ignored)}\n{steps}")
    episode.file = f"{stem}.trajectory"


def _is_taken(stem: str) -> bool:
    return os.path.lexists(f"{stem}.pddl") or os.path.lexists(f"{stem}.trajectory")


def append_steps(file: str, run: Trajectory) -> None:
    """Add the steps of `run` to a recorded trajectory, or leave that as it was and raise.

    One write puts them in place of the closing line, so the file is whole before and after it.
    """
    _, _, steps = format_trajectory(run, mark_unchanged=True).partition("\n")
    unwritten = steps.encode()
    try:
        with open(file, "r+b", buffering=0) as stream:
            closing_at = stream.seek(-len(_CLOSING), os.SEEK_END)
            try:
                while unwritten:  # After a short write, the next one fails and says why.
                    written = stream.write(unwritten)
                    unwritten = unwritten[written:]
            finally:
                if unwritten:
                    stream.truncate(closing_at + len(_CLOSING))
                    os.pwrite(stream.fileno(), _CLOSING, closing_at)
    except OSError as error:
        raise InputError(f"cannot record the last step: {error.strerror}", file) from None


def require_apart(output: Path, folder: Path) -> None:
    """Refuse an output that would replace a part of the record, or be taken for one later."""
    target = FilePath(os.path.realpath(output))
    record = FilePath(os.path.realpath(folder))
    if record.is_relative_to(target):
        raise InputError("the output and --record need two different paths", os.fspath(output))
    has_a_records_name = is_trajectory_name(target.name) or _PROBLEM_FILE.fullmatch(target.name)
    if has_a_records_name and target.is_relative_to(record):
        cause = "this name belongs to the record in that folder; give the output another"
        raise InputError(cause, os.fspath(output))


class Earlier(NamedTuple):
    """Holds what earlier runs have left in a record."""

    runs: list[Trajectory]
    """The steps that this run can rely on."""
    files: list[Path]
    warnings: list[object]


def read_record(
    folder: Path | None, signature: Signature, settings: Settings, ignored: Collection[str]
) -> Earlier:
    """Read a record, and leave out each step that settles nothing under this run's promise."""
    if folder is None or not _holds_trajectories(folder):
        return Earlier([], [], [])
    validation = Validation(ignored, silent_failures=True)
    data = TrainingData(folder, None, validation)
    whole: list[Trajectory] = list(data.corpus(signature, False, exact_types=True))
    runs = [piece for run in whole for piece in _reliable_pieces(run, settings)]
    warnings: list[object] = list(data.warnings)
    left_out = count_events(whole) - count_events(runs)
    if left_out:
        warnings.append(
            f"{os.fspath(folder)}: left out {counted(left_out, 'recorded step')}, for which the "
            "record does not show whether or why it failed"
        )
    return Earlier(runs, data.files, warnings)


def _holds_trajectories(folder: Path) -> bool:
    return any(is_trajectory_name(name) for _, _, names in os.walk(folder) for name in names)


def _reliable_pieces(run: Trajectory, settings: Settings) -> list[Trajectory]:
    """Leave out the steps that would make the explorer rule out a call that the system permits.

    A step in doubt may have succeeded. That matters unless "exact" is only about changes. A call
    that failed among unlisted objects may have failed because of one of them.
    """

    def is_reliable(event: Step | Failure) -> bool:
        if isinstance(event, Failure):
            return run.objects_complete or not settings.quantifies
        return settings.silent_failures or not event.in_doubt

    return list(run.pieces(is_reliable))


def count_events(runs: Collection[Trajectory]) -> int:
    """Return the number of steps, with the failed ones."""
    return sum(len(run.steps) + len(run.failures) for run in runs)
