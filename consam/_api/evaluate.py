"""`consam evaluate`."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from consam._api import inputs
from consam._api.inputs import Listing
from consam.checkers.assumptions.survey import needed_settings, survey
from consam.checkers.conformance.learners import Learner
from consam.checkers.diagnosis.advice import check_settings
from consam.evaluation.cluster import dask_cluster
from consam.evaluation.datasets import Dataset, read_datasets
from consam.evaluation.experiment import CrossValidation
from consam.evaluation.jobs import Planning
from consam.evaluation.reports import EvaluationReport
from consam.evaluation.runner import Runner
from consam.evaluation.store import open_store
from consam.formats.output import check_outputs, write_file
from consam.formats.text import Path
from consam.learning.settings import Settings
from consam.planning.planners import Planner
from consam.reference.errors import InputError
from consam.system.bounded import bounded_call, side_by_side
from consam.system.deadline import Deadline
from consam.system.figures import require_matplotlib
from consam.system.processes import split_command
from consam.system.progress import progress_bar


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
    planning = Planning(planner, direct, inputs.seconds(timeout), memory)
    counts, workers = _sizes(sizes), inputs.workers(jobs)
    if scheduler is None:  # a cluster's workers may have programs that this machine lacks
        Planner.of(planner, memory)
        if learner is not None:
            Learner.of(learner, dialect)
    picture = None if plot is None else os.path.join(plot, "learning-curves.png")
    if picture:
        require_matplotlib()
    places: list[Path] = inputs.listed(folders)
    datasets = read_datasets(places)
    named = [word for command in (learner, planner) for word in split_command(command or "")]
    read: list[Path] = [*named, *(file for data in datasets for file in data.files)]
    check_outputs([store, csv, picture], read)

    given = Settings(
        n=0,
        k=0,
        universal=inputs.listing(universal),
        disjunctive=disjunctive,
        antecedents=inputs.listing(antecedents),
        uniform=uniform,
    )
    settings = {data.name: _settings(data, given, n, k, clauses) for data in datasets}
    experiment = CrossValidation(
        settings, planning, learner, dialect, counts, folds, max_tests, seed, compact
    )
    pool = side_by_side(workers) if scheduler is None else dask_cluster(scheduler, timeout)
    with open_store(os.fspath(store)) as results, pool as executor:
        report = experiment.run(datasets, Runner(executor, results, progress_bar(progress)))
    if csv is not None:
        write_file(csv, report.as_csv(), read)
    if picture:
        write_file(picture, report.as_png(), read)
    return report


def _sizes(sizes: str | Iterable[int | str]) -> list[int | None]:
    words = sizes.replace(",", " ").split() if isinstance(sizes, str) else list(map(str, sizes))
    if not words or not all(w == "all" or (w.isdecimal() and int(w) > 0) for w in words):
        raise InputError("the sizes must be numbers above 0, or 'all', such as 1,5,all")
    return [None if word == "all" else int(word) for word in words]


def _settings(
    data: Dataset, given: Settings, n: int | None, k: int | None, clauses: int | None
) -> Settings:
    if n is None:
        deadline = Deadline(60)
        found, stopped = bounded_call(partial(survey, data.real, "", deadline.left), deadline, None)
        if found is None:
            raise InputError(
                f"cannot work out what the domain needs, as {stopped}; give -n", data.domain.name
            )
        needs = needed_settings(found)
        n, k = needs.n, max(needs.k, 1) if k is None else k
        given = replace(
            given, disjunctive=given.disjunctive or needs.disjunctive, clauses=needs.clauses
        )
    settings = replace(
        given, n=n, k=1 if k is None else k, clauses=given.clauses if clauses is None else clauses
    )
    check_settings(settings, data.real.signature)
    return settings
