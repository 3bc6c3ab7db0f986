"""`consam evaluate`."""

from collections.abc import Iterable

from consam._api import inputs
from consam._api.inputs import Listing
from consam.evaluation import command
from consam.evaluation.jobs import Planning
from consam.evaluation.reports import EvaluationReport
from consam.formats import sources
from consam.formats.text import Path
from consam.learning.settings import Settings
from consam.reference.errors import InputError


def evaluate(
    folders: Path | Iterable[Path],
    *,
    n: int | None = None,
    k: int | None = None,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int | None = None,
    uniform: bool = False,
    compact: bool = False,
    sizes: str | Iterable[int | str] = "1,2,5,10,20,40,all",
    folds: int = 5,
    max_tests: int | None = None,
    seed: int = 0,
    learner: str | None = None,
    dialect: str = "sam",
    planner: str | None = None,
    direct: bool = False,
    timeout: float = 60,
    memory: int = 4096,
    store: Path = "consam-results.sqlite",
    jobs: int | None = None,
    scheduler: str | None = None,
    csv: Path | None = None,
    plot: Path | None = None,
    progress: bool = False,
) -> EvaluationReport:
    """Cross-validate a learner: learn from some of each folder's problems, and plan for the rest.

    `compact` measures each model as `compact` leaves it. Without `n`, the bounds that are not
    given are what each real domain needs. Results go to `store` as they arrive, and
    a second call with the same inputs takes them from there.
    """
    if folds < 2 or (max_tests is not None and max_tests < 1):
        raise InputError("there must be 2 or more folds, and 1 or more tests in each")
    promise = Settings(
        n=0,
        universal=inputs.listing(universal),
        disjunctive=disjunctive,
        antecedents=inputs.listing(antecedents),
        uniform=uniform,
    )
    request = command.Request(
        folders=sources.listed(folders),
        promise=promise,
        n=n,
        k=k,
        clauses=clauses,
        compact=compact,
        sizes=_sizes(sizes),
        folds=folds,
        max_tests=max_tests,
        seed=seed,
        learner=learner,
        dialect=dialect,
        planning=Planning(planner, direct, inputs.seconds(timeout), memory),
        store=store,
        workers=inputs.workers(jobs),
        scheduler=scheduler,
        csv=csv,
        plot=plot,
        progress=progress,
    )
    return command.evaluate(request)


def _sizes(sizes: str | Iterable[int | str]) -> list[int | None]:
    words = sizes.replace(",", " ").split() if isinstance(sizes, str) else list(map(str, sizes))
    if not words or not all(w == "all" or (w.isdecimal() and int(w) > 0) for w in words):
        raise InputError("the sizes must be numbers above 0, or 'all', such as 1,5,all")
    return [None if word == "all" else int(word) for word in words]
