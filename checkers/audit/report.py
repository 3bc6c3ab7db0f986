"""What an audit found, for people and for programs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.opinions import Certification
from consam.checkers.safety.verdicts import ActionVerdict
from consam.formats.faults import Note
from consam.reference.model import Domain
from consam.simulation.replay import Replay

Verdict = Literal["justified", "unjustified", "undecided"]

_SHOWN = 5
_WORDS: dict[str, Verdict] = {
    "safe": "justified",
    "unsafe": "unjustified",
    "undecided": "undecided",
}
_HEADLINES = {"justified": "JUSTIFIED", "unjustified": "NOT JUSTIFIED", "undecided": "UNDECIDED"}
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
        lines = [line for action in self.actions for line in self._action(action)]
        for what, steps in (
            ("forbids", self.observed.forbidden),
            ("gets wrong", self.observed.wrong),
        ):
            if steps:
                lines.append(
                    f"The model {what} {len(steps)} of {self.observed.steps} observed steps:"
                )
                lines += [f"  {step}" for step in steps[:_SHOWN]]
        lines += [str(self.certificates)] if self.certificates else []
        lines += self._reachable(self.reachable) if self.reachable else []
        if not self.justified:
            return "\n".join(
                [*lines, _HEADLINES[self.verdict] + " by the data" * (self.verdict != "undecided")]
            )
        where = ", from the trajectories' initial states," * bool(self.reachable)
        lines.append(
            f"JUSTIFIED: safe{where} for every domain that explains the data, provided that"
        )
        return "\n".join([*lines, *(f"  - {assumption}" for assumption in self.assumptions)])

    def _action(self, action: ActionVerdict) -> list[str]:
        if not (found := action.counterexample):
            return [str(action).replace(": safe", ": justified", 1)]
        why = found.reason if found.broken else f"a rival explains the data, and {found.reason}"
        caveat = [_PAST_PROMISE] * (action.name in self.past_promise)
        return [f"{action.name}: NOT JUSTIFIED, {why}", *found.describe("rival"), *caveat]

    def _reachable(self, experiment: Experiment) -> list[str]:
        report = experiment.report
        lines = [
            f"In all states: {_HEADLINES[self.all_states]}",
            f"In the reachable states: {_HEADLINES[_WORDS[report.verdict]]}, "
            + report.grounds("rival", wrong="is in doubt"),
        ]
        if report.counterexample:
            lines += [_PAST_PROMISE] * experiment.past_promise
            lines.append(
                f"Run it from the initial state of {experiment.trajectory}: each step before the "
                "last is justified. Then add what happens to the trajectories."
            )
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
