"""Find trajectory files and the problems that list their objects, and stream them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from consam.formats.declarations import WrongKindError
from consam.formats.pddl_reader import read_objects
from consam.formats.text import Path, Source
from consam.formats.trajectories import read_trajectory
from consam.reference.errors import InputError
from consam.reference.model import Objects, Signature, Trajectory
from consam.system.progress import Progress, silent

Run = tuple[Source, Source | None]
"""A trajectory file, and its problem file if it has one."""

_PROBLEM_SUFFIX = {".trajectory": ".pddl", ".traj": ".pddl", "_traj": "_prob.pddl"}


def find_runs(paths: Iterable[Path], problems: Path | None = None) -> list[tuple[str, str | None]]:
    """Pair each trajectory with its problem. A folder stands for the trajectories in it."""
    if problems is not None and not os.path.isdir(problems):
        raise InputError("--problems wants a folder", os.fspath(problems))
    files = [file for path in paths for file in _files(os.fspath(path))]
    if not files:
        raise InputError("no trajectories were given")
    return [(file, _problem_of(file, problems)) for file in sorted(set(files))]


def _files(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    found = [
        os.path.join(folder, name)
        for folder, _, names in os.walk(path)
        for name in names
        if name.lower().removesuffix(".gz").endswith(tuple(_PROBLEM_SUFFIX)) and name[0] != "."
    ]
    if not found:
        raise InputError("the folder holds no *.trajectory, *.traj or *_traj file", path)
    return found


def _problem_of(file: str, problems: Path | None) -> str | None:
    folder, name = os.path.split(file)
    name = name[:-3] if name.lower().endswith(".gz") else name
    names = (name[: -len(a)] + b for a, b in _PROBLEM_SUFFIX.items() if name.lower().endswith(a))
    wanted = next(names, os.path.splitext(name)[0] + ".pddl")
    folders = [folder] if problems is None else [os.fspath(problems), folder]
    options = (os.path.join(f, wanted + zipped) for f in folders for zipped in ("", ".gz"))
    found = next((path for path in options if path != file and os.path.isfile(path)), None)
    if found is None and problems is not None and os.path.exists(file):
        raise InputError(f"its problem, {wanted}, is not in {os.fspath(problems)}", file)
    return found


@dataclass(frozen=True)
class Corpus:
    """Trajectories that are read one at a time, each time that they are iterated."""

    signature: Signature
    runs: Sequence[Run]
    exact_types: bool = False
    foreign_actions: bool = False
    progress: Progress = silent

    def __iter__(self) -> Iterator[Trajectory]:
        for trajectory, problem in self.progress(self.runs, "reading"):
            yield read_trajectory(
                trajectory,
                self.signature,
                self._objects(problem),
                exact_types=self.exact_types,
                foreign_actions=self.foreign_actions,
            )

    def _objects(self, problem: Source | None) -> Objects | None:
        try:
            return None if problem is None else read_objects(problem, self.signature)
        except WrongKindError:  # x.pddl beside x.trajectory is the domain
            return None
