"""Define what the results of all commands have in common."""

from abc import ABC, abstractmethod
from enum import IntEnum


class Outcome(IntEnum):
    """Says how a command ended. Each value is the exit status of the command line."""

    HOLDS = 0
    """The property was shown to hold, or the product was made."""
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3


class Report(ABC):
    """The result of a command. It prints as its text, and is true just if its outcome is HOLDS."""

    @property
    @abstractmethod
    def outcome(self) -> Outcome:
        """Say how the command ended. A verdict that is not known to be good is never HOLDS."""

    def __bool__(self) -> bool:
        return self.outcome is Outcome.HOLDS

    def __repr__(self) -> str:
        return str(self)
