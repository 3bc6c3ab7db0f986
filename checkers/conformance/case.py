"""Define a conformance case: data for a learner, and what its model must then do."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from consam.checkers.conformance.numeric import NumericTerms, least_to_permit
from consam.formats.pddl_writer import format_domain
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
    """Holds the data that a learner is given, and the real domain that they came from."""

    name: str
    point: str
    tags: tuple[str, ...]
    settings: Settings
    real: Domain
    trajectories: tuple[AnyTrajectory, ...]
    expect: str = "model"
    tells_universal: bool = True
    """The learner under test is told which types each action quantifies over, if the case says."""
    numeric: NumericTerms | None = None

    @property
    def tolerance(self) -> Fraction:
        return self.numeric.tolerance if self.numeric else Fraction()

    @property
    def levels_left_out(self) -> tuple[str, ...]:
        """Name the levels that have no meaning for the case.

        No promise says which numeric domains explain some data, so no audit can judge a numeric
        model. And it must permit more than its steps only if the case says what.
        """
        if self.numeric is None:
            return ()
        return ("justified",) if self.numeric.permits else ("justified", "permissive")

    def domain_files(self) -> dict[str, str]:
        """Return the text of the real domain, and of the expected model if there is one."""
        if self.numeric:
            return {"real.pddl": self.numeric.real}
        files = {"real.pddl": format_domain(self.real)}
        if self.expect != "rejection":
            files["expected.pddl"] = format_domain(self.expected)
        return files

    @cached_property
    def expected(self) -> Domain:
        """Return the least to permit: what the case states, or else consam's own model."""
        if self.numeric:
            return least_to_permit(self.real, self.numeric.permits)
        told = self.settings if self.tells_universal else replace(self.settings, universal={})
        return learn_or_explain(self.real.signature, self.trajectories, told).domain

    @property
    def promise(self) -> Settings:
        """Return the narrowest promise that a learner may rely on to justify its model."""
        return narrowed(self.real.signature, self.settings) if PAPER in self.tags else self.settings
