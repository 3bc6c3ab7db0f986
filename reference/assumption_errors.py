"""Define the errors that say that no domain within the learner's promise explains the data."""

from collections.abc import Iterable

from consam.reference.errors import ConsamError, SourceLocation


class AssumptionError(ConsamError):
    """No domain within the learner's assumptions explains the trajectories."""

    def __init__(
        self, message: str, places: Iterable[SourceLocation] = (), smallest_n: int | None = None
    ) -> None:
        super().__init__(message)
        self.places = tuple(places)
        """The steps that conflict."""
        self.smallest_n = smallest_n
        """The smallest n that fits the data, if a nearby one does."""


class UnexplainedChangeError(AssumptionError):
    """A literal became true, and no candidate antecedent tells when it does."""


class UnexplainedFailureError(AssumptionError):
    """A step failed, and no possible precondition was false."""


class UnnamedChangeError(AssumptionError):
    """An atom changed that no literal of the action can name."""


class AmbiguousBindingError(AssumptionError):
    """Two parameter-bound literals name one grounded literal, which the paper assumes away."""


class NondeterminismError(AssumptionError):
    """One action led from one state to two different states."""
