"""Find trajectory files and the problems that list their objects, and stream them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from consam.formats.diagnostics import Diagnostic
from consam.formats.pddl_reader import read_start
from consam.formats.sections import kinds_defined
from consam.formats.text import Path, Source, Text, clean, descriptor_of, load
from consam.formats.trajectories import TrajectoryReader
from consam.formats.trajectories.status import is_recorded_problem
from consam.reference.errors import InputError
from consam.reference.model import Objects, State
from consam.reference.trajectories import AnyTrajectory
from consam.system.progress import Progress, silent

Run = tuple[Source, Source | None]
"""A trajectory file, and its problem file if it has one."""

_PROBLEM_SUFFIX = {".trajectory": ".pddl", ".traj": ".pddl", "_traj": "_prob.pddl"}


def find_runs(
    paths: Iterable[Path], problems: Path | None = None, notes: list[Diagnostic] | None = None
) -> list[tuple[str, str | None]]:
    """Pair each trajectory with its problem. A folder stands for the trajectories in it."""
    if problems is not None and not os.path.isdir(problems):
        raise InputError("--problems wants a folder", os.fspath(problems))
    files = [
        f
        for path in paths
        for f in trajectories_in(os.fspath(path), [] if notes is None else notes)
    ]
    if not files:
        raise InputError("no trajectories were given")
    return [(file, problem_of(file, problems)) for file in sorted(set(files))]


def is_trajectory_name(name: str) -> bool:
    """Tell whether a file of this name is read as a trajectory, when its folder is given."""
    plain = name.lower().removesuffix(".gz")
    return not name.startswith(".") and plain.endswith(tuple(_PROBLEM_SUFFIX))


def trajectories_in(path: str, notes: list[Diagnostic]) -> list[str]:
    """Return the trajectory files that a path stands for, and add a note of any passed over."""
    if not os.path.isdir(path):
        return [path]
    found, others = [], []
    for folder, below, names in os.walk(path):
        for name in below:
            if os.path.islink(os.path.join(folder, name)):  # Such a link is not followed.
                others.append(os.path.relpath(os.path.join(folder, name), path))
        for name in (name for name in names if name[0] != "."):
            plain = name.lower().removesuffix(".gz")
            if is_trajectory_name(name):
                found.append(os.path.join(folder, name))
            elif not plain.endswith((".pddl", ".plan")):
                others.append(os.path.relpath(os.path.join(folder, name), path))
    shown = ", ".join(sorted(others)[:10])
    if len(others) > 10:
        shown += f" and {len(others) - 10} more"
    passed = f"passed over {shown}; to read one, name it" if others else ""
    if not found:
        cause = "the folder holds no *.trajectory, *.traj or *_traj file"
        raise InputError(f"{cause}; {passed}".rstrip("; "), path)
    if others:
        notes.append(Diagnostic(path, 0, 0, passed))
    return found


def problem_of(file: str, problems: Path | None) -> str | None:
    """Return the problem file that is named after a trajectory or a plan, if there is one."""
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

    reader: TrajectoryReader
    runs: Sequence[Run]
    progress: Progress = silent
    _pipes: dict[Source, Source] = field(default_factory=dict)

    def __iter__(self) -> Iterator[AnyTrajectory]:
        for trajectory, problem in self.progress(self.runs, "reading"):
            problem_text = None if problem is None else load(self._rereadable(problem))
            start = None if problem_text is None else self._start(problem_text)
            objects, init = start or (None, State())
            recorded = problem_text is not None and is_recorded_problem(problem_text)
            yield from self.reader.read(self._rereadable(trajectory), objects, init, recorded)

    def _rereadable(self, source: Source) -> Source:
        """Return a source that can be read again. A pipe cannot, so its text is kept."""
        if not isinstance(source, str) or (
            os.path.isfile(source) and descriptor_of(source) is None
        ):
            return source
        if source not in self._pipes:
            self._pipes[source] = load(source)
        return self._pipes[source]

    def _start(self, problem: Text) -> tuple[Objects, State] | None:
        """Return the objects and the initial state, or None if the file is not a problem."""
        try:
            return read_start(problem, self.reader.signature)
        except InputError:
            if kinds_defined(clean(problem.content, pddl=True)) == ["domain"]:
                return None  # x.pddl beside x.trajectory is the domain
            raise
