"""`consam check`."""

from collections.abc import Iterable

from consam._api import inputs
from consam.checkers.lint import command
from consam.checkers.lint.report import CheckReport
from consam.formats import sources
from consam.formats.text import Source
from consam.system.deadline import Deadline


def check(
    domain: Source,
    files: Source | Iterable[Source] = (),
    *,
    given: Source | None = None,
    partial: bool = False,
    timeout: float = 60,
) -> CheckReport:
    """List every fault of a domain, and of problems, plans and trajectories for it.

    Warnings are of what is legal and almost surely wrong. `given` is a file of invariants.
    """
    deadline = Deadline(inputs.seconds(timeout))
    listed: list[Source] = sources.listed(files)
    request = command.Request(
        domain=sources.source(domain),
        files=[sources.source(file) for file in listed],
        given=sources.optional(given),
        partial=partial,
    )
    return command.check(request, deadline)
