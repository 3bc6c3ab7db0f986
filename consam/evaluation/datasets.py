"""Read a folder of problems into memory, so that a worker needs no access to our disk."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.plans import follow_plan
from consam.formats.text import Path as PathLike
from consam.formats.text import Text, read_text
from consam.reference.errors import InputError
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.simulation.plans import reaches_goal


class Task(NamedTuple):
    """A problem, and a plan for it in the real domain."""

    name: str
    problem: Text
    plan: tuple[str, ...] | None


@dataclass(frozen=True)
class Dataset:
    """A real domain, and the problems on which its learned models are trained and tested."""

    name: str
    domain: Text
    real: Domain
    tasks: tuple[Task, ...]
    files: tuple[Path, ...]


def read_datasets(folders: Iterable[PathLike]) -> list[Dataset]:
    """Read the datasets. Each folder holds `domain.pddl`, or folders that do."""
    found: dict[Path, Path] = {}
    for folder in map(Path, folders):
        inside = [*folder.glob("domain.pddl")] or sorted(folder.glob("*/domain.pddl"))
        if not inside:
            raise InputError("expected a folder with domain.pddl and problems", str(folder))
        found |= {file.parent.resolve(): file.parent for file in inside}
    if not found:
        raise InputError("no folders were given")
    names = [path.name for path in found]
    return [
        _read(folder, path.name if names.count(path.name) == 1 else str(folder))
        for path, folder in found.items()
    ]


def _read(folder: Path, name: str) -> Dataset:
    def text(path: Path) -> Text:
        return Text(read_text(path), str(path))

    files = [folder / "domain.pddl"]
    domain = text(files[0])
    real = read_domain(domain)
    tasks = []
    for path in sorted(set(folder.glob("[!.]*.pddl")) - {files[0]}):
        source = text(path)
        problem = read_problem(source, domain)
        plan = None
        files.append(path)
        plan_file = path.with_suffix(".plan")
        if plan_file.exists():
            files.append(plan_file)
            steps = follow_plan(plan_file, real, problem)
            if not reaches_goal(World(real.signature, problem.objects), problem, steps):
                raise InputError("the plan does not reach its problem's goal", str(plan_file))
            plan = tuple(str(step.call) for step in steps)
        tasks.append(Task(path.stem, source, plan))
    return Dataset(name, domain, real, tuple(tasks), tuple(files))


def split(tasks: Sequence[Task], folds: int, seed: int) -> Iterator[tuple[list[Task], list[Task]]]:
    """Yield the training and the test tasks of each fold. Every task is tested once."""
    rng = Random(seed)
    order = rng.sample(tasks, len(tasks))
    for fold in range(folds):
        rest = [task for position, task in enumerate(order) if position % folds != fold]
        yield rng.sample(rest, len(rest)), order[fold::folds]
