"""`consam demo`."""

from pathlib import Path

from consam._api.compact import compact
from consam._api.compare import compare
from consam._api.learn import learn
from consam._api.trace import trace
from consam._api.verify import verify
from consam.demonstration.report import STEPS, WALKS, Demo
from consam.formats.output import write_new_files
from consam.formats.text import Path as PathLike
from consam.formats.text import Text

EXAMPLES = Path(__file__).parent.parent / "examples"
_GUESS = "clinic-guess.pddl"


def demo(*, export: PathLike | None = None) -> Demo:
    """Learn the bundled clinic, certify, verify and compact the model; then mend a wrong one.

    `export` is a folder, for copies of the example files.
    """
    real, problem = EXAMPLES / "clinic.pddl", EXAMPLES / "monday.pddl"
    if export is not None:
        copies = {Path(export, f.name): f.read_bytes() for f in sorted(EXAMPLES.glob("*.*"))}
        write_new_files(copies.items())
    walks = [(trace(real, problem, walk=STEPS, seed=seed), problem) for seed in range(WALKS)]
    model = learn(real, walks, n=1, certify=True)
    guess = Text((EXAMPLES / _GUESS).read_text(), _GUESS)
    return Demo(
        model=model,
        learned=verify(model, real),
        guess=verify(guess, real),
        comparison=compare(guess, real),
        compact=compact(model, walks),
    )
