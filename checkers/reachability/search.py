"""Does a counterexample matter? Decide safety in the states that plans can reach."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product, takewhile
from typing import Any, Literal

from consam.checkers.pairing.pair import Pair
from consam.checkers.reachability.exploring import BadPlan, Explorer
from consam.checkers.reachability.induction import InvariantProof, prove_unreachable
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.verdicts import (
    SafetyReport,
    Verdict,
    listed_conditions,
    on_conditions,
    readable,
)
from consam.extensions.numeric_world import HugeNumberError
from consam.reference.errors import counted
from consam.reference.logic import Formula
from consam.reference.model import Call, Problem
from consam.simulation.grounding import walk
from consam.system.deadline import Deadline
from consam.system.reports import Outcome, Report

_FOR_A_LOOK, _FOR_A_PROOF, _FOR_AN_EXTRA = 0.1, 0.6, 0.3
"""Shares of the time left. Most bad plans are short, so a brief search comes before the proof."""


@dataclass(frozen=True, repr=False)
class ProblemReport(Report):
    """Safety from one initial state, or several."""

    general: SafetyReport
    verdict: Verdict = "undecided"
    method: Literal["all states", "invariants", "exhausted", "search"] = "search"
    plan: tuple[Call, ...] = ()
    """When unsafe: a plan of the learned model whose last step goes wrong."""
    counterexample: Counterexample | None = None
    depth: int = 0
    """No plan of this many steps or fewer goes wrong."""
    states: int = 0
    start: int = 0
    """The position of the initial state that the plan is for."""
    shortest: bool = True
    proof: InvariantProof | None = None
    conditions: tuple[str, ...] = ()
    """A tolerance, if the verdict has one. A problem needs no other condition."""

    @property
    def invariants(self) -> tuple[Formula, ...]:
        return self.proof.invariants if self.proof and self.method == "invariants" else ()

    @property
    def safe(self) -> bool:
        return self.verdict == "safe"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "safe":
            return Outcome.HOLDS
        if self.verdict == "unsafe":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        general, answer = self.general, f"From this initial state: {self.verdict.upper()}"
        if self.safe:
            answer = "\n".join(
                [*listed_conditions(self.conditions), answer + on_conditions(self.conditions)]
            )
        if general.stopped or (general.safe and self.safe and not general.conditions):
            return f"{general}\n{answer}, {self.grounds()}"
        lines = [*general.hints, *([str(general.certificates)] if general.certificates else [])]
        if self.counterexample:
            return "\n".join([f"In the learned model, {self.grounds()}", *lines, answer])
        doubts = ", ".join(readable(v.name) for v in general.verdicts if v.verdict != "safe")
        reservation = f" ({doubts})" if doubts else ", on a condition" * bool(general.conditions)
        lines.append(f"Without --problem, the verdict is {general.verdict}{reservation}.")
        return "\n".join([*lines, f"{answer}, {self.grounds()}"])

    def grounds(self, other: str = "real", one: str = "learned", wrong: str = "goes wrong") -> str:
        if self.counterexample:
            plan = "this shortest plan" if self.shortest else "this plan (perhaps not a shortest)"
            where = (
                f"{wrong} at step {len(self.plan)}"
                if self.counterexample.calls
                else "ends where they differ"
            )
            steps = [f"  {i}: {call}" for i, call in enumerate(self.plan, 1)]
            return "\n".join(
                [f"{plan} {where}:", *steps, *self.counterexample.outcomes(other, one)]
            )
        if not self.safe:
            return f"no plan of up to {counted(self.depth, 'step')} {wrong}"
        if self.method == "invariants":
            grounds = counted(len(self.invariants), "invariant")
            if self.proof and self.proof.by_static_facts:
                grounds += " and the unchanging facts"
            return f"Z3 ruled out every counterexample by {grounds}"
        if self.method == "exhausted":
            return f"every reachable state was checked, {self.states:,} in all"
        return "as from every other state of this problem"

    def own_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "method": self.method,
            "plan": [str(call) for call in self.plan],
            "shortest": self.shortest,
            "counterexample": self.counterexample and self.counterexample.as_json(),
            "invariants": [str(invariant) for invariant in self.invariants],
            "depth": self.depth,
            "states": self.states,
        }

    def as_json(self) -> dict[str, Any]:
        general = self.general.as_json()
        return {
            **general,
            "verdict": self.verdict,
            "conditions": list(self.conditions),
            "all_states": general["verdict"],
            "all_states_conditions": general["conditions"],
            "problem": self.own_json(),
        }


def checking_from(
    pair: Pair,
    starts: Sequence[Problem],
    general: SafetyReport,
    deadline: Deadline,
    observed: Sequence[Sequence[Call]] = (),
) -> Iterator[ProblemReport]:
    """Yield ever better reports. `observed` has a plan to look along, for each start."""
    if general.safe:
        yield ProblemReport(general, "safe", "all states")
        return
    yield ProblemReport(general)
    with suppress(HugeNumberError):  # what was found until then stands
        yield from _searching(pair, starts, general, deadline, observed)


def _searching(
    pair: Pair,
    starts: Sequence[Problem],
    general: SafetyReport,
    deadline: Deadline,
    observed: Sequence[Sequence[Call]],
) -> Iterator[ProblemReport]:
    suspects = [verdict.name for verdict in general.verdicts if verdict.verdict != "safe"]
    explorer = _first_look(pair, starts, suspects, deadline)
    yield _report(general, explorer)
    if explorer.found or explorer.exhausted:
        return
    deep = _probe(explorer, observed, deadline.share(_FOR_A_LOOK).at_most(3))
    if not deep:
        proof = prove_unreachable(pair, starts, suspects, deadline.share(_FOR_A_PROOF))
        explorer.suspects = set(suspects) - {*proof.by_invariants, *proof.by_static_facts}
        if not explorer.suspects:
            yield ProblemReport(general, "safe", "invariants", proof=proof)
            return
        deep = _probe(explorer, observed, deadline.share(_FOR_AN_EXTRA), seed=1000)
    deep = deep and explorer.shortened(deep, deadline.share(_FOR_AN_EXTRA))
    yield _report(general, explorer, deep)
    patience = deadline.share(_FOR_AN_EXTRA) if deep else deadline
    while not explorer.finished and not patience.passed:
        if deep and len(deep.calls) <= explorer.depth + 1:
            return
        explorer.resume(patience.at_most(1))
        yield _report(general, explorer, deep)


def _first_look(
    pair: Pair, starts: Sequence[Problem], suspects: Sequence[str], deadline: Deadline
) -> Explorer:
    """A disagreement says more than a broken invariant, so one is sought behind that too."""
    explorer = Explorer(pair, starts, suspects)
    explorer.resume(deadline.share(_FOR_A_LOOK).at_most(1))
    if explorer.found and explorer.found.counterexample.broken:
        beyond = _first_look(pair.given_only(()), starts, list(pair.learned.actions), deadline)
        return beyond if beyond.found else explorer
    return explorer


def _probe(
    explorer: Explorer, observed: Sequence[Sequence[Call]], deadline: Deadline, seed: int = 0
) -> BadPlan | None:
    """Look along the observed plans, then along random walks, the smallest starts first."""
    starts, domain = explorer.starts, explorer.pair.learned
    order = sorted(range(len(starts)), key=lambda i: len(starts[i].init))

    def plans() -> Iterator[tuple[int, Iterable[Call]]]:
        early = deadline.half()
        yield from ((i, observed[i]) for i in order if observed and not early.passed)
        for number, i in product(range(20), order):
            steps = walk(domain, explorer.worlds[i], starts[i].init, 60, seed + number, among=200)
            yield i, (step.call for step in steps)

    timely = takewhile(lambda _: not deadline.passed, plans())
    return next(filter(None, (explorer.along(i, calls, deadline) for i, calls in timely)), None)


def _report(
    general: SafetyReport, explorer: Explorer, deep: BadPlan | None = None
) -> ProblemReport:
    so_far = ProblemReport(general, depth=explorer.depth, states=explorer.done)
    if bad := explorer.found or deep:
        shortest = bad.shortest or len(bad.calls) <= explorer.depth + len(bad.counterexample.calls)
        return replace(
            so_far,
            verdict="unsafe",
            plan=bad.calls,
            counterexample=bad.counterexample,
            start=bad.start,
            shortest=shortest,
        )
    return replace(so_far, verdict="safe", method="exhausted") if explorer.exhausted else so_far
