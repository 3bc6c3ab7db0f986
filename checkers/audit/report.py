"""What an audit found, for people and for programs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.opinions import Certification
from consam.checkers.safety.verdicts import ActionVerdict
from consam.formats.faults import Note
from consam.reference.errors import counted
from consam.reference.model import Domain
from consam.simulation.replay import Replay

Verdict = Literal["justified", "unjustified", "undecided"]

_SHOWN = 5
_WORDS: dict[str, Verdict] = {
    "safe": "justified",
    "unsafe": "unjustified",
    "undecided": "undecided",
}
_PAST_PROMISE = (
    "  This rival goes past the promise: it needs n + 1 literals to keep an add and a delete\n"
    "  apart, or lets them meet. The model may be safe for every domain within the promise."
)


@dataclass(frozen=True)
class Experiment:
    """The verdict on the reachable states. A refusal is a plan that would settle a doubt."""

    report: ProblemReport
    trajectory: str = ""
    """The one from whose initial state the plan runs."""
    rival: Domain | None = None
    past_promise: bool = False


@dataclass(frozen=True)
class AuditReport:
    actions: tuple[ActionVerdict, ...] = ()
    """Each counterexample compares the model with that action's rival."""
    rivals: Mapping[str, Domain] = field(default_factory=dict)
    observed: Replay = field(default_factory=Replay)
    assumptions: tuple[str, ...] = ()
    past_promise: frozenset[str] = frozenset()
    """The actions whose rivals are not within the assumptions."""
    reachable: Experiment | None = None
    warnings: tuple[Note, ...] = ()
    certificates: Certification | None = None
    stopped: str = ""
    """Why the work was cut short before it had a list of actions."""
    remarks: tuple[str, ...] = ()

    @property
    def all_states(self) -> Verdict:
        found = {action.verdict for action in self.actions}
        if "unsafe" in found or self.observed.wrong:
            return "unjustified"
        return "undecided" if "undecided" in found or self.stopped else "justified"

    @property
    def verdict(self) -> Verdict:
        if self.reachable is None or self.observed.wrong:
            return self.all_states
        return _WORDS[self.reachable.report.verdict]

    @property
    def justified(self) -> bool:
        return self.verdict == "justified"

    def __bool__(self) -> bool:
        return self.justified

    def __str__(self) -> str:
        if self.stopped:
            return f"UNDECIDED: {self.stopped}"
        lines = self._observed_steps()
        if self.reachable and not self.observed.wrong:
            lines += self._reachable(self.reachable)
        else:
            lines += [line for action in self.actions for line in self._action(action)]
        if self.certificates:
            lines.append(str(self.certificates))
        return "\n".join([*lines, *self.remarks, *self._answer()])

    def _observed_steps(self) -> list[str]:
        lines, observed = [], self.observed
        for what, steps in (("gets wrong", observed.wrong), ("forbids", observed.forbidden)):
            if steps:
                share = f"{len(steps)} of {counted(observed.steps, 'observed step')}"
                lines += [f"The model {what} {share}:", *(f"  {step}" for step in steps[:_SHOWN])]
        return lines

    def _answer(self) -> list[str]:
        if self.observed.wrong:
            return ["NOT JUSTIFIED by the data, which contradict the model"]
        if not self.justified:
            return ["UNDECIDED" if self.verdict == "undecided" else "NOT JUSTIFIED by the data"]
        where = ", from the trajectories' initial states," if self.reachable else ""
        return [
            "Assumed of the real domain:",
            *(f"  - {assumption}" for assumption in self.assumptions),
            f"JUSTIFIED: safe{where} for every such domain that explains the data",
        ]

    def _action(self, action: ActionVerdict) -> list[str]:
        if not (found := action.counterexample):
            return [str(action).replace(": safe", ": justified", 1)]
        why = found.reason if found.broken else f"a rival explains the data, and {found.reason}"
        caveat = [_PAST_PROMISE] if action.name in self.past_promise else []
        return [f"{action.name}: NOT JUSTIFIED, {why}", *found.describe("rival"), *caveat]

    def _reachable(self, experiment: Experiment) -> list[str]:
        report = experiment.report
        lines = [f"In the reachable states, {report.grounds('rival', wrong='is in doubt')}"]
        if report.counterexample:
            if experiment.past_promise:
                lines.append(_PAST_PROMISE)
            lines.append(
                f"Run it from the initial state of {experiment.trajectory}: each step before the "
                "last is justified. Then add what happens to the trajectories."
            )
        elif doubts := [action.name for action in self.actions if action.verdict != "safe"]:
            lines.append(f"Without --reachable, the data leave doubts about {', '.join(doubts)}.")
        return lines

    __repr__ = __str__

    def as_json(self) -> dict[str, Any]:
        found = {
            "verdict": self.verdict,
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
            "hints": list(self.remarks),
            "warnings": [warning._asdict() for warning in self.warnings],
            "certificates": self.certificates and self.certificates.as_json(),
        }
        if not (experiment := self.reachable):
            return found
        own = {
            "verdict": _WORDS[experiment.report.verdict],
            "trajectory": experiment.trajectory or None,
            "rival_past_promise": experiment.past_promise,
        }
        return {
            **found,
            "all_states": self.all_states,
            "reachable": experiment.report.own_json() | own,
        }
