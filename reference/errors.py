"""Define the errors that consam raises on purpose. Broken promises are in assumption_errors.py."""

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


class DisagreementError(RuntimeError):
    """Two parts that check each other, such as two solvers, disagree. That is a bug."""
