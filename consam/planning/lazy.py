"""Plan without the guards, replay with them, put back those that the plan broke, and repeat."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from consam.checkers.compaction.effects import shorten_antecedents
from consam.formats.faults import Note
from consam.formats.plans import format_plan
from consam.planning.anchors import anchor_guards
from consam.planning.fast_downward import SEARCHES
from consam.planning.guards import Guard, count_guards, false_among, guards_of, with_guards
from consam.planning.narrow import search_if_narrow
from consam.planning.planners import Planner, Status, solves
from consam.reference.errors import counted
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.system.bounded import MEMORY
from consam.system.deadline import Deadline
from consam.system.reports import Outcome, Report

_FOR_SHORTENING = 0.1
"""Of the time. Short antecedents only help the planner, which needs the rest."""

_FOR_A_SEARCH = 0.3
"""Of the time left. A search that takes longer has likely got stuck, and another is tried."""


_STALLED = "timed out", "out of memory"


def outcome_of_planning(status: str) -> Outcome:
    """Say what a planner's status means for the command that needed the plan."""
    if status == "solved":
        return Outcome.HOLDS
    if status == "unsolvable":
        return Outcome.REFUTED
    if status == "failed":
        return Outcome.BAD_INPUT
    return Outcome.UNDECIDED


@dataclass(frozen=True, repr=False)
class PlanReport(Report):
    status: Status
    calls: tuple[Call, ...] = ()
    rounds: int = 1
    """How often the planner was run."""
    guards: int = 0
    """How many guards the planner was given in the last round."""
    seconds: float = 0
    detail: str = ""
    warnings: tuple[Note, ...] = ()
    blocked_by: tuple[str, ...] = ()
    """If there is no plan: a sentence for each learned condition that stands in the way."""

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def plan(self) -> list[str]:
        return [str(call) for call in self.calls]

    @property
    def outcome(self) -> Outcome:
        return outcome_of_planning(self.status)

    def __str__(self) -> str:
        effort = f"{counted(self.rounds, 'round')}, {self.seconds:.1f} s"
        if self.solved:
            return (
                f"{format_plan(self.calls)}; solved: {counted(len(self.calls), 'step')}, {effort}"
            )
        return "\n".join(
            [f"{self.status}: {self.detail or effort}", *(f"  - {b}" for b in self.blocked_by)]
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "plan": self.plan if self.solved else None,
            "rounds": self.rounds,
            "guards": self.guards,
            "seconds": round(self.seconds, 3),
            "detail": self.detail,
            "blocked_by": list(self.blocked_by),
            "warnings": [warning._asdict() for warning in self.warnings],
        }


def cut_short(why: str) -> PlanReport:
    return PlanReport("out of memory" if why == MEMORY else "timed out", detail=why)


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
    """The guards that the plan breaks. Where no single one is to blame, all of the action's."""
    world, broken = World(domain.signature, problem.objects), set[Guard]()
    for step in world.run(relaxed, plan, problem.init):
        action = domain.actions[step.call.action]
        if not world.permits(action, step.call.args, step.before):
            left_out = [guard for guard in guards_of(action) if guard not in kept]
            broken.update(false_among(left_out, action, world, step) or left_out)
    return broken
