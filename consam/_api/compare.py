"""`consam compare`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, overload

from consam._api import inputs
from consam.checkers.comparison import command
from consam.checkers.comparison.by_plans.report import PlanComparison
from consam.checkers.comparison.report import ComparisonReport
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.reference.errors import InputError
from consam.system.deadline import Deadline

if TYPE_CHECKING:
    from consam.checkers.comparison.many_models import ManyComparisons


@overload
def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    save_mapping: Path | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    model_problem: None = None,
    repair: Path | None = None,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
) -> ComparisonReport: ...
@overload
def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    save_mapping: Path | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    model_problem: Source,
    repair: Path | None = None,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
) -> PlanComparison: ...
def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    save_mapping: Path | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    model_problem: Source | None = None,
    repair: Path | None = None,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
) -> ComparisonReport | PlanComparison:
    """Prove `model` equivalent to `other`, or stricter, looser or different; and say what mends it.

    Words are paired by their names and their uses, unless `exact`. `mapping` is a file that fixes
    some pairs, and `save_mapping` gets all of them. `given` and `problem` are in the words of
    `other`. `repair` gets the mended model. `counterexample` and `certificate` are folders.

    With `model_problem`, which is the same problem in the model's words, the two tasks are compared
    by their plans, whatever their predicates and types.
    """
    deadline = Deadline(inputs.seconds(timeout))
    request = command.Request(
        model=sources.source(model),
        other=sources.source(other),
        exact=exact,
        mapping=sources.optional(mapping),
        given=sources.optional(given),
        problem=sources.optional(problem),
        model_problem=sources.optional(model_problem),
        save_mapping=save_mapping,
        repair=repair,
        counterexample=counterexample,
        certificate=certificate,
    )
    if model_problem is None:
        return command.compare(request, deadline)
    _check_by_plans(request)
    from consam.checkers.comparison.by_plans.command import compare_by_plans

    return compare_by_plans(request, deadline)


def compare_all(
    models: Source | Iterable[Source],
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    model_problem: Source | None = None,
    csv: Path | None = None,
    jobs: int | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> "ManyComparisons":
    """Compare each of several models with `other`, within `timeout` for each, on `jobs` cores.

    A folder stands for its PDDL files. `model_problem` may be a folder too, in which each model's
    problem has the name of the model's file. `csv` gets a row for each model.
    """
    from consam.checkers.comparison import many_models

    listed: list[Source] = sources.listed(models)
    other = sources.source(other)
    shared = command.Request(
        model=other,
        other=other,
        exact=exact,
        mapping=sources.optional(mapping),
        given=sources.optional(given),
        problem=sources.optional(problem),
        model_problem=sources.optional(model_problem),
    )
    if model_problem is not None:
        _check_by_plans(shared)
    return many_models.compare_all(
        [sources.source(model) for model in listed],
        shared,
        timeout=inputs.seconds(timeout),
        workers=inputs.workers(jobs),
        table=csv,
        progress=progress,
    )


def _check_by_plans(request: command.Request) -> None:
    if request.problem is None:
        raise InputError("--model-problem needs --problem, the same problem in the other's words")
    if request.exact or request.repair is not None:
        raise InputError("--model-problem compares plans, so it takes no --exact and no --repair")
