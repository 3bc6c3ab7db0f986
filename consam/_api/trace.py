"""`consam trace`."""

from consam._api import inputs
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.reference.errors import InputError
from consam.tracing import command
from consam.tracing.report import Trace

_SECONDS_FOR_A_PLANNER = 60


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
    if timeout is None and plan is None and walk is None:
        timeout = _SECONDS_FOR_A_PLANNER
    request = command.Request(
        domain=sources.source(domain),
        problem=sources.source(problem),
        plan=sources.optional(plan),
        walk=walk,
        observe=observe,
        seed=seed,
        planner=planner,
        output=output,
    )
    return command.trace(request, None if timeout is None else inputs.seconds(timeout))
