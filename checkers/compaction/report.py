"""Report the result of `consam compact`, as text and as JSON."""

from dataclasses import dataclass, field
from typing import Any

from consam.checkers.kernel.claim import Direction
from consam.checkers.kernel.theorem import Theorem
from consam.formats.text import Text
from consam.system.reports import Outcome, Report
from consam.system.wording import counted


@dataclass(frozen=True, repr=False)
class CompactModel(Report, Text):
    """A compact model. It can be passed as a domain file, and its `invariants` as `given`."""

    invariants: Text = field(default_factory=lambda: Text(""))
    count: int = 0
    """The number of invariants."""
    literals: tuple[tuple[str, int, int], ...] = ()
    """Each action, with the literals of its precondition before and after."""
    stopped: str = ""
    """Why there is no model, if there is none."""
    cut_short: tuple[str, ...] = ()
    """The actions that a longer time limit might make shorter."""
    theorems: tuple[Theorem, ...] = ()
    """What the kernel proved: that each of the two models is safe for the other."""

    @property
    def complete(self) -> bool:
        return not self.stopped and not self.cut_short

    @property
    def pddl(self) -> str:
        return self.content

    @property
    def verdict(self) -> str:
        directions = {one.direction for one in self.theorems if one.holds_in_all_states}
        return "equivalent" if directions == set(Direction) else "undecided"

    @property
    def outcome(self) -> Outcome:
        return Outcome.HOLDS if self.verdict == "equivalent" else Outcome.UNDECIDED

    def __str__(self) -> str:
        if not self:
            return f"UNDECIDED: {self.stopped}, and nothing is written"
        lines = [
            f"{name}: {counted(before, 'literal')} in the precondition, now {after}"
            + (" (cut short)" if name in self.cut_short else "")
            for name, before, after in self.literals
        ]
        kept = f"the model keeps {counted(self.count, 'invariant')}"
        lines.append(f"PROVED: {kept}, and where they hold the two are equal")
        if self.cut_short:
            some = f"{len(self.cut_short)} of {counted(len(self.literals), 'action')}"
            lines.append(f"CUT SHORT: time ran out for {some}; a longer --timeout may gain more")
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        keys = "name", "literals_before", "literals_after"
        return {
            "verdict": self.verdict,
            "complete": self.complete,
            "actions": [
                {**dict(zip(keys, row, strict=True)), "complete": row[0] not in self.cut_short}
                for row in self.literals
            ],
            "invariants": self.invariants.content,
            "pddl": self.pddl,
        }
