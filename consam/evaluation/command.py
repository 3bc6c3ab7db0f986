"""`consam evaluate`: read the datasets, cross-validate a learner, and write the tables."""

import os
from dataclasses import dataclass, replace
from functools import partial

from consam.checkers.assumptions.analysis import analyse_domain, needed_settings
from consam.checkers.conformance.learners import Learner
from consam.evaluation.cluster import dask_cluster
from consam.evaluation.datasets import Dataset, read_datasets
from consam.evaluation.experiment import CrossValidation
from consam.evaluation.jobs import Planning
from consam.evaluation.reports import EvaluationReport
from consam.evaluation.runner import Runner
from consam.evaluation.store import open_store
from consam.formats.output import check_outputs, write_file
from consam.formats.text import Path
from consam.learning.diagnosis.advice import check_settings
from consam.learning.settings import Settings
from consam.planning.planners import Planner
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.figures import require_matplotlib
from consam.system.processes import split_command
from consam.system.progress import progress_bar
from consam.system.timeouts import call_with_timeout, side_by_side

_SECONDS_FOR_ANALYSIS = 60


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.evaluate`, after their checks."""

    folders: list[Path]
    promise: Settings
    """The promise, apart from the three bounds below. Each of those is None if it is not given."""
    n: int | None
    k: int | None
    clauses: int | None
    compact: bool
    sizes: list[int | None]
    folds: int
    max_tests: int | None
    seed: int
    learner: str | None
    dialect: str
    planning: Planning
    store: Path
    workers: int
    scheduler: str | None
    csv: Path | None
    plot: Path | None
    progress: bool


def evaluate(request: Request) -> EvaluationReport:
    """Run the jobs that the store has no result for, and report on all of them."""
    _require_programs(request)
    picture = None if request.plot is None else os.path.join(request.plot, "learning-curves.png")
    datasets = read_datasets(request.folders)
    inputs: list[Path] = [file for data in datasets for file in data.files]
    for command in (request.learner, request.planning.command):
        inputs += split_command(command or "")
    check_outputs([request.store, request.csv, picture], inputs)

    experiment = CrossValidation(
        settings={data.name: _settings(data, request) for data in datasets},
        planning=request.planning,
        learner=request.learner,
        dialect=request.dialect,
        sizes=request.sizes,
        folds=request.folds,
        max_tests=request.max_tests,
        seed=request.seed,
        compact=request.compact,
    )
    if request.scheduler is None:
        pool = side_by_side(request.workers)
    else:
        pool = dask_cluster(request.scheduler, request.planning.timeout)
    with open_store(os.fspath(request.store)) as store, pool as executor:
        report = experiment.run(datasets, Runner(executor, store, progress_bar(request.progress)))

    if request.csv is not None:
        write_file(request.csv, report.as_csv(), inputs)
    if picture is not None:
        write_file(picture, report.as_png(), inputs)
    return report


def _require_programs(request: Request) -> None:
    """Refuse at once a run that would fail later for want of a program."""
    if request.scheduler is None:  # a cluster's workers may have programs that this machine lacks
        Planner.of(request.planning.command, request.planning.memory)
        if request.learner is not None:
            Learner.of(request.learner, request.dialect)
    if request.plot is not None:
        require_matplotlib()


def _settings(data: Dataset, request: Request) -> Settings:
    """Return the promise for one dataset. Without -n, the defaults are what its domain needs."""
    if request.n is None:
        needs = _needs(data)
        defaults = replace(needs, k=max(needs.k, 1))
    else:
        defaults = Settings(request.n)
    settings = replace(
        request.promise,
        n=defaults.n,
        k=defaults.k if request.k is None else request.k,
        clauses=defaults.clauses if request.clauses is None else request.clauses,
        disjunctive=request.promise.disjunctive or defaults.disjunctive,
    )
    check_settings(settings, data.real.signature)
    return settings


def _needs(data: Dataset) -> Settings:
    deadline = Deadline(_SECONDS_FOR_ANALYSIS)
    found, stopped = call_with_timeout(
        partial(analyse_domain, data.real, "", deadline.left), deadline, None
    )
    if found is None:
        cause = f"cannot work out what the domain needs, as {stopped}; give -n"
        raise InputError(cause, data.domain.name)
    return needed_settings(found)
