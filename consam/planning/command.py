"""`consam plan`: find a plan that a learned model accepts, or say what is in the way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from consam.checkers.invariants.given import require_kept, require_met
from consam.formats import sources
from consam.formats.costs import undefined_costs
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_reader import read_files
from consam.formats.pddl_writer import format_domain, unobserved_in
from consam.formats.plans import format_plan
from consam.formats.text import Path, Source, load, name_of
from consam.planning.advice import about_guards, what_a_step_must_show
from consam.planning.guards import count_guards
from consam.planning.lazy import STALLED, Round, direct_rounds, lazy_rounds
from consam.planning.obstacles import Obstacles
from consam.planning.planners import Planner
from consam.planning.report import PlanReport, cut_short
from consam.planning.specialise import specialise
from consam.reference.model import Domain, Problem
from consam.reference.semantics import World
from consam.simulation.plans import run_plan
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import TIME, call_with_timeout, run_with_timeout
from consam.system.wording import counted

_FOR_OBSTACLES = 20
"""The most seconds for finding out why there is no plan."""


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.plan`, after their checks."""

    learned: Source
    problem: Source
    given: Source | None
    planner: str | None
    direct: bool
    memory: int
    export: Path | None
    output: Path | None


class _Answer(NamedTuple):
    """Holds what the worker has found so far."""

    report: PlanReport | None = None
    specialised: str = ""
    """The text of the domain for `--export`."""


def plan(request: Request, timeout: float) -> PlanReport:
    """Plan in a worker process, and write the files of its last answer."""
    deadline = Deadline(timeout)
    inputs = sources.paths(request.learned, request.problem, request.given)
    check_outputs([request.export, request.output], inputs)

    answer, stopped = run_with_timeout(partial(_planning, request, deadline), deadline, _Answer())
    report = answer.report
    if report is None:
        report = cut_short(stopped)
    elif stopped and report.status in STALLED:
        report = replace(report, status=cut_short(stopped).status)
    elif stopped and report.status == "unsolvable":
        report = replace(report, stopped=stopped)

    if request.export is not None and answer.specialised:
        write_file(request.export, answer.specialised, inputs)
    if request.output is not None and report.solved:
        write_file(request.output, format_plan(report.calls), inputs)
    warn(report.warnings)
    return replace(report, seconds=timeout - deadline.left)


def _planning(request: Request, deadline: Deadline) -> Iterator[_Answer]:
    """Yield ever fuller answers, so that a caller who runs out of time keeps the last."""
    domain_text = load(request.learned)
    files = read_files([domain_text], request.problem, request.given, takes_numbers=False)
    readings, invariants = files.task, files.given
    domain = readings[0].domain
    problem = readings[1].problem
    require_met(
        invariants, domain.signature, problem.objects, problem.init, name_of(request.problem)
    )

    specialised = ""
    if request.export is not None:
        specialised = _specialised(domain, problem, deadline.half())
    yield _Answer(None, specialised)

    planner = Planner.of(request.planner, request.memory)
    rounds = direct_rounds if request.direct else lazy_rounds
    for latest in rounds(domain, problem, planner, deadline.left):
        if latest.report.status in STALLED:
            yield _Answer(_with_what_slowed_it(latest, domain), specialised)
    report = latest.report
    if report.status in STALLED:
        return
    require_kept(invariants, domain, problem, report.calls)
    unobserved = unobserved_in(domain_text.content)
    if report.status == "unsolvable" and unobserved:
        lacks = f"the model lacks what was never observed: {', '.join(unobserved)}"
        report = replace(report, detail=lacks)
    world = World(domain.signature, problem.objects)
    steps = list(run_plan(world, domain, report.calls, problem.init))
    warnings = tuple(undefined_costs(*readings, steps))
    yield _Answer(replace(report, warnings=warnings), specialised)

    if report.status == "unsolvable":
        brief = deadline.at_most(_FOR_OBSTACLES)
        must_show = what_a_step_must_show(domain_text.content)
        obstacles = Obstacles(domain, problem, planner, brief, must_show)
        for explained in _with_obstacles(report, obstacles, about_guards(domain, latest.guards)):
            yield _Answer(explained, specialised)


def _with_what_slowed_it(latest: Round, domain: Domain) -> PlanReport:
    option = "--timeout" if latest.report.status == "timed out" else "--memory"
    unguarded = (
        "The planner was given no guard, so the guards are not the cause; "
        f"give a larger {option}, or another --planner."
    )
    sentences = about_guards(domain, latest.guards) or [unguarded]
    return replace(latest.report, slowed_by=tuple(sentences))


def _with_obstacles(
    report: PlanReport, obstacles: Obstacles, about_the_guards: list[str]
) -> Iterator[PlanReport]:
    """Yield ever better explanations. Until there is one, the planner's guards stand in for it."""
    report = replace(report, blocked_by=tuple(about_the_guards))
    yield report
    for sentences in obstacles.sentences():
        report = replace(report, blocked_by=tuple(sentences))
        yield report
    yield replace(report, stopped=obstacles.stopped)


def _specialised(domain: Domain, problem: Problem, deadline: Deadline) -> str:
    """Return the text of the domain, less the guards that this problem is shown not to need."""
    unchanged = domain, 0, count_guards(domain)
    work = partial(specialise, domain, problem, deadline)
    (specialised, removed, kept), stopped = call_with_timeout(work, deadline, unchanged)
    header = [
        f"Safe ONLY from the initial state of problem {problem.name}.",
        f"Removed, as true in every reachable state: {counted(removed, 'guard')}. Kept: {kept}.",
    ]
    if stopped or deadline.passed:
        header.append(f"More guards may be removable: {stopped or TIME}.")
    return format_domain(specialised, header)
