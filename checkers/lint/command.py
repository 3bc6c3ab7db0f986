"""`consam check`: list the faults of a domain, and of problems, plans and trajectories for it."""

import functools
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from consam.checkers.lint import warnings
from consam.checkers.lint.collector import Collector
from consam.checkers.lint.files import FileChecker, kind_of, problem_beside
from consam.checkers.lint.idle import idle_parts
from consam.checkers.lint.report import CheckReport
from consam.formats.corpus import problem_of, trajectories_in
from consam.formats.costs import faulty_costs
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, interpret_domain
from consam.formats.invariants import Invariant, formulas_of, parse_invariants
from consam.formats.numeric_use import NumericUse
from consam.formats.pddl_parser import WrittenDomain, WrittenProblem, parse_domain, parse_problem
from consam.formats.text import Source, Text
from consam.reference.errors import InputError
from consam.reference.logic import Formula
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
    passed_over: list[Diagnostic] = []
    for file in request.files:
        files += trajectories_in(file, passed_over) if isinstance(file, str) else [file]

    work = functools.partial(_checking, replace(request, files=files), passed_over, deadline)
    report, stopped = run_with_timeout(work, deadline, CheckReport(read=False))
    if not stopped and deadline.passed:
        stopped = TIME
    return replace(report, stopped=stopped or report.stopped)


def _checking(
    request: Request, passed_over: list[Diagnostic], deadline: Deadline
) -> Iterator[CheckReport]:
    """Yield a fuller report after each file, so that a caller out of time keeps the last."""
    found = Collector(request.partial, {})
    found.warnings += passed_over
    domain_text = found.load(request.domain)
    texts = [text for text in map(found.load, request.files) if text is not None]
    problems = [text for text in texts if kind_of(text) == "problem"]
    problem = problems[0] if problems else None

    # What the numbers of the domain mean depends on all the files, so all are parsed first.
    domain = None
    given: list[Invariant] = []
    parsed: dict[str, WrittenProblem] = {}
    if domain_text is not None:
        with found.collecting():
            written = parse_domain(domain_text, problem)
            parsed = _parsed_problems(written, problems or _problems_beside(texts, found))
            given, use = _parsed_invariants(request.given, written, found)
            numbers = max([use.needed, *(task.numeric_use.needed for task in parsed.values())])
            domain = interpret_domain(written, numbers)
    if domain is None:
        yield found.report(read=True)
        return
    found.faults += domain.faults.listed
    found.warnings += [*warnings.unused(domain), *warnings.ill_typed(domain)]
    found.warnings += [*faulty_costs(domain), *domain.warnings]
    yield found.report(read=False)

    # A plan or a trajectory goes with the problem of its own name, or else the last one given.
    given = _if_possible(given, domain, found, deadline)
    checker = FileChecker(domain, given, parsed, found)
    for text in texts:
        if kind_of(text) == "problem":
            problem = text
        with found.collecting(text.name):
            checker.check(text, _namesake(text, problems) or problem)
        yield found.report(read=False)
    yield found.report(read=True)

    for warning in idle_parts(domain, formulas_of(given), deadline):
        found.warnings.append(warning)
        yield found.report(read=True)
    found.warnings += _numeric_warnings(domain, formulas_of(given), deadline.half())
    time_for_goals = deadline.half().at_most(_SECONDS_FOR_GOALS)
    for task in checker.hopeful:
        found.warnings += warnings.out_of_reach(task, domain.domain, time_for_goals)
    yield found.report(read=True)


def _problems_beside(texts: Sequence[Text], found: Collector) -> list[Text]:
    runs = [text for text in texts if kind_of(text) != "domain"]
    problems = [problem_beside(text, found) for text in runs]
    return [problem for problem in problems if problem is not None]


def _parsed_problems(domain: WrittenDomain, problems: Sequence[Text]) -> dict[str, WrittenProblem]:
    """Parse the problems. One that cannot be parsed is reported later, in its turn."""
    parsed = {}
    for text in problems:
        with suppress(InputError):
            parsed[text.name] = parse_problem(text, domain.declared)
    return parsed


def _parsed_invariants(
    source: Source | None, domain: WrittenDomain, found: Collector
) -> tuple[list[Invariant], NumericUse]:
    """Parse the given invariants. A faulty file is reported, and gives none."""
    text = None if source is None else found.load(source)
    if text is not None:
        with found.collecting():
            return parse_invariants(text, domain.declared, takes_numbers=True)
    return [], NumericUse()


def _if_possible(
    given: list[Invariant], domain: DomainReading, found: Collector, deadline: Deadline
) -> list[Invariant]:
    """Return the given invariants; or report that no state meets them, and return none."""
    if given:
        # The prover is loaded only where it is needed, so that a plain check starts quickly.
        from consam.checkers.pairing.pair import Pair
        from consam.checkers.safety.possible_premises import example_state

        with found.collecting():
            pair = Pair(domain.domain, domain.domain, formulas_of(given))
            example_state(pair, deadline, [invariant.location for invariant in given])
            return given
    return []


def _numeric_warnings(
    domain: DomainReading, given: Sequence[Formula], deadline: Deadline
) -> Iterator[Diagnostic]:
    """Warn where planners read an action otherwise. A Boolean domain does not load the prover."""
    if domain.domain.signature.numeric:
        from consam.checkers.lint.lenient_planners import read_otherwise_by_planners

        yield from read_otherwise_by_planners(domain, given, deadline)


def _namesake(text: Text, problems: Sequence[Text]) -> Text | None:
    beside = os.path.abspath(problem_of(text.name, None) or text.name)
    return next((problem for problem in problems if os.path.abspath(problem.name) == beside), None)
