"""One call of an outside planner: Fast Downward, or any command."""

import importlib.util
import math
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import read_plan
from consam.reference.errors import InputError
from consam.reference.model import Call, Domain, Problem
from consam.system.deadline import Deadline
from consam.system.processes import Template, run

Status = Literal["solved", "unsolvable", "timed out", "out of memory", "failed"]

LAZY_GREEDY = "let(f,ff(),let(c,cea(),lazy_greedy([f,c],preferred=[f,c])))"
"""The paper's search, with the FF and context-enhanced additive heuristics."""

SEARCHES = (
    "let(c,cea(),lazy(alt([single(c),single(c,pref_only=true),type_based([c,g()])]),"
    "preferred=[c],randomize_successors=true))",
    "let(f,ff(),lazy_greedy([f],preferred=[f]))",
    "let(f,ff(),let(c,cea(),lazy_greedy([f,c],preferred=[f,c],randomize_successors=true)))",
)
"""Searches that get stuck on different problems, to be tried in turn."""

_EXIT_CODES: dict[int, Status] = {
    10: "unsolvable",
    11: "unsolvable",
    20: "out of memory",
    21: "timed out",
    22: "out of memory",
    23: "timed out",
    24: "out of memory",
    -signal.SIGKILL: "out of memory",
}


@dataclass(frozen=True)
class Attempt:
    status: Status
    plan: tuple[Call, ...] = ()
    detail: str = ""


@dataclass(frozen=True)
class Planner:
    """Fast Downward, or a command that writes `{plan}` and keeps Fast Downward's exit codes."""

    command: Template | None = None
    memory: int = 4096
    """MiB, for Fast Downward."""

    @staticmethod
    def of(command: str | None, memory: int = 4096) -> "Planner":
        if command is None:
            fast_downward()
            return Planner(None, memory)
        places = ("domain", "problem", "plan")
        return Planner(Template.parse(command, places, places), memory)

    def solve(
        self, domain: Domain, problem: Problem, deadline: Deadline, search: str = LAZY_GREEDY
    ) -> Attempt:
        with tempfile.TemporaryDirectory(prefix="consam-") as folder:
            files = {"domain": "domain.pddl", "problem": "problem.pddl", "plan": "plan"}
            paths = {key: os.path.join(folder, name) for key, name in files.items()}
            Path(paths["domain"]).write_text(format_domain(domain), "utf-8")
            Path(paths["problem"]).write_text(format_problem(problem, domain.signature), "utf-8")
            if self.command:
                finished = run(self.command.fill(paths), deadline)
            else:
                finished = run(self._fast_downward(search, deadline), deadline, cwd=folder)
            if finished.ending == "timed out":
                return Attempt("timed out")
            # Anytime planners number their plans.
            plans = sorted(Path(folder).glob("plan*"), key=lambda p: (len(p.name), p.name))
            if not plans:
                status = _EXIT_CODES.get(finished.code, "failed")
                detail = f"the planner exited with {finished.code}: {finished.last_words}"
                return Attempt(status, detail=detail if status == "failed" else "")
            try:
                steps = read_plan(plans[-1], domain.signature, problem.objects)
            except InputError as error:
                return Attempt("failed", detail=f"the planner's plan is unreadable: {error.cause}")
            return Attempt("solved", tuple(call for call, _ in steps))

    def _fast_downward(self, search: str, deadline: Deadline) -> Sequence[str]:
        return [
            *(sys.executable, fast_downward(), "--plan-file", "plan"),
            *("--overall-memory-limit", f"{self.memory}M"),
            # Ours is the limit that counts. This one ends the planner if we are killed outright.
            *("--overall-time-limit", f"{math.ceil(min(deadline.left, 10**7)) + 5}s"),
            *("domain.pddl", "problem.pddl", "--search", search),
        ]


def fast_downward() -> str:
    """The driver's path. Importing its package would need unified-planning."""
    spec = importlib.util.find_spec("up_fast_downward")
    for folder in (spec and spec.submodule_search_locations) or ():
        if os.path.isfile(driver := os.path.join(folder, "downward", "fast-downward.py")):
            return driver
    raise InputError("Fast Downward is missing: install the [plan] extra, or give --planner")
