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
    confirmed: bool
    controls: Mapping[str, bool] = field(default_factory=dict)
    """Deliberately wrong variants, and whether the same check rejected each."""
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def holds(self) -> bool:
        return self.confirmed and all(self.controls.values())

    @property
    def method(self) -> str:
        return f"{self.kind} {self.extent}"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "holds": self.holds,
            "method": self.method,
            "kind": self.kind,
            "statement": self.statement,
            "controls_rejected": dict(self.controls),
            "details": dict(self.details),
        }
