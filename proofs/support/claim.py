"""The outcome of checking one claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["proved", "exhaustive", "sampled", "example", "note"]


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    kind: Kind
    extent: str
    """For what sizes, or with what confidence."""
    code: str
    """The code that was run or translated."""
    confirmed: bool
    controls: Mapping[str, bool] = field(default_factory=dict)
    """Deliberately wrong variants, and whether the same check rejected each."""
    details: Mapping[str, Any] = field(default_factory=dict)
    fault: str = ""
    """Why it was not confirmed, where that is known."""

    @property
    def holds(self) -> bool:
        return self.confirmed and all(self.controls.values())

    def why_not(self) -> list[str]:
        passed = [name for name, rejected in self.controls.items() if not rejected]
        controls = [f"the control '{name}' was not rejected" for name in passed]
        return [self.fault, *controls] if self.fault else controls

    @property
    def method(self) -> str:
        return f"{self.kind} {self.extent}"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "holds": self.holds,
            "method": self.method,
            "kind": self.kind,
            "code": self.code,
            "fault": self.fault,
            "statement": self.statement,
            "controls_rejected": dict(self.controls),
            "details": dict(self.details),
        }
