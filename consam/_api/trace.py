"""`consam trace`."""

from dataclasses import dataclass
from typing import Any

from consam._api import inputs
from consam.checkers.reachability import grounding
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.plans import follow_plan
from consam.formats.text import Path, Source, Text
from consam.formats.trajectories import format_trajectory
from consam.reference.errors import InputError, NoPlanError
from consam.reference.model import Call, Domain, Problem, Trajectory
from consam.reference.semantics import World


@dataclass(frozen=True)
class Trace(Text):
    """A trajectory. It can be passed wherever a trajectory file can."""

    steps: int = 0
    goal_reached: bool = False

    def __str__(self) -> str:
        return f"{self.steps} step(s); the goal is {'' if self.goal_reached else 'not '}reached"

    def as_json(self) -> dict[str, Any]:
        return {"steps": self.steps, "goal_reached": self.goal_reached, "trajectory": self.content}


def trace(
    domain: Source,
    problem: Source,
    plan: Source | None = None,
    *,
    walk: int | None = None,
    seed: int = 0,
    planner: str | None = None,
    timeout: float = 60,
    output: Path | None = None,
) -> Trace:
    """Record the states along a plan, or a random walk. With neither, a planner finds a plan."""
    if walk is not None and (plan is not None or walk < 0):
        raise InputError("a walk takes 0 or more steps, and no plan")
    domain, problem, plan = (
        inputs.source(domain),
        inputs.source(problem),
        plan and inputs.source(plan),
    )
    read = inputs.paths(domain, problem, plan)
    if output is not None:
        check_output(output, read)
    model, task = read_domain(domain), read_problem(problem, domain)
    world = World(model.signature, task.objects)
    if walk is not None:
        steps = tuple(grounding.walk(model, world, task.init, walk, seed))
    elif plan is not None:
        steps = follow_plan(plan, model, task)
    else:
        steps = tuple(world.run(model, _find_plan(model, task, planner, timeout), task.init))
    text = format_trajectory(Trajectory(task.objects, task.init, steps))
    if output is not None:
        write_file(output, text, read)
    return Trace(text, "<trajectory>", len(steps), world.reaches_goal(task, steps))


def _find_plan(
    domain: Domain, problem: Problem, planner: str | None, timeout: float
) -> tuple[Call, ...]:
    from consam.planning.lazy import plan_lazily
    from consam.planning.planners import Planner

    report = plan_lazily(domain, problem, Planner.of(planner), inputs.seconds(timeout))
    if not report.solved:
        raise NoPlanError(f"no plan to trace: {report}", report.status)
    return report.calls
