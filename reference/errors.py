"""Every error that consam raises on purpose."""

from collections.abc import Iterable
from typing import NamedTuple


class SourceLocation(NamedTuple):
    """A line of a file. Either half may be unknown."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class ConsamError(Exception):
    """The base of consam's errors. The message is written for the user."""


class InputError(ConsamError):
    """A file or an argument is wrong."""

    def __init__(self, cause: str, file: str = "", line: int = 0, column: int = 0) -> None:
        super().__init__(cause)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def __str__(self) -> str:
        return f"{SourceLocation(self.file, self.line)}: {self.cause}" if self.file else self.cause


class LimitError(InputError):
    """The input is past one of the stated limits."""


class HugeNumberError(LimitError):
    """The exact fraction of a fluent's value is past the limit on digits."""

    def at_step(self, number: int, call: object) -> "HugeNumberError":
        return HugeNumberError(f"after step {number}, {call}, {self.cause}")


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


class NoPlanError(ConsamError):
    """A plan was needed, and the planner gave none."""

    def __init__(self, message: str, status: str = "failed") -> None:
        super().__init__(message)
        self.status = status


class DisagreementError(RuntimeError):
    """Two parts that check each other, such as two solvers, disagree. That is a bug."""
