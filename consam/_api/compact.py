"""`consam compact`."""

from consam._api import inputs
from consam.checkers.compaction import command
from consam.checkers.compaction.report import CompactModel
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.formats.training_data import TrainingData, Trajectories
from consam.formats.trajectories.validation import Validation
from consam.system.deadline import Deadline


def compact(
    model: Source,
    trajectories: Trajectories,
    *,
    partial: bool = False,
    problems: Path | None = None,
    output: Path | None = None,
    invariants: Path | None = None,
    timeout: float = 300,
    progress: bool = False,
) -> CompactModel:
    """Move what every state obeys out of a model's actions, into a file of invariants.

    The invariants hold in the trajectories' initial states, and the model keeps them true.
    With `partial`, they are only not seen to be false.
    """
    deadline = Deadline(inputs.seconds(timeout))
    model = sources.source(model)
    validation = Validation(silent_failures=True, partial=partial, learning=False)
    data = TrainingData(trajectories, problems, validation)
    return command.compact(
        model, data, deadline, output=output, invariants=invariants, progress=progress
    )
