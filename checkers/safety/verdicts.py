"""What the prover found, for people and for programs."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from consam.checkers.pairing.pair import DERIVED, GOAL, Pair
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.opinions import Certification
from consam.reference.errors import counted
from consam.system.reports import Outcome, Report

Verdict = Literal["safe", "unsafe", "undecided"]


def readable(name: str) -> str:
    """What a report calls an action, or the stand-in for a derived predicate."""
    return "the goal" if name == DERIVED + GOAL else name.replace(DERIVED, "derived predicate ")


def listed_conditions(conditions: Sequence[str]) -> list[str]:
    return [f"Condition: {condition}." for condition in conditions]


def on_conditions(conditions: Sequence[str]) -> str:
    """The words that tie a good verdict to the conditions above it."""
    if not conditions:
        return ""
    return ", on the conditions above" if conditions[1:] else ", on the condition above"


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
    why: str = ""
    """When undecided: what is past the prover, if that is known."""

    def __str__(self) -> str:
        name = readable(self.name)
        if found := self.counterexample:
            return "\n".join([f"{name}: UNSAFE, {found.reason}", *found.describe()])
        if self.verdict == "undecided":
            line = f"{name}: UNDECIDED, {self.why or 'Z3 gave up or ran out of time'}"
            if self.bound is not None:
                line += f"; no counterexample up to {counted(self.bound, 'object')}"
            return line
        if self.missing:
            return f"{name}: safe, not in the learned model"
        return f"{name}: safe, but vacuous: it can never apply" if self.vacuous else f"{name}: safe"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name.removeprefix(DERIVED),
            "verdict": self.verdict,
            "vacuous": self.vacuous,
            "missing": self.missing,
            "bound": self.bound,
            "counterexample": self.counterexample and self.counterexample.as_json(),
        }


@dataclass(frozen=True, repr=False)
class SafetyReport(Report):
    actions: tuple[ActionVerdict, ...]
    definitions: tuple[ActionVerdict, ...] = ()
    """For each derived predicate that the two domains word differently."""
    given: int = 0
    """How many given invariants the verdict rests on."""
    stopped: str = ""
    """Why the work was cut short before it had a list of actions."""
    hints: tuple[str, ...] = ()
    certificates: Certification | None = None

    conditions: tuple[str, ...] = ()
    """What the verdict assumes of a problem."""

    @staticmethod
    def of(verdicts: Collection[ActionVerdict], pair: Pair) -> "SafetyReport":
        actions = tuple(v for v in verdicts if not v.name.startswith(DERIVED))
        definitions = tuple(v for v in verdicts if v.name.startswith(DERIVED))
        conditions = tuple(map(str, pair.conditions))
        return SafetyReport(actions, definitions, len(pair.given), conditions=conditions)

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

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "safe":
            return Outcome.HOLDS
        if self.verdict == "unsafe":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        if self.stopped:
            return f"UNDECIDED: {self.stopped}"
        lines = [*map(str, self.verdicts), *self.hints]
        if self.certificates:
            lines.append(str(self.certificates))
        return "\n".join([*lines, *listed_conditions(self.conditions), self._last_line()])

    def _last_line(self) -> str:
        count = Counter("missing" if v.missing else v.verdict for v in self.verdicts)
        counts = (
            f"{count['safe']} proved, {count['unsafe']} refuted, {count['undecided']} undecided"
        )
        if count["missing"]:
            counts += f", {count['missing']} not in the model"
        if not self.safe:
            return f"{self.verdict.upper()}: {counts}"
        if count["missing"] == len(self.actions):
            return f"SAFE only because the model has no actions: {counts}"
        headline = "SAFE for every number of objects"
        if self.given:
            headline += (
                f", from every state that meets the {counted(self.given, 'given invariant')}"
            )
        return f"{headline}{on_conditions(self.conditions)}: {counts}"

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "actions": [action.as_json() for action in self.actions],
            "definitions": [definition.as_json() for definition in self.definitions],
            "given": self.given,
            "conditions": list(self.conditions),
            "hints": list(self.hints),
            "certificates": self.certificates and self.certificates.as_json(),
        }
