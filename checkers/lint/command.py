"""`consam check`: list the faults of a domain, and of problems, plans and trajectories for it."""

import functools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from consam.checkers.invariants.given import require_possible
from consam.checkers.lint import warnings
from consam.checkers.lint.collector import Collector
from consam.checkers.lint.files import FileChecker, kind_of
from consam.checkers.lint.report import CheckReport
from consam.checkers.pairing.pair import Pair
from consam.formats.arithmetic import Numbers, with_numbers
from consam.formats.corpus import problem_of, trajectories_in
from consam.formats.faults import Note
from consam.formats.invariants import Invariant, formulas_of, read_invariants
from consam.formats.pddl_reader import (
    DomainReading,
    inspect_domain,
)
from consam.formats.text import Source, Text
from consam.system.deadline import Deadline
from consam.system.timeouts import TIME, run_with_timeout

_SECONDS_FOR_GOALS = 10


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.check`, after their checks."""

    domain: Source
    files: Sequence[Source]
    given: Source | None
    partial: bool


def check(request: Request, deadline: Deadline) -> CheckReport:
    """Check the files in a worker process. A folder stands for the trajectories in it."""
    files: list[Source] = []
    passed_over: list[Note] = []
    for file in request.files:
        files += trajectories_in(file, passed_over) if isinstance(file, str) else [file]

    work = functools.partial(
        _checking_with_numbers, replace(request, files=files), passed_over, deadline
    )
    report, stopped = run_with_timeout(work, deadline, CheckReport(read=False))
    if not stopped and deadline.passed:
        stopped = TIME
    return replace(report, stopped=stopped)


def _checking_with_numbers(
    request: Request, passed_over: list[Note], deadline: Deadline
) -> Iterator[CheckReport]:
    loaded: dict[Source, Text] = {}  # a pipe can be read just once

    def checking(numbers: Numbers) -> Iterator[CheckReport]:
        found = Collector(request.partial, loaded)
        found.warnings += passed_over
        return _checking(request, found, numbers, deadline)

    return with_numbers(checking)


def _checking(
    request: Request, found: Collector, numbers: Numbers, deadline: Deadline
) -> Iterator[CheckReport]:
    """Yield a fuller report after each file, so that a caller out of time keeps the last."""
    domain_text = found.load(request.domain)
    texts = [text for text in map(found.load, request.files) if text is not None]
    problems = [text for text in texts if kind_of(text) == "problem"]
    problem = problems[0] if problems else None
    domain = None
    if domain_text is not None:
        with found.collecting():
            domain = inspect_domain(domain_text, problem, numbers)
    if domain is None:
        yield found.report(read=True)
        return
    found.faults += domain.faults.listed
    found.warnings += [*warnings.unused(domain), *warnings.ill_typed(domain)]
    yield found.report(read=False)

    # A plan or a trajectory goes with the problem of its own name, or else the last one given.
    given = _given_invariants(request.given, domain, found, deadline)
    checker = FileChecker(domain, given, found)
    for text in texts:
        if kind_of(text) == "problem":
            problem = text
        with found.collecting():
            checker.check(text, _namesake(text, problems) or problem)
        yield found.report(read=False)
    yield found.report(read=True)

    for warning in warnings.idle(domain, formulas_of(given), deadline):
        found.warnings.append(warning)
        yield found.report(read=True)
    time_for_goals = deadline.half().at_most(_SECONDS_FOR_GOALS)
    for task in checker.hopeful:
        found.warnings += warnings.out_of_reach(task, domain.domain, time_for_goals)
    yield found.report(read=True)


def _given_invariants(
    source: Source | None, domain: DomainReading, found: Collector, deadline: Deadline
) -> list[Invariant]:
    """Read the given invariants. A faulty file is reported, and gives none."""
    text = None if source is None else found.load(source)
    if text is not None:
        with found.collecting():
            invariants = read_invariants(text, domain.declared)
            pair = Pair(domain.domain, domain.domain, formulas_of(invariants))
            require_possible(invariants, pair, deadline)
            return invariants
    return []


def _namesake(text: Text, problems: Sequence[Text]) -> Text | None:
    beside = os.path.abspath(problem_of(text.name, None) or text.name)
    return next((problem for problem in problems if os.path.abspath(problem.name) == beside), None)
