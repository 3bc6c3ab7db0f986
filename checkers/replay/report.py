"""Report whether a model matches the logs, for people and for programs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from consam.checkers.replay.coverage import Untested
from consam.checkers.replay.findings import Group, Kind
from consam.formats.diagnostics import Diagnostic
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

_HEADINGS = {
    Kind.WRONG: "WRONG PREDICTIONS: the model permits these calls, and gets their outcome wrong",
    Kind.FORBIDDEN: "FORBIDDEN STEPS: these steps succeeded, and the model does not permit them",
    Kind.UNDECIDED: "UNDECIDED: these steps may or may not match",
}
_GROUPS_SHOWN = 10
"""The most groups of one kind that are printed for one action."""
_NO_PROOF = "This is no proof of safety: it says nothing of any step that the logs do not have."


@dataclass(frozen=True, repr=False)
class ReplayReport(Report):
    """Says whether a model permits and predicts each logged step, and forbids each failed one."""

    steps: int = 0
    """The number of steps judged, the failed ones included."""
    mismatched: Mapping[Kind, int] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    untested: Untested = field(default_factory=Untested)
    finished: bool = False
    """Every step of the logs was judged."""
    stopped: str = ""
    """Why some were not."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def verdict(self) -> str:
        kinds = {group.kind for group in self.groups}
        if Kind.WRONG in kinds or Kind.FORBIDDEN in kinds:
            return "contradicted"
        if self.finished and self.steps > 0 and not kinds:
            return "consistent"
        return "undecided"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "consistent":
            return Outcome.HOLDS
        if self.verdict == "contradicted":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        lines = [line for kind in Kind for line in self._section(kind)]
        if self.finished:
            lines += self._untested()
        else:
            lines.append(f"Stopped after {counted(self.steps, 'step')}: {self.stopped}.")
        if self.assumptions:
            lines += ["Assumed:", *(f"  - {assumption}" for assumption in self.assumptions)]
        return "\n".join([*lines, f"{self._answer()}. {_NO_PROOF}"])

    def _section(self, kind: Kind) -> Iterator[str]:
        by_action: dict[str, list[Group]] = {}
        for group in self.groups:
            if group.kind is kind:
                by_action.setdefault(group.action, []).append(group)
        if by_action:
            yield _HEADINGS[kind]
        for action, groups in by_action.items():
            for group in groups[:_GROUPS_SHOWN]:
                yield f"  {action}, {counted(group.steps, 'step')}: {group.cause}"
                yield from (f"    {example}" for example in group.examples)
            if len(groups) > _GROUPS_SHOWN:
                more = counted(len(groups) - _GROUPS_SHOWN, "more cause")
                yield f"  {action}: {more}, which --json lists"

    def _untested(self) -> Iterator[str]:
        if self.untested.actions or self.untested.effects:
            yield "Never tested by these logs:"
        for action in self.untested.actions:
            yield f"  {action}: no step of it is known to have succeeded"
        for action, effect in self.untested.effects:
            yield f"  {action}: this effect never predicted a change: {effect}"

    def _answer(self) -> str:
        steps = counted(self.steps, "logged step")
        wrong, forbidden, undecided = (self.mismatched.get(kind, 0) for kind in Kind)
        if self.verdict == "consistent":
            return f"CONSISTENT with {steps}"
        if self.verdict == "contradicted":
            return f"CONTRADICTED: of {steps}, {wrong:,} mispredicted, {forbidden:,} forbidden"
        if undecided:
            return f"UNDECIDED on {undecided:,} of {steps}"
        return "UNDECIDED: the logs have no step" if self.finished else "UNDECIDED"

    def as_json(self) -> dict[str, Any]:
        effects = [{"action": action, "effect": text} for action, text in self.untested.effects]
        return {
            "verdict": self.verdict,
            "steps": self.steps,
            "wrong": self._kind_as_json(Kind.WRONG),
            "forbidden": self._kind_as_json(Kind.FORBIDDEN),
            "undecided": self._kind_as_json(Kind.UNDECIDED),
            "untested": {"actions": list(self.untested.actions), "effects": effects},
            "stopped": self.stopped or None,
            "assumptions": list(self.assumptions),
            "warnings": [warning._asdict() for warning in self.warnings],
        }

    def _kind_as_json(self, kind: Kind) -> dict[str, Any]:
        groups = [_group_as_json(group) for group in self.groups if group.kind is kind]
        return {"steps": self.mismatched.get(kind, 0), "groups": groups}


def _group_as_json(group: Group) -> dict[str, Any]:
    examples = [
        {"file": place.file, "line": place.line, "call": str(call), "detail": detail}
        for place, call, detail in group.examples
    ]
    return {
        "action": group.action,
        "cause": group.cause,
        "steps": group.steps,
        "examples": examples,
    }
