"""Define assertions for test suites. A proof with a condition passes only if that is accepted."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from consam._api import inputs
from consam._api.audit import audit
from consam._api.explore import explore
from consam._api.inputs import Listing
from consam._api.verify import verify
from consam.checkers.comparison.as_named import comparing_as_named
from consam.checkers.comparison.report import ComparisonReport
from consam.formats import sources
from consam.formats.text import Path, Source, load, name_of
from consam.formats.training_data import Trajectories, trusted_declarations
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import run_with_timeout

__tracebackhide__ = True


def assert_safe(
    learned: Source,
    real: Source,
    *,
    given: Source | None = None,
    tolerance: float | str = 0,
    timeout: float = 60,
    accept_conditions: bool = False,
) -> None:
    """Fail, with a counterexample, unless `learned` is proved safe for `real`.

    A proof that needs a condition on the problems, or a `tolerance`, passes only with
    `accept_conditions`.
    """
    report = verify(learned, real, given=given, tolerance=tolerance, timeout=timeout)
    if not report:
        raise AssertionError(f"the model is not proved safe\n{report}")
    _require_none(report.conditions, accept_conditions, "the model is safe")


def _require_none(conditions: Sequence[str], accepted: bool, finding: str) -> None:
    if conditions and not accepted:
        listed = "".join(f"\n  - {condition}" for condition in conditions)
        advice = "If that holds for you, give accept_conditions=True."
        raise AssertionError(f"{finding} only if{listed}\n{advice}")


def assert_replays(
    model: Source,
    trajectories: Trajectories,
    *,
    tolerance: float | str = 0,
    silent_failures: bool = False,
    partial: bool = False,
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    timeout: float = 60,
) -> None:
    """Fail unless `model` permits and predicts each logged step, and forbids each failed call.

    This needs no promise, and is no proof of safety.
    """
    report = audit(
        model,
        trajectories,
        replay=True,
        tolerance=tolerance,
        silent_failures=silent_failures,
        partial=partial,
        ignore_fluents=ignore_fluents,
        problems=problems,
        timeout=timeout,
    )
    if not report:
        raise AssertionError(f"the model is not shown to match the logs\n{report}")


def assert_justified(
    learned: Source,
    trajectories: Trajectories,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int = 1,
    uniform: bool = False,
    silent_failures: bool = False,
    partial: bool = False,
    domain: Source | None = None,
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    reachable: bool = False,
    given: Source | None = None,
    timeout: float = 60,
    accept_conditions: bool = False,
) -> None:
    """Fail, with a counterexample, unless the trajectories are proved to justify `learned`.

    `domain` has the real domain's declarations. Without it, the model's own are taken on trust.
    A proof that needs a condition on the problems passes only with `accept_conditions`.
    """
    report = audit(
        learned,
        trajectories,
        n=n,
        k=k,
        universal=universal,
        disjunctive=disjunctive,
        antecedents=antecedents,
        clauses=clauses,
        uniform=uniform,
        silent_failures=silent_failures,
        partial=partial,
        domain=domain,
        ignore_fluents=ignore_fluents,
        problems=problems,
        reachable=reachable,
        given=given,
        timeout=timeout,
    )
    if not report:
        raise AssertionError(f"the model is not proved justified\n{report}")
    _require_none(report.conditions, accept_conditions, "the model is justified")
    _say_what_is_trusted(learned, domain)


def _say_what_is_trusted(model: Source, domain: Source | None) -> None:
    if domain is None:
        trusted = trusted_declarations(name_of(sources.source(model)))
        warn([f"passed on trust that {trusted}; to check those too, give `domain`"])


def assert_equivalent(
    first: Source, second: Source, *, timeout: float = 60, accept_conditions: bool = False
) -> None:
    """Fail, with a counterexample and the edits, unless each model is proved safe for the other.

    Names and orders count as they are. An action that one lacks counts as never permitted there.
    A proof that needs a condition on the problems passes only with `accept_conditions`.
    """
    deadline = Deadline(inputs.seconds(timeout))
    texts = load(sources.source(first)), load(sources.source(second))
    work = functools.partial(comparing_as_named, *texts, deadline)
    report, stopped = run_with_timeout(work, deadline, ComparisonReport())
    for part in report.parts:
        for found, names in zip(part.witnesses, _SIDES, strict=True):
            if found:
                edits = [f"  fix      {edit}" for edit in report.edits]
                lines = [f"the models differ on {part.name}", *found.describe(*names), *edits]
                raise AssertionError("\n".join(lines))
    if not report:
        raise AssertionError(
            f"the models are not proved equivalent\n{replace(report, stopped=stopped)}"
        )
    _require_none(report.conditions, accept_conditions, "the models are equivalent")


_SIDES = ("second", "first"), ("first", "second")


def assert_matches(
    model: Source,
    simulator: object,
    problems: Source | Iterable[Source],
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
    domain: Source | None = None,
    steps: int | None = None,
    timeout: float = 300,
    record: Path | None = None,
    accept_conditions: bool = False,
) -> None:
    """Fail, with a plan, unless `model` is proved to equal the simulator wherever that can go.

    `domain` declares the simulator's types, constants, predicates and actions. Without it, the
    model's own declarations are taken on trust: no call outside its parameters' types is tried.
    A proof that needs a condition on the problems passes only with `accept_conditions`.
    """
    report = explore(
        model if domain is None else domain,
        problems,
        simulator,
        n=n,
        k=k,
        universal=universal,
        disjunctive=disjunctive,
        antecedents=antecedents,
        clauses=clauses,
        uniform=uniform,
        silent_failures=silent_failures,
        ignore_fluents=ignore_fluents,
        model=model,
        steps=steps,
        timeout=timeout,
        record=record,
    )
    if not report:
        raise AssertionError(f"the model is not proved to match the simulator\n{report}")
    _require_none(report.conditions, accept_conditions, "the model matches the simulator")
    _say_what_is_trusted(model, domain)
