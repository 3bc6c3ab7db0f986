"""`consam explore`."""

from collections.abc import Iterable

from consam._api import inputs
from consam._api.inputs import Listing
from consam.exploration import command
from consam.exploration.report import Exploration
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.system.deadline import Deadline


def explore(
    domain: Source,
    problems: Source | Iterable[Source],
    simulator: object,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int = 1,
    uniform: bool = False,
    silent_failures: bool = False,
    ignore_fluents: inputs.Names = (),
    model: Source | None = None,
    steps: int | None = None,
    timeout: float = 300,
    record: Path | None = None,
    output: Path | None = None,
    progress: bool = False,
) -> Exploration:
    """Act in a simulator until its model is exact, or until it refutes `model`. Steps may fail.

    `simulator` is a command, an object with `reset(path)` and `step(call)`, or unified-planning's
    `SequentialSimulator`. `record` is a folder of trajectories, to add to and to go on from.
    Raises `AssumptionError` if the simulator breaks the promise.
    """
    deadline = Deadline(inputs.seconds(timeout))
    settings = Settings(
        n=n,
        k=k,
        universal=inputs.listing(universal),
        disjunctive=disjunctive,
        antecedents=inputs.listing(antecedents),
        clauses=clauses,
        uniform=uniform,
        silent_failures=silent_failures,
    )
    listed: list[Source] = sources.listed(problems)
    if not listed or (steps is not None and steps < 0):
        raise InputError("exploring takes 1 or more problems, and 0 or more steps")
    request = command.Request(
        domain=sources.source(domain),
        problems=[sources.source(problem) for problem in listed],
        simulator=simulator,
        settings=settings,
        ignored=inputs.lowered(ignore_fluents),
        model=sources.optional(model),
        steps=steps,
        record=record,
        output=output,
        progress=progress,
    )
    return command.explore(request, deadline)
