"""Report the result of a search for a plan."""

from dataclasses import dataclass
from typing import Any

from consam.formats.diagnostics import Diagnostic
from consam.formats.plans import format_plan
from consam.planning.fast_downward import Status
from consam.reference.model import Call
from consam.system.reports import Outcome, Report
from consam.system.timeouts import MEMORY
from consam.system.wording import counted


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
    """Holds the result of `plan`: the plan, or the reason why there is none."""

    status: Status
    calls: tuple[Call, ...] = ()
    rounds: int = 1
    """The number of times that the planner was run."""
    guards: int = 0
    """The number of guards that the planner was given in the last round."""
    seconds: float = 0
    detail: str = ""
    warnings: tuple[Diagnostic, ...] = ()
    blocked_by: tuple[str, ...] = ()
    """If there is no plan: a sentence for each learned condition that stands in the way."""
    slowed_by: tuple[str, ...] = ()
    """If the planner was stopped: sentences on the guards that it had, and on how to have fewer."""
    stopped: str = ""
    """If there is no plan: why the search for what is in the way was cut short, if it was."""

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
        lines = [f"{self.status}: {self.detail or effort}"]
        lines += [f"  - {sentence}" for sentence in (*self.blocked_by, *self.slowed_by)]
        if self.stopped:
            lines.append(f"The search for what is in the way was cut short: {self.stopped}.")
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "plan": self.plan if self.solved else None,
            "rounds": self.rounds,
            "guards": self.guards,
            "seconds": round(self.seconds, 3),
            "detail": self.detail,
            "blocked_by": list(self.blocked_by),
            "slowed_by": list(self.slowed_by),
            "stopped": self.stopped,
            "warnings": [warning._asdict() for warning in self.warnings],
        }


def cut_short(why: str) -> PlanReport:
    """Return the report of a search that was stopped before it had an answer."""
    return PlanReport("out of memory" if why == MEMORY else "timed out", detail=why)
