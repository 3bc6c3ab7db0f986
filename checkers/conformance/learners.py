"""Run someone else's learner, a command or a Python function, on files that we write."""

import inspect
import os
import tempfile
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from consam.formats.pddl_writer import format_problem, format_signature
from consam.formats.text import read_text
from consam.formats.trajectories import format_trajectory
from consam.reference.errors import AssumptionError, InputError, unknown
from consam.reference.learning.settings import Settings
from consam.reference.model import Problem, Signature, Trajectory
from consam.system.deadline import Deadline
from consam.system.processes import MAX_OUTPUT_BYTES, Template, run

Function = Callable[..., object]
"""`learn(domain_path, trajectory_paths, n, k)` gives PDDL text, or None to reject the data."""

DIALECTS = {"sam": (".trajectory", ".pddl"), "amlgym": ("_traj", "_prob.pddl")}
"""How the names of a trajectory and its problem end."""

_PLACEHOLDERS = ("domain", "trajectories", "n", "k", "output", "disjunctive")


class Answer(NamedTuple):
    """A model's text; or why there is none."""

    model: str | None = None
    trouble: str = ""
    rejected: bool = False


@dataclass(frozen=True)
class Learner:
    program: Template | Function
    dialect: str = "sam"
    timeout: float = 60
    """Seconds for one run of a command."""

    @staticmethod
    def of(learner: str | Function, dialect: str = "sam", timeout: float = 60) -> "Learner":
        check_dialect(dialect)
        program = Template.parse(learner, _PLACEHOLDERS) if isinstance(learner, str) else learner
        return Learner(program, dialect, timeout)

    def supports(self, settings: Settings) -> bool:
        """A learner asks for disjunctive antecedents by having a place for the switch."""
        if not settings.disjunctive:
            return True
        if isinstance(self.program, Template):
            return "disjunctive" in self.program.placeholders
        return "disjunctive" in inspect.signature(self.program).parameters

    def learn(
        self,
        signature: Signature,
        trajectories: Iterable[Trajectory],
        settings: Settings,
        hash_seed: int = 0,
        cancel: threading.Event | None = None,
    ) -> Answer:
        files, names = learner_files(signature, trajectories, self.dialect)
        with tempfile.TemporaryDirectory(prefix="consam-", ignore_cleanup_errors=True) as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, "utf-8")
            domain, output, *paths = (
                os.path.join(folder, name) for name in ("domain.pddl", "learned.pddl", *names)
            )
            if not isinstance(self.program, Template):
                return _call(self.program, domain, paths, settings)
            values: dict[str, str | list[str]] = {
                "domain": domain,
                "trajectories": paths,
                "n": str(settings.n),
                "k": str(settings.k),
                "output": output,
                "disjunctive": ["--disjunctive"] * settings.disjunctive,
            }
            argv, env = self.program.fill(values), {"PYTHONHASHSEED": str(hash_seed)}
            done = run(argv, Deadline(self.timeout), env=env, watch=output, cancel=cancel)
            if done.ending == "timed out":
                return Answer(trouble=f"it did not finish in {self.timeout:g} s")
            if done.ending == "flooded":
                return Answer(trouble=f"it wrote over {MAX_OUTPUT_BYTES // 2**20} MiB")
            if done.code:
                what = "rejected the data" if done.code == 1 else f"ended with status {done.code}"
                return Answer(None, f"it {what}: {done.last_words}".rstrip(": "), done.code == 1)
            return _read(output) if "output" in self.program.placeholders else Answer(done.stdout)


def check_dialect(dialect: str) -> None:
    if dialect not in DIALECTS:
        raise InputError(unknown("dialect", dialect, DIALECTS))


def _call(function: Function, domain: str, paths: list[str], settings: Settings) -> Answer:
    switch = {"disjunctive": True} if settings.disjunctive else {}
    try:
        model = function(domain, paths, settings.n, settings.k, **switch)
    except AssumptionError:
        model = None
    except (Exception, SystemExit) as error:
        return Answer(trouble=f"it raised {error!r}")
    if model is None:
        return Answer(trouble="it rejected the data", rejected=True)
    return Answer(str(getattr(model, "content", model)))


def _read(output: str) -> Answer:
    if not os.path.isfile(output):
        return Answer(trouble="it wrote nothing to {output}")
    try:
        return Answer(read_text(output))
    except InputError as error:
        return Answer(trouble=f"its output is unreadable: {error.cause}")


def learner_files(
    signature: Signature, trajectories: Iterable[Trajectory], dialect: str
) -> tuple[dict[str, str], list[str]]:
    """The text of each file, and the names of those that are trajectories."""
    files, names = {"domain.pddl": format_signature(signature)}, []
    run_ending, problem_ending = DIALECTS[dialect]
    for i, trajectory in enumerate(trajectories, 1):
        names.append(f"{i:03}{run_ending}")
        files[names[-1]] = format_trajectory(trajectory, amlgym=dialect == "amlgym")
        problem = Problem(f"run{i}", trajectory.objects, trajectory.init)
        files[f"{i:03}{problem_ending}"] = format_problem(problem, signature)
    return files, names
