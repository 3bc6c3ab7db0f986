"""A conformance case."""

from dataclasses import dataclass, replace
from functools import cached_property

from consam.learning.diagnosis.advice import learn_or_explain
from consam.learning.paper import narrowed
from consam.learning.settings import Settings
from consam.reference.model import Domain
from consam.reference.trajectories import AnyTrajectory

EXPECTATIONS = ("model", "unsafe-model", "rejection")
"""With "unsafe-model" the real domain breaks an assumption, and the data do not show it."""

PAPER = "paper"
"""The tag of the cases within the paper's assumptions. There, no call repeats an argument."""


@dataclass(frozen=True)
class Case:
    name: str
    point: str
    tags: tuple[str, ...]
    settings: Settings
    real: Domain
    trajectories: tuple[AnyTrajectory, ...]
    expect: str = "model"
    tells_universal: bool = True
    """The learner under test is told which types each action quantifies over, if the case says."""

    @cached_property
    def expected(self) -> Domain:
        """Return the least that a model must permit: consam's own, when it is told as much."""
        told = self.settings if self.tells_universal else replace(self.settings, universal={})
        return learn_or_explain(self.real.signature, self.trajectories, told).domain

    @property
    def promise(self) -> Settings:
        """Return the narrowest promise that a learner may rely on to justify its model."""
        return narrowed(self.real.signature, self.settings) if PAPER in self.tags else self.settings
