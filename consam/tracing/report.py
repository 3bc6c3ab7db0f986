"""Report the result of `consam trace`."""

from dataclasses import dataclass
from typing import Any

from consam.formats.diagnostics import Diagnostic
from consam.formats.text import Text
from consam.system.reports import Outcome, Report
from consam.system.wording import counted


@dataclass(frozen=True, repr=False)
class Trace(Report, Text):
    """A trajectory. It can be passed wherever a trajectory file can."""

    steps: int = 0
    goal_reached: bool = False
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def outcome(self) -> Outcome:
        """Tracing either gives a trajectory or raises an error."""
        return Outcome.HOLDS

    def __str__(self) -> str:
        goal = "reached" if self.goal_reached else "not reached"
        return f"{counted(self.steps, 'step')}; the goal is {goal}"

    def as_json(self) -> dict[str, Any]:
        warnings = [warning._asdict() for warning in self.warnings]
        return {
            "steps": self.steps,
            "goal_reached": self.goal_reached,
            "warnings": warnings,
            "trajectory": self.content,
        }
