"""A conformance case."""

from dataclasses import dataclass
from functools import cached_property

from consam.checkers.diagnosis.advice import learn_or_explain
from consam.reference.learning.settings import Settings
from consam.reference.model import Domain, Trajectory

EXPECTATIONS = ("model", "unsafe-model", "rejection")
"""With "unsafe-model" the real domain breaks an assumption, and the data do not show it."""


@dataclass(frozen=True)
class Case:
    name: str
    point: str
    tags: tuple[str, ...]
    settings: Settings
    real: Domain
    trajectories: tuple[Trajectory, ...]
    expect: str = "model"

    @cached_property
    def reference(self) -> Domain:
        return learn_or_explain(self.real.signature, self.trajectories, self.settings).domain
