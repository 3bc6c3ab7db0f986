"""`consam demo`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent
from typing import Any

from consam._api.compact import compact
from consam._api.compare import compare
from consam._api.learn import LearnedModel, learn
from consam._api.trace import trace
from consam._api.verify import verify
from consam.checkers.compaction.report import CompactModel
from consam.checkers.comparison.report import Comparison
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.output import write_new_files
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_action
from consam.formats.text import Path as PathLike
from consam.formats.text import Text
from consam.system.reports import Outcome, Report

EXAMPLES = Path(__file__).parent.parent / "examples"
_WALKS, _STEPS, _GUESS = 8, 20, "clinic-guess.pddl"


@dataclass(frozen=True, repr=False)
class Demo(Report):
    model: LearnedModel
    learned: SafetyReport
    guess: SafetyReport
    comparison: Comparison
    compact: CompactModel

    @property
    def outcome(self) -> Outcome:
        return self.learned.outcome

    def __str__(self) -> str:
        short = read_domain(self.compact)
        before, after = (
            sum(sizes) for sizes in zip(*(row[1:] for row in self.compact.literals), strict=True)
        )
        sections: dict[str, Sequence[object]] = {
            f"1. Watch {_WALKS} random walks of {_STEPS} steps in a clinic, and learn (n = 1).": [
                self.model.actions[0]
            ],
            "2. Ask Z3 whether the learned model is safe for the real clinic.": [
                str(self.learned).splitlines()[-1]
            ],
            f"3. Compact it: {before} literals of preconditions become {after}.": [
                format_action(short.actions["treat"], short.signature)
            ],
            "4. Verify a plausible guess: 'the treatment just cures flu'.": [self.guess.actions[0]],
            "5. Compare it with the real clinic, to repair it.": self.comparison.actions[0].edits,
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


def demo(*, export: PathLike | None = None) -> Demo:
    """Learn the bundled clinic, prove the model safe and compact it; refute and mend a wrong one.

    `export` is a folder, for copies of the example files.
    """
    real, problem = EXAMPLES / "clinic.pddl", EXAMPLES / "monday.pddl"
    if export is not None:
        copies = {Path(export, f.name): f.read_bytes() for f in sorted(EXAMPLES.glob("*.*"))}
        write_new_files(copies.items())
    walks = [(trace(real, problem, walk=_STEPS, seed=seed), problem) for seed in range(_WALKS)]
    model = learn(real, walks, n=1)
    guess = Text((EXAMPLES / _GUESS).read_text(), _GUESS)
    return Demo(
        model, verify(model, real), verify(guess, real), compare(guess, real), compact(model, walks)
    )
