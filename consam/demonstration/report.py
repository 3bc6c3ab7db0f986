"""Report the result of `consam demo`."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import indent
from typing import Any

from consam.checkers.compaction.report import CompactModel
from consam.checkers.comparison.report import ComparisonReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_action
from consam.system.reports import Outcome, Report
from consam.training.report import CERTIFIED, LearnedModel

WALKS, STEPS = 8, 20


@dataclass(frozen=True, repr=False)
class Demo(Report):
    model: LearnedModel
    learned: SafetyReport
    guess: SafetyReport
    comparison: ComparisonReport
    compact: CompactModel

    @property
    def outcome(self) -> Outcome:
        """The demo holds if its model is both certified from the data and proved safe."""
        return self.learned.outcome if self.model else self.model.outcome

    def __str__(self) -> str:
        short = read_domain(self.compact)
        before = sum(count for _, count, _ in self.compact.literals)
        after = sum(count for _, _, count in self.compact.literals)
        certification = (
            CERTIFIED if self.model.certified else f"Not certified: {self.model.not_certified}."
        )
        sections: dict[str, Sequence[object]] = {
            f"1. Watch {WALKS} random walks of {STEPS} steps in a clinic, and learn (n = 1).": [
                self.model.actions[0]
            ],
            "2. Certify the model from the walks alone, with an independent checker.": [
                certification
            ],
            "3. Ask Z3 whether the learned model is safe for the real clinic.": [
                str(self.learned).splitlines()[-1]
            ],
            f"4. Compact it: {before} literals of preconditions become {after}.": [
                format_action(short.actions["treat"], short.signature)
            ],
            "5. Verify a plausible guess: 'the treatment just cures flu'.": [self.guess.actions[0]],
            "6. Compare it with the real clinic, to repair it.": self.comparison.actions[0].edits,
        }
        return "\n\n".join(
            f"{title}\n" + indent("\n".join(map(str, parts)), "   ")
            for title, parts in sections.items()
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "model": self.model.as_json(),
            "learned": self.learned.as_json(),
            "guess": self.guess.as_json(),
            "comparison": self.comparison.as_json(),
            "compact": self.compact.as_json(),
        }
