"""`consam assumptions`."""

from collections.abc import Iterable

from consam._api import inputs
from consam.checkers.assumptions.survey import AssumptionsReport, survey
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Source, name_of
from consam.reference.errors import InputError


def assumptions(domains: Source | Iterable[Source], *, timeout: float = 60) -> AssumptionsReport:
    """The n and k that each real domain needs, and whether the learner's guarantee applies."""
    given: list[Source] = inputs.listed(domains)
    if not given:
        raise InputError("no domains were given")
    read = [(read_domain(source), name_of(source)) for source in map(inputs.source, given)]
    return AssumptionsReport(tuple(survey(*pair, inputs.seconds(timeout)) for pair in read))
