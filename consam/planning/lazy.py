"""Plan without the guards, replay with them, put back those that the plan broke, and repeat."""

import time
from collections.abc import Sequence

from consam.checkers.compaction.effects import shorten_antecedents
from consam.planning.anchors import anchor_guards
from consam.planning.fast_downward import SEARCHES
from consam.planning.guards import Guard, count_guards, false_among, guards_of, with_guards
from consam.planning.narrow import search_if_narrow
from consam.planning.planners import Planner, solves
from consam.planning.report import PlanReport
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.system.deadline import Deadline

_FOR_SHORTENING = 0.1
"""The share of the time for shortening antecedents, which only helps the planner."""

_FOR_A_SEARCH = 0.3
"""The share of the time left for one search. After that it is likely stuck, and another runs."""


_STALLED = "timed out", "out of memory"


def plan_directly(domain: Domain, problem: Problem, planner: Planner, timeout: float) -> PlanReport:
    """Hand the planner the whole domain, as the paper does."""
    start = time.monotonic()
    attempt = planner.solve(domain, problem, Deadline(timeout))
    guards = count_guards(domain)
    return PlanReport(
        attempt.status, attempt.plan, 1, guards, time.monotonic() - start, attempt.detail
    )


def plan_lazily(domain: Domain, problem: Problem, planner: Planner, timeout: float) -> PlanReport:
    """A relaxed domain permits every plan of the full one, so its "unsolvable" is final."""
    start, deadline = time.monotonic(), Deadline(timeout)
    if solves(domain, problem, ()):
        return PlanReport("solved", rounds=0)
    short = shorten_antecedents(domain, deadline.share(_FOR_SHORTENING))
    kept: set[Guard] = set()
    rounds = stalls = 0
    while True:
        rounds += 1
        relaxed = anchor_guards(with_guards(short, kept))
        last = planner.command is not None or stalls == len(SEARCHES) - 1
        search = SEARCHES[stalls]
        attempt = planner.solve(
            relaxed, problem, deadline if last else deadline.share(_FOR_A_SEARCH), search
        )
        if attempt.status in _STALLED and not stalls and not last:
            attempt = search_if_narrow(short, problem, deadline) or attempt
        if attempt.status in _STALLED and not last and not deadline.passed:
            stalls += 1
        elif attempt.status == "solved" and not solves(domain, problem, attempt.plan):
            kept |= _broken(short, relaxed, problem, attempt.plan, kept)
        else:
            seconds = time.monotonic() - start
            return PlanReport(
                attempt.status, attempt.plan, rounds, len(kept), seconds, attempt.detail
            )


def _broken(
    domain: Domain, relaxed: Domain, problem: Problem, plan: Sequence[Call], kept: set[Guard]
) -> set[Guard]:
    """Return the guards that the plan breaks, or all of an action's if no single one is false."""
    world, broken = World(domain.signature, problem.objects), set[Guard]()
    for step in world.run(relaxed, plan, problem.init):
        action = domain.actions[step.call.action]
        if not world.permits(action, step.call.args, step.before):
            left_out = [guard for guard in guards_of(action) if guard not in kept]
            broken.update(false_among(left_out, action, world, step) or left_out)
    return broken
