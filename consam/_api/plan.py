"""`consam plan`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from consam._api import inputs
from consam.checkers.invariants.given import require_kept, require_met
from consam.formats.costs import undefined_costs
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_reader import sound_task
from consam.formats.pddl_writer import format_domain, unobserved_in
from consam.formats.plans import format_plan
from consam.formats.text import Path, Source, load, name_of
from consam.planning.guards import count_guards
from consam.planning.lazy import PlanReport, cut_short, plan_directly, plan_lazily
from consam.planning.obstacles import Obstacles
from consam.planning.planners import Planner
from consam.planning.specialise import specialise
from consam.reference.errors import counted
from consam.reference.model import Domain, Problem
from consam.system.bounded import bounded, bounded_call
from consam.system.deadline import Deadline
from consam.system.notices import warn

_FOR_OBSTACLES = 20
"""The most seconds for finding out why there is no plan."""


def plan(
    learned: Source,
    problem: Source,
    *,
    given: Source | None = None,
    planner: str | None = None,
    direct: bool = False,
    timeout: float = 60,
    memory: int = 4096,
    export: Path | None = None,
    output: Path | None = None,
) -> PlanReport:
    """Find a plan that the full learned model accepts, within one time limit.

    `planner` is a command with `{domain}`, `{problem}` and `{plan}`; the default is Fast Downward,
    with `memory` MiB. `export` gets the domain without the guards that this problem never needs.
    `given` is a file of invariants: the initial state must meet them, and the model keep them.
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, problem, given = inputs.source(learned), inputs.source(problem), inputs.optional(given)
    read = inputs.paths(learned, problem, given)
    check_outputs([export, output], read)

    work = partial(
        _planning, learned, problem, given, planner, memory, direct, export is not None, deadline
    )
    (report, special), stopped = bounded(work, deadline, (None, ""))
    if report is None:
        report = cut_short(stopped)
    if export is not None and special:
        write_file(export, special, read)
    if report.solved and output is not None:
        write_file(output, format_plan(report.calls), read)
    warn(report.warnings)
    return replace(report, seconds=timeout - deadline.left)


def _exported(domain: Domain, task: Problem, deadline: Deadline) -> str:
    whole = domain, 0, count_guards(domain)
    (special, removed, kept), _ = bounded_call(
        partial(specialise, domain, task, deadline), deadline, whole
    )
    header = [
        f"Safe ONLY from the initial state of problem {task.name}.",
        f"Removed, as true in every reachable state: {counted(removed, 'guard')}. Kept: {kept}.",
    ]
    return format_domain(special, header)


def _planning(
    learned: Source,
    problem: Source,
    given: Source | None,
    planner: str | None,
    memory: int,
    direct: bool,
    export: bool,
    deadline: Deadline,
) -> Iterator[tuple[PlanReport | None, str]]:
    text = load(learned)
    readings = sound_task(text, task_text := load(problem))
    domain, task = readings[0].domain, readings[1].problem
    invariants = inputs.invariants(given, text, task_text)
    require_met(invariants, domain.signature, task.objects, task.init, name_of(problem))
    special = _exported(domain, task, deadline.half()) if export else ""
    yield None, special
    method = plan_directly if direct else plan_lazily
    report = method(domain, task, solver := Planner.of(planner, memory), deadline.left)
    require_kept(invariants, domain, task, report.calls)
    if report.status == "unsolvable" and (unobserved := unobserved_in(text.content)):
        lacks = f"the model lacks what was never observed: {', '.join(unobserved)}"
        report = replace(report, detail=lacks)
    yield replace(report, warnings=tuple(undefined_costs(*readings, report.calls))), special
    if report.status == "unsolvable":
        for found in Obstacles(domain, task, solver, deadline.at_most(_FOR_OBSTACLES)).sentences():
            yield replace(report, blocked_by=tuple(found)), special
