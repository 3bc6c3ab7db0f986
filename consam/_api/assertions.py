"""Assertions for test suites. Undecided is a failure: only a proof passes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from consam._api import inputs
from consam._api.audit import audit
from consam._api.explore import explore
from consam._api.inputs import Listing, Trajectories
from consam._api.verify import verify
from consam.checkers.comparison.proof import comparing_as_named
from consam.checkers.comparison.report import Comparison
from consam.checkers.pairing.alike import MismatchError, require_alike
from consam.formats.arithmetic import Numbers, with_numbers
from consam.formats.pddl_reader import sound_domain
from consam.formats.text import Path, Source, Text, load, name_of
from consam.reference.errors import InputError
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
    if not (report := verify(learned, real, given=given, tolerance=tolerance, timeout=timeout)):
        raise AssertionError(f"the model is not proved safe\n{report}")
    _require_none(report.conditions, accept_conditions, "the model is safe")


def _require_none(conditions: Sequence[str], accepted: bool, finding: str) -> None:
    if conditions and not accepted:
        listed = "".join(f"\n  - {condition}" for condition in conditions)
        advice = "If your problems are like that, give accept_conditions=True."
        raise AssertionError(f"{finding} only if{listed}\n{advice}")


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
) -> None:
    """Fail, with a counterexample, unless the trajectories are proved to justify `learned`.

    `domain` has the real domain's declarations. Without it, the model's own are taken on trust.
    """
    if not (report := audit(**locals())):
        raise AssertionError(f"the model is not proved justified\n{report}")
    _say_what_is_trusted(learned, domain)


def _say_what_is_trusted(model: Source, domain: Source | None) -> None:
    if domain is None:
        trusted = inputs.trusted(name_of(inputs.source(model)))
        warn([f"passed on trust that {trusted}; to check those too, give `domain`"])


def assert_equivalent(
    first: Source, second: Source, *, timeout: float = 60, accept_conditions: bool = False
) -> None:
    """Fail, with a counterexample and the edits, unless each model is proved safe for the other.

    Names and orders count as they are. An action that one lacks counts as never permitted there.
    A proof that needs a condition on the problems passes only with `accept_conditions`.
    """
    deadline = Deadline(inputs.seconds(timeout))
    texts = load(inputs.source(first)), load(inputs.source(second))
    work = partial(with_numbers, partial(_comparing, *texts, deadline))
    report, stopped = run_with_timeout(work, deadline, Comparison(stopped="it has not begun"))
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


def _comparing(
    first: Text, second: Text, deadline: Deadline, numbers: Numbers
) -> Iterator[Comparison]:
    one, two = (sound_domain(text, None, numbers).domain for text in (first, second))
    actions = {**one.signature.actions, **two.signature.actions}
    one, two = (
        replace(d, signature=replace(d.signature, actions=actions)).completed() for d in (one, two)
    )
    try:
        require_alike(one, two)
        require_alike(two, one)
    except MismatchError as error:
        raise InputError(f"{error}; `consam.compare` can match the two") from None
    return comparing_as_named(first, second, deadline, numbers=numbers)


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
) -> None:
    """Fail, with a plan, unless `model` is proved to equal the simulator wherever that can go.

    `domain` declares the simulator's types, constants, predicates and actions. Without it, the
    model's own declarations are taken on trust: no call outside its parameters' types is tried.
    """
    options: dict[str, Any] = locals() | {"domain": model if domain is None else domain}
    if not (report := explore(**options)):
        raise AssertionError(f"the model is not proved to match the simulator\n{report}")
    _say_what_is_trusted(model, domain)
