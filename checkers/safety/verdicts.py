"""What the prover found, for people and for programs."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from consam.checkers.safety.counterexample import Counterexample

Verdict = Literal["safe", "unsafe", "undecided"]


@dataclass(frozen=True)
class ActionVerdict:
    name: str
    verdict: Verdict
    vacuous: bool = False
    """The learned action can never apply."""
    missing: bool = False
    """The learned domain lacks the action."""
    counterexample: Counterexample | None = None
    bound: int | None = None
    """When undecided: no counterexample has this many objects or fewer, constants aside."""

    def __str__(self) -> str:
        if self.counterexample:
            headline = f"{self.name}: UNSAFE, {self.counterexample.reason}"
            return "\n".join([headline, *self.counterexample.describe()])
        if self.verdict == "undecided":
            reached = f"; no counterexample up to {self.bound} object(s)" * (self.bound is not None)
            return f"{self.name}: UNDECIDED, Z3 gave up or ran out of time{reached}"
        if self.missing:
            return f"{self.name}: safe, not in the learned model"
        return f"{self.name}: safe" + ", but vacuous: it can never apply" * self.vacuous

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "verdict": self.verdict,
            "vacuous": self.vacuous,
            "missing": self.missing,
            "bound": self.bound,
            "counterexample": self.counterexample and self.counterexample.as_json(),
        }


@dataclass(frozen=True)
class SafetyReport:
    actions: tuple[ActionVerdict, ...]

    @property
    def verdict(self) -> Verdict:
        found = {action.verdict for action in self.actions}
        return "unsafe" if "unsafe" in found else "undecided" if "undecided" in found else "safe"

    @property
    def safe(self) -> bool:
        """Proved safe for every number of objects."""
        return self.verdict == "safe"

    @property
    def counterexamples(self) -> list[Counterexample]:
        return [action.counterexample for action in self.actions if action.counterexample]

    def __bool__(self) -> bool:
        return self.safe

    def __str__(self) -> str:
        count = Counter(action.verdict for action in self.actions)
        headline = "SAFE for every number of objects" if self.safe else self.verdict.upper()
        counts = (
            f"{count['safe']} proved, {count['unsafe']} refuted, {count['undecided']} undecided"
        )
        return "\n".join([*map(str, self.actions), f"{headline}: {counts}"])

    def as_json(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "actions": [action.as_json() for action in self.actions]}
