"""`consam demo`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from consam._api.learn import LearnedModel, learn
from consam._api.trace import trace
from consam._api.verify import verify
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.output import write_new_files
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Path as PathLike

EXAMPLES = Path(__file__).parent.parent / "examples"
_WALKS, _STEPS = 8, 20


@dataclass(frozen=True)
class Demo:
    model: LearnedModel
    learned: SafetyReport
    guess: SafetyReport

    def __str__(self) -> str:
        effects = read_domain(self.model).actions["treat"].effects
        sections = {
            f"1. Watch {_WALKS} random walks of {_STEPS} steps in a clinic, and learn (n = 1).": [
                *str(self.model).splitlines(),
                *(
                    f"treat: {e.result} when {e.antecedent}".removesuffix(" when (and)")
                    for e in effects
                ),
            ],
            "2. Ask Z3 whether the learned model is safe for the real clinic.": str(
                self.learned
            ).splitlines(),
            "3. Ask the same of a plausible guess: 'the treatment just cures flu'.": [
                line for a in self.guess.actions if not a.missing for line in str(a).splitlines()
            ],
        }
        return "\n\n".join("\n   ".join([title, *lines]) for title, lines in sections.items())

    def as_json(self) -> dict[str, Any]:
        return {
            "model": self.model.as_json(),
            "learned": self.learned.as_json(),
            "guess": self.guess.as_json(),
        }


def demo(*, export: PathLike | None = None) -> Demo:
    """Learn the bundled clinic, prove the model safe, and refute a wrong one.

    `export` is a folder, for copies of the example files.
    """
    real, problem = EXAMPLES / "clinic.pddl", EXAMPLES / "monday.pddl"
    if export is not None:
        copies = {Path(export, f.name): f.read_bytes() for f in sorted(EXAMPLES.glob("*.pddl"))}
        write_new_files(copies.items())
    walks = [(trace(real, problem, walk=_STEPS, seed=seed), problem) for seed in range(_WALKS)]
    model = learn(real, walks, n=1)
    return Demo(model, verify(model, real), verify(EXAMPLES / "clinic-guess.pddl", real))
