"""Report what the prover found, as text and as JSON."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from consam.checkers.kernel.obligations import ActionSafe, DefinitionsAgree, GoalsAgree, Obligation
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.theorem import Method, Theorem
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.solver_results import Certification
from consam.formats.diagnostics import Diagnostic
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

Verdict = Literal["safe", "unsafe", "undecided"]

OUTCOMES: dict[Verdict, Outcome] = {
    "safe": Outcome.HOLDS,
    "unsafe": Outcome.REFUTED,
    "undecided": Outcome.UNDECIDED,
}


def readable(obligation: Obligation) -> str:
    """Say what a report calls the subject of an obligation."""
    match obligation:
        case ActionSafe(name):
            return name
        case DefinitionsAgree(name):
            return f"derived predicate {name}"
        case GoalsAgree():
            return "the goal"


def listed_conditions(conditions: Sequence[str]) -> list[str]:
    return [f"Condition: {condition}." for condition in conditions]


def on_conditions(conditions: Sequence[str]) -> str:
    """Give the words that tie a good verdict to the conditions above it."""
    if not conditions:
        return ""
    return ", on the conditions above" if conditions[1:] else ", on the condition above"


@dataclass(frozen=True)
class ActionVerdict:
    """Holds what is known about one obligation in all states. Only a theorem makes it safe."""

    obligation: Obligation
    theorem: Theorem | None = field(default=None, compare=False, repr=False)
    vacuous: bool = False
    """The learned action can never apply."""
    missing: bool = False
    """The learned domain lacks the action."""
    counterexample: Counterexample | None = None
    bound: int | None = None
    """When undecided: no counterexample has this many objects or fewer, constants aside."""
    why: str = ""
    """When undecided: what is past the prover, if that is known."""

    gave_up: bool = False
    """When undecided: more time would not have helped."""
    is_irrational: bool = False
    """When undecided: Z3 found a violation, but only with irrational values."""
    contradicted: bool = False
    """An observed step shows that the action is wrong, though there is no counterexample."""

    @property
    def name(self) -> str:
        return self.obligation.name

    @property
    def verdict(self) -> Verdict:
        if self.counterexample or self.contradicted:
            return "unsafe"
        if self.theorem and self.theorem.proved.get(self.obligation) is Method.ALL_STATES:
            return "safe"
        return "undecided"

    @property
    def why_undecided(self) -> str:
        return self.why or ("Z3 gave up" if self.gave_up else "the time ran out")

    def __str__(self) -> str:
        name = readable(self.obligation)
        if found := self.counterexample:
            return "\n".join([f"{name}: UNSAFE, {found.reason}", *found.describe()])
        if self.verdict != "safe":
            line = f"{name}: UNDECIDED, {self.why_undecided}"
            if self.bound is not None:
                line += f"; no counterexample up to {counted(self.bound, 'object')}"
            return line
        if self.missing:
            return f"{name}: safe, not in the learned model"
        return f"{name}: safe, but vacuous: it can never apply" if self.vacuous else f"{name}: safe"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "verdict": self.verdict,
            "vacuous": self.vacuous,
            "missing": self.missing,
            "bound": self.bound,
            "why": self.why_undecided if self.verdict == "undecided" else None,
            "counterexample": self.counterexample and self.counterexample.as_json(),
        }


@dataclass(frozen=True, repr=False)
class SafetyReport(Report):
    """The verdict on all states. Its premises are those of its theorem."""

    actions: tuple[ActionVerdict, ...]
    definitions: tuple[ActionVerdict, ...] = ()
    """There is a verdict for each derived predicate that the two domains word differently."""
    theorem: Theorem | None = None
    stopped: str = ""
    """Why the work was cut short before it had a list of actions."""
    hints: tuple[str, ...] = ()
    certificates: Certification | None = None
    warnings: tuple[Diagnostic, ...] = ()

    @staticmethod
    def of(proof: Proof, found: Iterable[ActionVerdict]) -> "SafetyReport":
        """Join what a search has found to what the kernel has proved so far."""
        theorem = proof.theorem()
        verdicts = [replace(verdict, theorem=theorem) for verdict in found]
        actions = tuple(v for v in verdicts if isinstance(v.obligation, ActionSafe))
        definitions = tuple(v for v in verdicts if not isinstance(v.obligation, ActionSafe))
        return SafetyReport(actions, definitions, theorem)

    @property
    def given(self) -> int:
        """How many given invariants the verdict rests on."""
        return len(self.theorem.given) if self.theorem else 0

    @property
    def conditions(self) -> tuple[str, ...]:
        """What the verdict assumes of a problem, or of a planner."""
        return self.theorem.conditions if self.theorem else ()

    @property
    def verdicts(self) -> tuple[ActionVerdict, ...]:
        return self.actions + self.definitions

    @property
    def verdict(self) -> Verdict:
        if self.counterexamples:
            return "unsafe"
        return "safe" if self.theorem and self.theorem.holds_in_all_states else "undecided"

    @property
    def safe(self) -> bool:
        """Proved safe for every number of objects."""
        return self.verdict == "safe"

    @property
    def counterexamples(self) -> list[Counterexample]:
        return [verdict.counterexample for verdict in self.verdicts if verdict.counterexample]

    @property
    def outcome(self) -> Outcome:
        return OUTCOMES[self.verdict]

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
            "warnings": [warning._asdict() for warning in self.warnings],
            "certificates": self.certificates and self.certificates.as_json(),
        }
