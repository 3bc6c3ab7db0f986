"""`consam trace`: find the steps, simulate them, and write the trajectory."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from random import Random

from consam.formats import sources
from consam.formats.costs import undefined_costs
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import read_files
from consam.formats.plans import follow_plan
from consam.formats.text import MAX_FILE_BYTES, Path, Source
from consam.formats.trajectories import format_trajectory
from consam.formats.trajectories.status import ALL_SUCCEEDED
from consam.planning.errors import NoPlanError
from consam.reference.errors import InputError, LimitError
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import AnyTrajectory, Trajectory
from consam.simulation.hiding import GroundAtoms, partly_hidden
from consam.simulation.plans import reaches_goal, run_plan
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import MEMORY, call_with_timeout
from consam.system.wording import counted
from consam.tracing.report import Trace


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.trace`, after their checks."""

    domain: Source
    problem: Source
    plan: Source | None
    walk: int | None
    observe: float | None
    seed: int
    planner: str | None
    output: Path | None


def trace(request: Request, timeout: float | None) -> Trace:
    """Record the trajectory. Only a run with a time limit needs a worker process."""
    inputs = sources.paths(request.domain, request.problem, request.plan)
    if request.output is not None:
        check_output(request.output, inputs)

    if timeout is None:
        report = _recorded(request, Deadline(math.inf))
    else:
        report = _recorded_in_time(request, Deadline(timeout))

    warn(report.warnings)
    if request.output is not None:
        write_file(request.output, report.content, inputs)
    return report


def _recorded_in_time(request: Request, deadline: Deadline) -> Trace:
    report, stopped = call_with_timeout(partial(_recorded, request, deadline), deadline, None)
    if report is None:
        status = "out of memory" if stopped == MEMORY else "timed out"
        raise NoPlanError(f"nothing is traced: {stopped}", status)
    return report


def _recorded(request: Request, deadline: Deadline) -> Trace:
    files = read_files([request.domain], request.problem)
    readings = files.task
    domain = readings[0].domain
    problem = readings[1].problem
    if domain.signature.numeric:
        if request.plan is None and request.walk is None:
            raise InputError("consam runs no planner on a numeric task; give a plan, or --walk")
        if request.observe is not None:
            raise InputError("--observe hides atoms, and does not take a numeric task")

    world = World(domain.signature, problem.objects)
    warnings = list(files.warnings)
    if request.walk is not None:
        steps = tuple(walk(domain, world, problem.init, request.walk, request.seed))
    elif request.plan is not None:
        steps = follow_plan(request.plan, domain, problem, warnings)
    else:
        plan = _find_plan(domain, problem, request.planner, deadline)
        steps = tuple(run_plan(world, domain, plan, problem.init))
    warnings += undefined_costs(*readings, steps)

    complete = Trajectory(problem.objects, problem.init, steps)
    run: AnyTrajectory = complete
    if request.observe is not None:
        _require_readable(GroundAtoms(world), request.observe, len(steps) + 1)
        run = partly_hidden(complete, world, request.observe, Random(request.seed))
    text = format_trajectory(run)
    if any(step.before == step.after for step in run.steps):
        text += f"{ALL_SUCCEEDED}\n"
    return Trace(
        content=text,
        name="<trajectory>",
        steps=len(steps),
        goal_reached=reaches_goal(world, problem, steps),
        warnings=tuple(warnings),
    )


def _require_readable(atoms: GroundAtoms, share: float, states: int) -> None:
    """Refuse, before any atom is drawn, a partial trajectory that consam could not read back."""
    if_all_false = atoms.characters() + atoms.count * len("(not )")
    size = int(if_all_false * states * Fraction(share))
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"the problem has {counted(atoms.count, 'atom')}, so a share of {share:g} in "
            f"{counted(states, 'state')} takes about {size // 2**20:,} MiB, past the limit of "
            f"{MAX_FILE_BYTES // 2**20} MiB for a file; lower --observe, or take fewer steps"
        )


def _find_plan(
    domain: Domain, problem: Problem, planner: str | None, deadline: Deadline
) -> tuple[Call, ...]:
    # The planner's modules load Z3, which a walk or a given plan does not need.
    from consam.planning.lazy import plan_lazily
    from consam.planning.planners import Planner

    report = plan_lazily(domain, problem, Planner.of(planner), deadline.left)
    if not report.solved:
        raise NoPlanError(f"no plan to trace: {report}", report.status)
    return report.calls
