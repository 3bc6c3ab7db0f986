"""`consam compare`."""

from consam._api import inputs
from consam.checkers.comparison import command
from consam.checkers.comparison.report import ComparisonReport
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.system.deadline import Deadline


def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    save_mapping: Path | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    repair: Path | None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
) -> ComparisonReport:
    """Prove `model` equivalent to `other`, or stricter, looser or different; and say what mends it.

    Words are paired by their names and their uses, unless `exact`. `mapping` is a file that fixes
    some pairs, and `save_mapping` gets all of them. `given` and `problem` are in the words of
    `other`. `repair` gets the mended model, and `counterexample` is a folder.
    """
    deadline = Deadline(inputs.seconds(timeout))
    request = command.Request(
        model=sources.source(model),
        other=sources.source(other),
        exact=exact,
        mapping=sources.optional(mapping),
        given=sources.optional(given),
        problem=sources.optional(problem),
        save_mapping=save_mapping,
        repair=repair,
        counterexample=counterexample,
    )
    return command.compare(request, deadline)
