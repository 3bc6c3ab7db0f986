"""`consam trace`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

from consam._api import inputs
from consam.extensions.numbers import NumericSignature
from consam.extensions.numeric_world import world_of
from consam.formats.arithmetic import with_numbers
from consam.formats.costs import undefined_costs
from consam.formats.faults import Note
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import sound_task
from consam.formats.plans import follow_plan
from consam.formats.text import Path, Source, Text, load
from consam.formats.trajectories import format_trajectory
from consam.formats.trajectories.scrutiny import ALL_SUCCEEDED
from consam.reference.errors import InputError, NoPlanError, counted
from consam.reference.model import Call, Domain, Problem
from consam.reference.trajectories import AnyTrajectory, Trajectory
from consam.simulation import grounding
from consam.simulation.partial_states import partly_hidden
from consam.system.bounded import MEMORY, bounded
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.reports import Outcome, Report


@dataclass(frozen=True, repr=False)
class Trace(Report, Text):
    """A trajectory. It can be passed wherever a trajectory file can."""

    steps: int = 0
    goal_reached: bool = False
    warnings: tuple[Note, ...] = ()

    @property
    def outcome(self) -> Outcome:
        """Tracing either gives a trajectory or raises an error."""
        return Outcome.HOLDS

    def __str__(self) -> str:
        goal = "reached" if self.goal_reached else "not reached"
        return f"{counted(self.steps, 'step')}; the goal is {goal}"

    def as_json(self) -> dict[str, Any]:
        warnings = [warning._asdict() for warning in self.warnings]
        return {
            "steps": self.steps,
            "goal_reached": self.goal_reached,
            "warnings": warnings,
            "trajectory": self.content,
        }


def trace(
    domain: Source,
    problem: Source,
    plan: Source | None = None,
    *,
    walk: int | None = None,
    observe: float | None = None,
    seed: int = 0,
    planner: str | None = None,
    timeout: float | None = None,
    output: Path | None = None,
) -> Trace:
    """Record the states along a plan, or a random walk. With neither, a planner finds a plan.

    With `observe`, each state lists just that share of the atoms, each as true or as false.
    With no `timeout`, a planner gets 60 seconds, and a plan or a walk all that it needs.
    """
    if walk is not None and (plan is not None or walk < 0):
        raise InputError("a walk takes 0 or more steps, and no plan")
    if observe is not None and not 0 <= observe <= 1:
        raise InputError("the share to observe must be from 0 to 1")
    domain, problem, plan = inputs.source(domain), inputs.source(problem), inputs.optional(plan)
    read = inputs.paths(domain, problem, plan)
    if output is not None:
        check_output(output, read)
    if timeout is None and plan is None and walk is None:
        timeout = 60
    deadline = Deadline(math.inf if timeout is None else inputs.seconds(timeout))

    work = partial(_tracing, domain, problem, plan, walk, observe, seed, planner, deadline)
    found, stopped = (next(work()), "") if timeout is None else bounded(work, deadline, None)
    if found is None:
        raise NoPlanError(
            f"nothing is traced: {stopped}", "out of memory" if stopped == MEMORY else "timed out"
        )
    warn(found.warnings)
    if output is not None:
        write_file(output, found.content, read)
    return found


def _find_plan(
    domain: Domain, problem: Problem, planner: str | None, deadline: Deadline
) -> tuple[Call, ...]:
    from consam.planning.lazy import plan_lazily
    from consam.planning.planners import Planner

    report = plan_lazily(domain, problem, Planner.of(planner), deadline.left)
    if not report.solved:
        raise NoPlanError(f"no plan to trace: {report}", report.status)
    return report.calls


def _tracing(
    domain: Source,
    problem: Source,
    plan: Source | None,
    walk: int | None,
    observe: float | None,
    seed: int,
    planner: str | None,
    deadline: Deadline,
) -> Iterator[Trace | None]:
    texts = load(domain), load(problem)
    (readings,) = with_numbers(lambda numbers: iter([sound_task(*texts, numbers)]))
    model, task = readings[0].domain, readings[1].problem
    if isinstance(model.signature, NumericSignature):
        if plan is None and walk is None:
            raise InputError("consam runs no planner on a numeric task; give a plan, or --walk")
        if observe is not None:
            raise InputError("--observe hides atoms, and does not take a numeric task")
    world, notes = world_of(model.signature, task.objects), list[Note]()
    if walk is not None:
        steps = tuple(grounding.walk(model, world, task.init, walk, seed))
    elif plan is not None:
        steps = follow_plan(plan, model, task, notes)
    else:
        steps = tuple(world.run(model, _find_plan(model, task, planner, deadline), task.init))
    notes += undefined_costs(*readings, (step.call for step in steps))
    run: AnyTrajectory = Trajectory(task.objects, task.init, steps)
    if observe is not None:
        run = partly_hidden(run, world.atoms(), observe, Random(seed))
    text = format_trajectory(run)
    if any(step.before == step.after for step in run.steps):
        text += f"{ALL_SUCCEEDED}\n"
    yield Trace(text, "<trajectory>", len(steps), world.reaches_goal(task, steps), tuple(notes))
