"""`consam plan`."""

from dataclasses import replace

from consam._api import inputs
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain
from consam.formats.plans import format_plan
from consam.formats.text import Path, Source
from consam.planning.lazy import PlanReport, plan_directly, plan_lazily
from consam.planning.planners import Planner
from consam.planning.specialise import specialise
from consam.system.deadline import Deadline


def plan(
    learned: Source,
    problem: Source,
    *,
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
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, problem = inputs.source(learned), inputs.source(problem)
    read = inputs.paths(learned, problem)
    check_outputs([export, output], read)
    domain, task = read_domain(learned), read_problem(problem, learned)
    if export is not None:
        special, removed, kept = specialise(domain, task, deadline.share(0.5))
        header = [
            f"Safe ONLY from the initial state of problem {task.name}.",
            f"{removed} guard(s) provably hold in every reachable state and are gone; {kept} stay.",
        ]
        write_file(export, format_domain(special, header), read)
    method = plan_directly if direct else plan_lazily
    report = method(domain, task, Planner.of(planner, memory), deadline.left)
    if report.solved and output is not None:
        write_file(output, format_plan(report.calls), read)
    return replace(report, seconds=timeout - deadline.left)
