"""Print faults and warnings as a compiler does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from consam.formats.diagnostics import Diagnostic
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

_WIDTH = 100


@dataclass(frozen=True, repr=False)
class CheckReport(Report):
    """Lists the faults and the warnings that `check` found."""

    faults: tuple[Diagnostic, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    lines: Mapping[tuple[str, int], str] = field(default_factory=dict, repr=False)
    """The source lines that those are about."""
    stopped: str = ""
    """Why the work was cut short, if it was."""
    read: bool = True
    """Every file was read to its end."""

    @property
    def verdict(self) -> str:
        return "faulty" if self.faults else "sound" if self.read else "undecided"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "sound":
            return Outcome.HOLDS
        if self.verdict == "faulty":
            return Outcome.BAD_INPUT
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        shown = [
            self._show(n, label)
            for label, notes in (("", self.faults), ("warning: ", self.warnings))
            for n in notes
        ]
        summary = f"{counted(len(self.faults), 'fault')}, {counted(len(self.warnings), 'warning')}"
        if self.stopped:
            summary += f"; {self.stopped}, so there may be more"
        return "\n".join([*shown, summary])

    def _show(self, note: Diagnostic, label: str) -> str:
        file, line, column, cause = note
        headline = f"{file}:{line}:{column}: {label}{cause}" if line else f"{file}: {label}{cause}"
        source = self.lines.get((file, line))
        if not source:
            return headline
        skipped = max(0, column - _WIDTH // 2) if len(source) > _WIDTH else 0
        text = "".join(c if c.isprintable() else " " for c in source[skipped : skipped + _WIDTH])
        return (
            f"{headline}\n{line:>5} | {text.rstrip()}\n{'':>5} | {'^':>{max(column - skipped, 1)}}"
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "faults": [note._asdict() for note in self.faults],
            "warnings": [note._asdict() for note in self.warnings],
            "stopped": self.stopped or None,
        }
