"""`consam assumptions`."""

from collections.abc import Iterable, Iterator
from functools import partial

from consam._api import inputs
from consam.checkers.assumptions.survey import (
    AssumptionsReport,
    DomainAssumptions,
    survey,
    unsurveyed,
)
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Source, name_of
from consam.reference.errors import InputError
from consam.system.bounded import bounded
from consam.system.deadline import Deadline


def assumptions(domains: Source | Iterable[Source], *, timeout: float = 60) -> AssumptionsReport:
    """The n and k that each real domain needs, and whether the learner's guarantee applies."""
    given: list[Source] = inputs.listed(domains)
    if not given:
        raise InputError("no domains were given")
    return AssumptionsReport(
        tuple(_survey(inputs.source(d), inputs.seconds(timeout)) for d in given)
    )


def _survey(source: Source, timeout: float) -> DomainAssumptions:
    file, deadline = name_of(source), Deadline(timeout)

    work = partial(_surveying, source, file, deadline)
    return bounded(work, deadline, unsurveyed(file, file, "the work was stopped"))[0]


def _surveying(source: Source, file: str, deadline: Deadline) -> Iterator[DomainAssumptions]:
    domain = read_domain(source)
    yield unsurveyed(domain.signature.name, file, "the work was stopped")
    yield survey(domain, file, deadline.left)
