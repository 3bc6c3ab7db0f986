"""`consam assumptions`: analyse each real domain, within a time limit of its own."""

from collections.abc import Iterable, Iterator
from functools import partial

from consam.checkers.assumptions.analysis import analyse_domain
from consam.checkers.assumptions.findings import UNDECIDED, Finding
from consam.checkers.assumptions.report import AssumptionsReport, DomainAssumptions
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Source, name_of
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout


def assumptions(domains: Iterable[Source], timeout: float) -> AssumptionsReport:
    """Analyse each domain in a worker process. One that runs out of time is undecided."""
    analysed = []
    for source in domains:
        file = name_of(source)
        deadline = Deadline(timeout)
        work = partial(_analysing, source, file, deadline)
        found, stopped = run_with_timeout(work, deadline, file)
        analysed.append(_undecided(found, file, stopped) if isinstance(found, str) else found)
    return AssumptionsReport(tuple(analysed))


def _analysing(source: Source, file: str, deadline: Deadline) -> Iterator[str | DomainAssumptions]:
    """Yield the domain's name as soon as that is known, and then its analysis."""
    domain = read_domain(source)
    yield domain.signature.name
    yield analyse_domain(domain, file, deadline.left)


def _undecided(name: str, file: str, why: str) -> DomainAssumptions:
    stopped = Finding(UNDECIDED, None, f"the work was stopped: {why}")
    return DomainAssumptions(name, file, n=0, k=0, findings=(stopped,))
