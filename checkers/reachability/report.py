"""Report the verdict on the states that plans can reach, as text and as JSON."""

from dataclasses import dataclass, field
from typing import Any, Literal

from consam.checkers.kernel.theorem import Method, Theorem
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.verdicts import (
    OUTCOMES,
    SafetyReport,
    Verdict,
    listed_conditions,
    on_conditions,
    readable,
)
from consam.reference.logic import Formula
from consam.reference.model import Call
from consam.system.reports import Outcome, Report
from consam.system.wording import counted


@dataclass(frozen=True, repr=False)
class ProblemReport(Report):
    """The verdict on safety from one initial state, or several. Only a theorem makes it safe."""

    general: SafetyReport = field(default_factory=lambda: SafetyReport(()))
    """The verdict on all states, which is shown beside this one."""
    theorem: Theorem | None = None
    plan: tuple[Call, ...] = ()
    """When unsafe: a plan of the learned model whose last step goes wrong."""
    counterexample: Counterexample | None = None
    depth: int = 0
    """No plan of this many steps or fewer goes wrong."""
    states: int = 0
    start: int = 0
    """The position of the initial state that the plan is for."""
    shortest: bool = True
    stopped: str = ""
    """The limit that ended the search, if that was not the time."""

    @property
    def verdict(self) -> Verdict:
        if self.counterexample:
            return "unsafe"
        return "safe" if self.theorem and self.theorem.is_complete else "undecided"

    @property
    def method(self) -> Literal["all states", "invariants", "exhausted", "search"]:
        if not (self.safe and self.theorem):
            return "search"
        if self.theorem.proved_by(Method.ENUMERATION):
            return "exhausted"
        return "all states" if self.theorem.holds_in_all_states else "invariants"

    @property
    def conditions(self) -> tuple[str, ...]:
        return self.theorem.conditions if self.theorem else ()

    @property
    def invariants(self) -> tuple[Formula, ...]:
        return self.theorem.invariants if self.theorem and self.method == "invariants" else ()

    @property
    def safe(self) -> bool:
        return self.verdict == "safe"

    @property
    def why_undecided(self) -> str:
        return self.stopped or self.general.stopped or "the time ran out"

    @property
    def outcome(self) -> Outcome:
        return OUTCOMES[self.verdict]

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
        doubts = ", ".join(readable(v.obligation) for v in general.verdicts if v.verdict != "safe")
        reservation = ""
        if doubts:
            reservation = f" ({doubts})"
        elif general.conditions:
            reservation = ", on a condition"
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
            searched = f"no plan of up to {counted(self.depth, 'step')} {wrong}"
            return f"{searched}; the search ended: {self.why_undecided}"
        if self.method == "invariants":
            grounds = counted(len(self.invariants), "invariant")
            if self.theorem and self.theorem.proved_by(Method.STATIC_FACTS):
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
            "why": self.why_undecided if self.verdict == "undecided" else None,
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
