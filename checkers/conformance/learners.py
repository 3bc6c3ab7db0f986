"""Run someone else's learner, a command or a Python function, on files that we write."""

import inspect
import os
import traceback
from collections.abc import Iterable
from contextlib import chdir, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from consam.checkers.conformance.arguments import (
    Function,
    arguments_for,
    options_in_use,
    require_callable,
)
from consam.checkers.conformance.isolation import isolate
from consam.formats.pddl_writer import format_problem, format_signature
from consam.formats.text import read_text
from consam.formats.trajectories import format_trajectory
from consam.learning.settings import Settings
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import InputError
from consam.reference.model import Problem, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import AnyTrajectory, PartialState
from consam.system.deadline import Deadline
from consam.system.process_group import process_group
from consam.system.processes import MAX_OUTPUT_BYTES, Finished, Template, run
from consam.system.wording import unknown

DIALECTS = {
    "sam": (".trajectory", ".pddl"),
    "amlgym": ("_traj", "_prob.pddl"),
    "offlam": ("_traj", "_prob.pddl"),
}
"""How the names of a trajectory and its problem end."""

_PLACEHOLDERS = (
    "domain",
    "trajectories",
    "n",
    "k",
    "output",
    "disjunctive",
    "clauses",
    "universal",
    "partial",
)


class Answer(NamedTuple):
    """Holds the text of a learner's model, or why there is none."""

    model: str | None = None
    trouble: str = ""
    rejected: bool = False
    crashed: bool = False
    stdout: str = ""
    stderr: str = ""


@dataclass(frozen=True)
class Learner:
    """The learner under test: a command or a Python function, and how to call it."""

    program: Template | Function
    dialect: str = "sam"
    timeout: float = 60
    """Seconds for one run of a command."""

    isolated: bool = False
    """Each run has a fresh working directory."""

    @staticmethod
    def of(
        learner: str | Function, dialect: str = "sam", timeout: float = 60, isolated: bool = False
    ) -> "Learner":
        check_dialect(dialect)
        program = Template.parse(learner, _PLACEHOLDERS) if isinstance(learner, str) else learner
        if not isinstance(program, Template):
            require_callable(program)
        return Learner(program, dialect, timeout, isolated)

    def takes(self, option: str) -> bool:
        """Say whether the learner has a placeholder, or a parameter, for this option."""
        if isinstance(self.program, Template):
            return option in self.program.placeholders
        return option in inspect.signature(self.program).parameters

    def lacks(self, settings: Settings) -> str:
        """Say why it cannot be given these settings. With k above 0, --universal is only a help."""
        for option in options_in_use(settings):
            if self.takes(option) or (option == "universal" and settings.k):
                continue
            if isinstance(self.program, Template):
                return f"the command has no {{{option}}}"
            return f"the function has no parameter '{option}'"
        return ""

    def learn(
        self,
        signature: Signature,
        trajectories: Iterable[AnyTrajectory],
        settings: Settings,
        hash_seed: int = 0,
    ) -> Answer:
        files, names = learner_files(signature, trajectories, self.dialect)
        with process_group() as members:
            folder = members.scratch
            for name, text in files.items():
                Path(folder, name).write_text(text, "utf-8")
            domain, output, work, *paths = (
                os.path.join(folder, name)
                for name in ("domain.pddl", "learned.pddl", "work", *names)
            )
            if self.isolated:
                os.mkdir(work)
            if not isinstance(self.program, Template):
                with chdir(work) if self.isolated else nullcontext():
                    return _call(self.program, domain, paths, settings)
            argv = self.program.fill(placeholders(domain, paths, output, settings))
            argv, env = isolate(argv, work) if self.isolated else (argv, {})
            env, cwd = env | {"PYTHONHASHSEED": str(hash_seed)}, work if self.isolated else None
            done = run(argv, Deadline(self.timeout), cwd=cwd, env=env, watch=output)
            answer = self._failure(done, folder) or (
                _read(output) if "output" in self.program.placeholders else Answer(done.stdout)
            )
            return answer._replace(stdout=done.stdout, stderr=done.stderr)

    def _failure(self, done: Finished, folder: str) -> Answer | None:
        if done.ending == "timed out":
            return Answer(trouble=f"it did not finish in {self.timeout:g} s")
        if done.ending == "flooded":
            return Answer(trouble=f"it wrote over {MAX_OUTPUT_BYTES // 2**20} MiB")
        if not done.code:
            return None
        crashed = done.crashed or done.code != 1
        what = f"ended with status {done.code}" if crashed else "rejected the data"
        said = "\n".join(done.last_lines).replace(folder + os.sep, "")
        return Answer(None, f"it {what}: {said}" if said else f"it {what}", done.code == 1, crashed)


def placeholders(
    domain: str, paths: list[str], output: str, settings: Settings
) -> dict[str, str | list[str]]:
    return {
        "domain": domain,
        "trajectories": paths,
        "n": str(settings.n),
        "k": str(settings.k),
        "clauses": str(settings.clauses),
        "output": output,
        "disjunctive": ["--disjunctive"] if settings.disjunctive else [],
        "partial": ["--partial"] if settings.partial else [],
        "universal": [
            word
            for action, types in sorted(settings.universal.items())
            for word in ("--universal", f"{action}={','.join(types)}")
        ],
    }


def check_dialect(dialect: str) -> None:
    if dialect not in DIALECTS:
        raise InputError(unknown("dialect", dialect, DIALECTS))


def _call(function: Function, domain: str, paths: list[str], settings: Settings) -> Answer:
    positional, keywords = arguments_for(function, domain, paths, settings)
    try:
        model = function(*positional, **keywords)
    except AssumptionError:
        model = None
    except (Exception, SystemExit) as error:
        return Answer(trouble=f"it raised {error!r}", crashed=True, stderr=traceback.format_exc())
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
    signature: Signature, trajectories: Iterable[AnyTrajectory], dialect: str
) -> tuple[dict[str, str], list[str]]:
    """Return the text of each file, and the names of those that are trajectories."""
    files, names = {"domain.pddl": format_signature(signature)}, []
    run_ending, problem_ending = DIALECTS[dialect]
    for i, trajectory in enumerate(trajectories, 1):
        names.append(f"{i:03}{run_ending}")
        listed = World(signature, trajectory.objects).atoms() if dialect == "offlam" else []
        files[names[-1]] = format_trajectory(trajectory, dialect, listed)
        init = trajectory.init
        seen_true = init.true if isinstance(init, PartialState) else init
        problem = Problem(f"run{i}", trajectory.objects, seen_true)
        files[f"{i:03}{problem_ending}"] = format_problem(problem, signature)
    return files, names
