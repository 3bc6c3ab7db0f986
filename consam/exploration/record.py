"""Write the steps of an exploration to a folder, as they happen: a problem and a trajectory for
each reset.
"""

import os
from dataclasses import dataclass, field, replace
from itertools import count

from consam.formats.output import write_file
from consam.formats.pddl_writer import format_problem
from consam.formats.trajectories import format_trajectory
from consam.reference.model import Problem, Signature, State
from consam.reference.trajectories import Failure, Step, Trajectory

_CLOSING = b")\n"


@dataclass
class Episode:
    """All from one reset to the next."""

    number: int
    """The position of its problem."""
    start: Problem
    steps: list[Step] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    file: str = ""

    @property
    def state(self) -> State:
        return self.steps[-1].after if self.steps else self.start.init

    @property
    def trajectory(self) -> Trajectory:
        return Trajectory(
            self.start.objects, self.start.init, tuple(self.steps), tuple(self.failures)
        )


@dataclass(frozen=True)
class Record:
    folder: str
    signature: Signature
    sure_of_successes: bool
    """Then a step that changes nothing is marked as a success."""

    def write(self, episode: Episode, first_number: int) -> None:
        """Under the first number from that one on which is free."""
        stems = (os.path.join(self.folder, f"{number:05}") for number in count(first_number))
        stem = next(
            s for s in stems if not any(os.path.lexists(s + e) for e in (".pddl", ".trajectory"))
        )
        write_file(
            f"{stem}.pddl", format_problem(replace(episode.start, name="explored"), self.signature)
        )
        episode.file = f"{stem}.trajectory"
        write_file(episode.file, self._text(episode.trajectory))

    def append(self, episode: Episode, run: Trajectory) -> None:
        """One write puts the step in the place of the closing line, so the file is always whole."""
        with open(episode.file, "r+b", buffering=0) as file:
            file.seek(-len(_CLOSING), os.SEEK_END)
            file.write(self._text(run).partition("\n")[2].encode())

    def _text(self, run: Trajectory) -> str:
        return format_trajectory(run, mark_unchanged=self.sure_of_successes)
