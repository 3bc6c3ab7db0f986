"""Call an outside planner once: Fast Downward, or any command."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import read_plan
from consam.formats.text import Source, Text
from consam.planning import fast_downward
from consam.planning.fast_downward import LAZY_GREEDY
from consam.planning.fast_downward import Status as Status
from consam.planning.plain import PlainTask
from consam.reference.errors import InputError
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.simulation.plans import reaches_goal, run_plan
from consam.system.deadline import Deadline
from consam.system.processes import MAX_OUTPUT_BYTES, Finished, Template, run


@dataclass(frozen=True)
class Attempt:
    """A plan has been replayed in the task that the planner was given."""

    status: Status
    plan: tuple[Call, ...] = ()
    detail: str = ""


def solves(domain: Domain, problem: Problem, plan: Sequence[Call]) -> bool:
    world = World(domain.signature, problem.objects)
    steps = list(run_plan(world, domain, plan, problem.init))
    return len(steps) == len(plan) and reaches_goal(world, problem, steps)


@dataclass(frozen=True)
class Planner:
    """Fast Downward, or a command that writes or prints a plan and keeps its exit codes."""

    command: Template | None = None
    memory: int = 4096
    """MiB, for Fast Downward."""

    @staticmethod
    def of(command: str | None, memory: int = 4096) -> "Planner":
        if memory < 1:
            raise InputError("the memory limit must be 1 MiB or more")
        if command is None:
            fast_downward.driver()
            return Planner(None, memory)
        return Planner(
            Template.parse(command, ("domain", "problem", "plan"), ("domain", "problem")), memory
        )

    def solve(
        self, domain: Domain, problem: Problem, deadline: Deadline, search: str = LAZY_GREEDY
    ) -> Attempt:
        task = PlainTask(domain, problem)
        with tempfile.TemporaryDirectory(prefix="consam-", ignore_cleanup_errors=True) as folder:
            finished = self._run(task, folder, deadline, search)
            if not self.command and finished.code == fast_downward.NO_PLAN_FOUND:
                finished = self._run(task, folder, deadline, fast_downward.COMPLETE)
            trouble = ""
            for source in self._outputs(folder, finished):
                try:
                    steps = read_plan(source, task.domain.signature, task.problem.objects)
                except InputError as error:
                    trouble = trouble or f"the planner's plan is unreadable: {error.cause}"
                    continue
                plan = task.restored(step.call for step in steps)
                if solves(domain, problem, plan):
                    return Attempt("solved", plan)
                trouble = trouble or "the planner's plan does not solve the task it was given"
        if finished.ending == "timed out":
            return Attempt("timed out")
        if finished.ending == "flooded":
            return Attempt(
                "failed", detail=f"the planner wrote over {MAX_OUTPUT_BYTES // 2**20} MiB"
            )
        if status := fast_downward.EXIT_CODES.get(finished.code):
            return Attempt(status)
        if finished.code and not self.command and self.memory < fast_downward.MEMORY_TO_START:
            return Attempt("out of memory")
        exited = f"the planner exited with {finished.code}: {finished.last_words}"
        return Attempt("failed", detail=exited if finished.code or not trouble else trouble)

    def _run(self, task: PlainTask, folder: str, deadline: Deadline, search: str) -> Finished:
        files = {"domain": "domain.pddl", "problem": "problem.pddl", "plan": "plan"}
        paths = {key: os.path.join(folder, name) for key, name in files.items()}
        Path(paths["domain"]).write_text(format_domain(task.domain), "utf-8")
        Path(paths["problem"]).write_text(
            format_problem(task.problem, task.domain.signature), "utf-8"
        )
        if self.command:
            return run(self.command.fill(paths), deadline)
        command = fast_downward.command(search, self.memory)
        return run(command, deadline, cwd=folder, env=fast_downward.ENVIRONMENT)

    def _outputs(self, folder: str, finished: Finished) -> Iterator[Source]:
        """List the files that may hold a plan, newest first. Anytime planners number theirs."""
        files = [path for path in Path(folder).glob("plan*") if path.is_file()]
        yield from sorted(
            files, key=lambda p: (p.stat().st_mtime_ns, len(p.name), p.name), reverse=True
        )
        if self.command and "plan" not in self.command.placeholders:
            yield Text(finished.stdout, "its output")
