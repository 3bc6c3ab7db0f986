"""Hold the result of checking one claim, and of trying its negative controls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["proved", "exhaustive", "sampled", "example", "note"]
Control = Callable[[], bool]
"""It runs a check on a deliberately wrong variant, and says whether the check rejected it."""
ControlResults = Mapping[str, bool | None]
"""Whether each control was rejected. None stands for a control that no longer applies."""


class EditDoesNotApplyError(LookupError):
    """The code no longer has the place where a fault was to be planted."""


def tried(controls: Mapping[str, Control]) -> ControlResults:
    """Run each control, and note those that no longer apply."""
    results: dict[str, bool | None] = {}
    for name, control in controls.items():
        try:
            results[name] = control()
        except EditDoesNotApplyError:
            results[name] = None
    return results


@dataclass(frozen=True)
class Claim:
    """Says whether a statement about the algorithm was confirmed, how, and to what extent.

    It holds only if the check passed, and also rejected each deliberately wrong variant.
    """

    name: str
    statement: str
    kind: Kind
    extent: str
    """The sizes for which the claim was checked, or the confidence of the check."""
    code: str
    """The code that was run or translated."""
    confirmed: bool
    controls: ControlResults = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    fault: str = ""
    """Why the claim was not confirmed, where that is known."""
    was_checked: bool = True
    """False if the check does not fit the code, and so says nothing for or against the claim."""

    @property
    def holds(self) -> bool:
        return self.confirmed and all(self.controls.values())

    @property
    def verdict(self) -> str:
        if self.holds:
            return "holds"
        check_failed = self.was_checked and not self.confirmed
        control_passed = False in self.controls.values()
        return "refuted" if check_failed or control_passed else "undecided"

    def why_not(self) -> list[str]:
        reasons = [self.fault] if self.fault else []
        for name, rejected in self.controls.items():
            if rejected is None:
                reasons.append(f"the control '{name}' no longer applies to the code")
            elif not rejected:
                reasons.append(f"the control '{name}' was not rejected")
        return reasons

    @property
    def method(self) -> str:
        return f"{self.kind} {self.extent}"

    def as_json(self) -> dict[str, Any]:
        controls = self.controls.items()
        return {
            "name": self.name,
            "holds": self.holds,
            "verdict": self.verdict,
            "method": self.method,
            "kind": self.kind,
            "code": self.code,
            "fault": self.fault,
            "statement": self.statement,
            "controls_rejected": {name: bool(rejected) for name, rejected in controls},
            "controls_not_applicable": [name for name, rejected in controls if rejected is None],
            "details": dict(self.details),
        }
