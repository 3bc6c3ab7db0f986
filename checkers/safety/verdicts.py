"""What the prover found, for people and for programs."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Literal

from consam.checkers.certification.report import Certification
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.pair import DERIVED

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
        if self.name.startswith(DERIVED):
            return str(replace(self, name=f"derived predicate {self.name.removeprefix(DERIVED)}"))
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
            "name": self.name.removeprefix(DERIVED),
            "verdict": self.verdict,
            "vacuous": self.vacuous,
            "missing": self.missing,
            "bound": self.bound,
            "counterexample": self.counterexample and self.counterexample.as_json(),
        }


@dataclass(frozen=True)
class SafetyReport:
    actions: tuple[ActionVerdict, ...]
    definitions: tuple[ActionVerdict, ...] = ()
    """For each derived predicate that the two domains word differently."""
    given: int = 0
    """How many given invariants the verdict rests on."""
    stopped: str = ""
    """Why the work was cut short before it had a list of actions."""
    hints: tuple[str, ...] = ()
    certificates: Certification | None = None

    @staticmethod
    def of(verdicts: Collection[ActionVerdict], given: int) -> "SafetyReport":
        actions = tuple(v for v in verdicts if not v.name.startswith(DERIVED))
        return SafetyReport(
            actions, tuple(v for v in verdicts if v.name.startswith(DERIVED)), given
        )

    @property
    def verdicts(self) -> tuple[ActionVerdict, ...]:
        return self.actions + self.definitions

    @property
    def verdict(self) -> Verdict:
        found = {verdict.verdict for verdict in self.verdicts}
        if "unsafe" in found:
            return "unsafe"
        return "undecided" if "undecided" in found or self.stopped else "safe"

    @property
    def safe(self) -> bool:
        """Proved safe for every number of objects."""
        return self.verdict == "safe"

    @property
    def counterexamples(self) -> list[Counterexample]:
        return [verdict.counterexample for verdict in self.verdicts if verdict.counterexample]

    def __bool__(self) -> bool:
        return self.safe

    def __str__(self) -> str:
        if self.stopped:
            return f"UNDECIDED: {self.stopped}"
        count = Counter("missing" if v.missing else v.verdict for v in self.verdicts)
        headline = "SAFE for every number of objects" if self.safe else self.verdict.upper()
        if self.safe and count["missing"] == len(self.actions):
            headline = "SAFE only because the model has no actions"
        elif self.safe and self.given:
            headline += f", from every state that meets the {self.given} given invariant(s)"
        counts = (
            f"{count['safe']} proved, {count['unsafe']} refuted, {count['undecided']} undecided"
        )
        counts += f", {count['missing']} not in the model" * bool(count["missing"])
        extras = [*self.hints, *([str(self.certificates)] if self.certificates else [])]
        return "\n".join([*map(str, self.verdicts), *extras, f"{headline}: {counts}"])

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "actions": [action.as_json() for action in self.actions],
            "definitions": [definition.as_json() for definition in self.definitions],
            "given": self.given,
            "hints": list(self.hints),
            "certificates": self.certificates and self.certificates.as_json(),
        }
