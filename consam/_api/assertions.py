"""Assertions for test suites. Undecided is a failure: only a proof passes."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from consam._api import inputs
from consam._api.audit import audit
from consam._api.explore import explore
from consam._api.inputs import Listing, Trajectories
from consam._api.verify import verify
from consam.checkers.comparison.proof import comparing_as_named
from consam.checkers.comparison.report import Comparison
from consam.checkers.pairing.alike import MismatchError
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prover import prove_within
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Path, Source, load
from consam.reference.errors import InputError
from consam.system.bounded import bounded
from consam.system.deadline import Deadline

__tracebackhide__ = True


def assert_safe(
    learned: Source, real: Source, *, given: Source | None = None, timeout: float = 60
) -> None:
    """Fail, with a counterexample, unless `learned` is proved safe for `real`."""
    if not (report := verify(learned, real, given=given, timeout=timeout)):
        raise AssertionError(f"the model is not proved safe\n{report}")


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
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    reachable: bool = False,
    given: Source | None = None,
    timeout: float = 60,
) -> None:
    """Fail, with a counterexample, unless the trajectories are proved to justify `learned`."""
    report = audit(
        learned,
        trajectories,
        n=n,
        k=k,
        universal=universal,
        disjunctive=disjunctive,
        antecedents=antecedents,
        clauses=clauses,
        ignore_fluents=ignore_fluents,
        problems=problems,
        reachable=reachable,
        given=given,
        timeout=timeout,
    )
    if not report:
        raise AssertionError(f"the model is not proved justified\n{report}")


def assert_equivalent(first: Source, second: Source, *, timeout: float = 60) -> None:
    """Fail, with a counterexample and the edits, unless each model is proved safe for the other.

    Names and orders count as they are. An action that one lacks counts as never permitted there.
    """
    deadline = Deadline(inputs.seconds(timeout))
    texts = load(inputs.source(first)), load(inputs.source(second))
    one, two = map(read_domain, texts)
    actions = {**one.signature.actions, **two.signature.actions}
    one, two = (
        replace(d, signature=replace(d.signature, actions=actions)).completed() for d in (one, two)
    )
    for a, b, names in ((one, two, ("second", "first")), (two, one, ("first", "second"))):
        try:
            report = prove_within(Pair.of(a, b), deadline.left)
        except MismatchError as error:
            raise InputError(f"{error}; `consam.compare` can match the two") from None
        for found in report.counterexamples:
            compared, _ = bounded(
                partial(comparing_as_named, *texts, deadline), deadline, Comparison()
            )
            edits = [f"  fix      {edit}" for edit in compared.edits]
            lines = [f"the models differ on {found.call.action}", *found.describe(*names), *edits]
            raise AssertionError("\n".join(lines))
        if not report:
            raise AssertionError(f"the models are not proved equivalent\n{report}")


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
    domain: Source | None = None,
    steps: int | None = None,
    timeout: float = 300,
    record: Path | None = None,
) -> None:
    """Fail, with a plan, unless `model` is proved to equal the simulator wherever that can go.

    `domain` declares the simulator's actions and predicates, if it has any that the model lacks.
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
        model=model,
        steps=steps,
        timeout=timeout,
        record=record,
    )
    if not report:
        raise AssertionError(f"the model is not proved to match the simulator\n{report}")
