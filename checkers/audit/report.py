"""Report what an audit found, as text and as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from consam.checkers.certificates.learned_models import OUT_OF_TIME, Certified
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.solver_results import Certification
from consam.checkers.safety.verdicts import (
    ActionVerdict,
    SafetyReport,
    listed_conditions,
    on_conditions,
    readable,
)
from consam.formats.diagnostics import Diagnostic
from consam.reference.model import Domain
from consam.simulation.replay import Replay
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

Verdict = Literal["justified", "unjustified", "undecided"]

_SHOWN = 5
_WORDS: dict[str, Verdict] = {
    "safe": "justified",
    "unsafe": "unjustified",
    "undecided": "undecided",
}
_PAST_PROMISE = (
    "  This rival goes past the promise: it needs n + 1 literals to keep an add and a delete\n"
    "  apart, or has both fire. The model may be safe for every domain within the promise."
)
_ABOUT_RIVALS = "A rival is a domain that explains the data as well as the real one does."
_REACHABLE = "If such states cannot occur, give --reachable. It judges only the states that can."


@dataclass(frozen=True)
class ReachableVerdict:
    """The verdict on the reachable states. A refusal is a plan that would settle a doubt."""

    report: ProblemReport
    trajectory: str = ""
    """The trajectory from whose initial state the plan runs."""
    rival: Domain | None = None
    past_promise: bool = False
    unsettled: bool = False
    """The data do not show that the plan's last step is right, but no rival was found either."""

    @property
    def verdict(self) -> Verdict:
        return "undecided" if self.unsettled else _WORDS[self.report.verdict]


@dataclass(frozen=True, repr=False)
class AuditReport(Report):
    """The verdict on whether the data justify a model. Only a theorem makes it justified."""

    actions: tuple[ActionVerdict, ...] = ()
    """Each counterexample compares the model with that action's rival."""
    rivals: Mapping[str, Domain] = field(default_factory=dict)
    observed: Replay = field(default_factory=Replay)
    promise: tuple[str, ...] = ()
    """What is assumed of the real domain."""
    past_promise: frozenset[str] = frozenset()
    """The actions whose rivals are not within the assumptions."""
    reachable: ReachableVerdict | None = None
    warnings: tuple[Diagnostic, ...] = ()
    certificates: Certification | None = None
    stopped: str = ""
    """Why the work was cut short before it had a list of actions."""
    remarks: tuple[str, ...] = ()
    unsettled: Mapping[str, Counterexample] = field(default_factory=dict)
    """Steps that are not proved right, and for which no rival was found."""
    against_learner: SafetyReport = field(
        default_factory=lambda: SafetyReport((), stopped="it has not begun")
    )
    """The prover's verdicts on the model, with consam's own model in the real domain's place."""
    certification: Certified = OUT_OF_TIME
    """Whether the certifier proved consam's own model safe."""

    @property
    def certified(self) -> bool:
        return self.certification.is_certified

    @property
    def not_certified(self) -> str | None:
        return None if self.certified else self.certification.why_not

    @property
    def all_states(self) -> Verdict:
        found = {action.verdict for action in self.actions}
        if "unsafe" in found or self.observed.wrong:
            return "unjustified"
        return "justified" if self.against_learner.safe else "undecided"

    @property
    def conditions(self) -> tuple[str, ...]:
        """What the verdict assumes of a problem, as the kernel's theorem states it."""
        return (self.reachable.report if self.reachable else self.against_learner).conditions

    @property
    def assumptions(self) -> tuple[str, ...]:
        """All that the verdict takes on trust."""
        return (*self.promise, *self.conditions, *self._about_given())

    def _about_given(self) -> list[str]:
        given = self.against_learner.given
        return [f"the first state meets the {counted(given, 'given invariant')}"] if given else []

    @property
    def verdict(self) -> Verdict:
        if self.reachable is None or self.observed.wrong:
            return self.all_states
        return self.reachable.verdict

    @property
    def justified(self) -> bool:
        return self.verdict == "justified"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "justified":
            return Outcome.HOLDS
        if self.verdict == "unjustified":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        if self.stopped:
            return f"UNDECIDED: {self.stopped}"
        lines = self._observed_steps()
        if self.reachable and not self.observed.wrong:
            lines += self._reachable(self.reachable)
        else:
            lines += self._all_states()
        if self.certificates:
            lines.append(str(self.certificates))
        return "\n".join([*lines, *self.remarks, *self._answer()])

    def _observed_steps(self) -> list[str]:
        lines, observed = [], self.observed
        for steps, sentence in (
            (observed.wrong, "CONTRADICTED: the model gets wrong {}:"),
            (observed.forbidden, "The model forbids {}, which is too strict but not unsafe:"),
        ):
            if steps:
                share = f"{len(steps)} of {counted(observed.steps, 'observed step')}"
                lines += [sentence.format(share), *(f"  {step}" for step in steps[:_SHOWN])]
        return lines

    def _all_states(self) -> list[str]:
        """List the actions that the data contradict, then those in doubt, then the rest."""
        contradicted = [a.name for a in self.actions if a.name in self.observed.contradicted]
        others = [action for action in self.actions if action.name not in contradicted]
        lines = [f"{name}: NOT JUSTIFIED, the data contradict it" for name in contradicted]
        for action in (action for action in others if action.verdict != "safe"):
            lines += self._doubt(action)
        lines += [str(a).replace(": safe", ": justified", 1) for a in others if a.verdict == "safe"]
        if any(action.name in self.rivals for action in others):
            lines += [_ABOUT_RIVALS, *([] if self.reachable else [_REACHABLE])]
        return lines

    def _doubt(self, action: ActionVerdict) -> list[str]:
        name, found = readable(action.obligation), action.counterexample
        if unsettled := self.unsettled.get(action.name):
            why = "the data are not proved to settle this step, nor to leave it open"
            return [f"{name}: UNDECIDED, {why}", *unsettled.situation()]
        if not found:
            return [str(action)]
        if action.name not in self.rivals:
            return [f"{name}: NOT JUSTIFIED, {found.reason}", *found.describe("domain", "model")]
        might = "forbid it" if found.real is None else "give another next state"
        why = f"The data never show it in a state like this, so the real domain might {might}."
        caveat = [_PAST_PROMISE] if action.name in self.past_promise else []
        return [f"{name}: IN DOUBT. {why}", *found.describe("rival", "model"), *caveat]

    def _answer(self) -> list[str]:
        if self.observed.wrong:
            return ["NOT JUSTIFIED by the data, which contradict the model"]
        if self.verdict == "undecided":
            return ["UNDECIDED"]
        if not self.justified:
            return ["NOT JUSTIFIED by the data, though no observed step contradicts the model"]
        where = ", from the trajectories' initial states," if self.reachable else ""
        return [
            str(self.certification),
            "Assumed of the real domain:",
            *(f"  - {assumption}" for assumption in (*self.promise, *self._about_given())),
            *listed_conditions(self.conditions),
            f"JUSTIFIED: safe{where} for every such domain that explains the data"
            + on_conditions(self.conditions),
        ]

    def _reachable(self, reachable: ReachableVerdict) -> list[str]:
        report = reachable.report
        lines = [f"In the reachable states, {report.grounds('rival', wrong='is in doubt')}"]
        if report.counterexample:
            if reachable.unsettled:
                lines.append("  This rival is consam's own model, which is not one plain schema.")
            if reachable.past_promise:
                lines.append(_PAST_PROMISE)
            lines.append(
                f"Run it from the initial state of {reachable.trajectory}: each step before the "
                "last is justified. Then add what happens to the trajectories."
            )
        elif doubts := [a.name for a in self.actions if self._is_in_doubt(a)]:
            lines.append(f"Without --reachable, the data leave doubts about {', '.join(doubts)}.")
        return lines

    def _is_in_doubt(self, action: ActionVerdict) -> bool:
        """Tell whether the data, and not a lack of time, leave an action undecided."""
        return action.verdict == "unsafe" or action.name in self.unsettled

    def as_json(self) -> dict[str, Any]:
        found = {
            "verdict": self.verdict,
            **self.certification.as_json(),
            "actions": [
                {
                    **a.as_json(),
                    "verdict": _WORDS[a.verdict],
                    "rival_past_promise": a.name in self.past_promise,
                }
                for a in self.actions
            ],
            "steps": self.observed.steps,
            "forbidden_steps": self.observed.forbidden,
            "wrong_steps": self.observed.wrong,
            "assumptions": list(self.assumptions),
            "conditions": list(self.conditions),
            "hints": list(self.remarks),
            "warnings": [warning._asdict() for warning in self.warnings],
            "certificates": self.certificates and self.certificates.as_json(),
        }
        reachable = self.reachable
        if reachable is None:
            return found
        own = {
            "verdict": reachable.verdict,
            "trajectory": reachable.trajectory or None,
            "rival_past_promise": reachable.past_promise,
        }
        return {
            **found,
            "all_states": self.all_states,
            "reachable": reachable.report.own_json() | own,
        }
