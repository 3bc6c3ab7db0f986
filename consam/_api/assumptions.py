"""`consam assumptions`."""

from collections.abc import Iterable

from consam._api import inputs
from consam.checkers.assumptions import command
from consam.checkers.assumptions.report import AssumptionsReport
from consam.formats import sources
from consam.formats.text import Source
from consam.reference.errors import InputError


def assumptions(domains: Source | Iterable[Source], *, timeout: float = 60) -> AssumptionsReport:
    """Say which n and k each real domain needs, and whether the learner's guarantee applies."""
    given: list[Source] = sources.listed(domains)
    if not given:
        raise InputError("no domains were given")
    return command.assumptions(map(sources.source, given), inputs.seconds(timeout))
