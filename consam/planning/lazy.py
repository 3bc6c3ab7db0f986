"""Plan without the guards, replay with them, put back those that the plan broke, and repeat."""

import time
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from consam.checkers.compaction.effects import shorten_antecedents
from consam.planning.anchors import anchor_guards
from consam.planning.fast_downward import SEARCHES
from consam.planning.guards import Guard, false_among, guards_of, with_guards
from consam.planning.narrow import search_if_narrow
from consam.planning.planners import Attempt, Planner, solves
from consam.planning.report import PlanReport
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.simulation.plans import run_plan
from consam.system.deadline import Deadline

_FOR_SHORTENING = 0.1
"""The share of the time for shortening antecedents, which only helps the planner."""

_FOR_A_SEARCH = 0.3
"""The share of the time left for one search. After that it is likely stuck, and another runs."""


STALLED = "timed out", "out of memory"


class Round(NamedTuple):
    """Holds the report to give if the search ends here, and the guards that the planner has."""

    report: PlanReport
    guards: frozenset[Guard]


def plan_directly(domain: Domain, problem: Problem, planner: Planner, timeout: float) -> PlanReport:
    """Hand the planner the whole domain, as the paper does."""
    *_, last = direct_rounds(domain, problem, planner, timeout)
    return last.report


def plan_lazily(domain: Domain, problem: Problem, planner: Planner, timeout: float) -> PlanReport:
    """Hand the planner only those guards that one of its plans has broken."""
    *_, last = lazy_rounds(domain, problem, planner, timeout)
    return last.report


def direct_rounds(
    domain: Domain, problem: Problem, planner: Planner, timeout: float
) -> Iterator[Round]:
    """Yield the report for a search that is stopped, and then the planner's answer."""
    start, deadline = time.monotonic(), Deadline(timeout)
    guards = frozenset(guard for action in domain.actions.values() for guard in guards_of(action))
    yield _round(Attempt("timed out"), 1, guards, start)
    yield _round(planner.solve(domain, problem, deadline), 1, guards, start)


def lazy_rounds(
    domain: Domain, problem: Problem, planner: Planner, timeout: float
) -> Iterator[Round]:
    """Yield before each round the report for a search that is stopped in it, and last the answer.

    A relaxed domain permits every plan of the full one, so its "unsolvable" is final.
    """
    start, deadline = time.monotonic(), Deadline(timeout)
    if solves(domain, problem, ()):
        yield Round(PlanReport("solved", rounds=0), frozenset())
        return
    short = shorten_antecedents(domain, deadline.share(_FOR_SHORTENING))
    kept: set[Guard] = set()
    stalls = 0
    for rounds in count(1):
        yield _round(Attempt("timed out"), rounds, kept, start)
        relaxed = anchor_guards(with_guards(short, kept))
        is_last_search = planner.command is not None or stalls == len(SEARCHES) - 1
        share = deadline if is_last_search else deadline.share(_FOR_A_SEARCH)
        attempt = planner.solve(relaxed, problem, share, SEARCHES[stalls])
        if attempt.status in STALLED and not stalls and not is_last_search:
            attempt = search_if_narrow(short, problem, deadline) or attempt
        if attempt.status in STALLED and not is_last_search and not deadline.passed:
            stalls += 1
        elif attempt.status == "solved" and not solves(domain, problem, attempt.plan):
            kept |= _broken(short, relaxed, problem, attempt.plan, kept)
        else:
            yield _round(attempt, rounds, kept, start)
            return


def _round(attempt: Attempt, rounds: int, guards: Collection[Guard], start: float) -> Round:
    report = PlanReport(
        status=attempt.status,
        calls=attempt.plan,
        rounds=rounds,
        guards=len(guards),
        seconds=time.monotonic() - start,
        detail=attempt.detail,
    )
    return Round(report, frozenset(guards))


def _broken(
    domain: Domain, relaxed: Domain, problem: Problem, plan: Sequence[Call], kept: set[Guard]
) -> set[Guard]:
    """Return the guards that the plan breaks, or all of an action's if no single one is false."""
    world = World(domain.signature, problem.objects)
    broken: set[Guard] = set()
    for step in run_plan(world, relaxed, plan, problem.init):
        action = domain.actions[step.call.action]
        if not world.permits(action, step.call.args, step.before):
            left_out = [guard for guard in guards_of(action) if guard not in kept]
            broken.update(false_among(left_out, action, world, step) or left_out)
    return broken
