"""`consam plan`."""

from consam._api import inputs
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.planning import command
from consam.planning.report import PlanReport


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
    request = command.Request(
        learned=sources.source(learned),
        problem=sources.source(problem),
        given=sources.optional(given),
        planner=planner,
        direct=direct,
        memory=memory,
        export=export,
        output=output,
    )
    return command.plan(request, inputs.seconds(timeout))
