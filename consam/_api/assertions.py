"""Assertions for test suites. Undecided is a failure: only a proof passes."""

from dataclasses import replace

from consam._api import inputs
from consam._api.audit import audit
from consam._api.inputs import Listing, Trajectories
from consam._api.verify import verify
from consam.checkers.safety.prover import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Path, Source

__tracebackhide__ = True


def assert_safe(learned: Source, real: Source, *, timeout: float = 60) -> None:
    """Fail, with a counterexample, unless `learned` is proved safe for `real`."""
    if not (report := verify(learned, real, timeout=timeout)):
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
    problems: Path | None = None,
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
        problems=problems,
        timeout=timeout,
    )
    if not report:
        raise AssertionError(f"the model is not proved justified\n{report}")


def assert_equivalent(first: Source, second: Source, *, timeout: float = 60) -> None:
    """Fail, with a counterexample, unless each model is proved safe for the other.

    An action that one lacks counts as never permitted there.
    """
    one, two = (read_domain(inputs.source(source)) for source in (first, second))
    actions = {**one.signature.actions, **two.signature.actions}
    one, two = (
        replace(d, signature=replace(d.signature, actions=actions)).completed() for d in (one, two)
    )
    for a, b, names in ((one, two, ("second", "first")), (two, one, ("first", "second"))):
        for action in prove_safe(a, b, inputs.seconds(timeout)).actions:
            if found := action.counterexample:
                lines = [f"the models differ on {action.name}", *found.describe(*names)]
                raise AssertionError("\n".join(lines))
            if action.verdict != "safe":
                raise AssertionError(f"the models are not proved equivalent\n{action}")
