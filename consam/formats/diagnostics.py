"""Collect what is wrong with a file, and read on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from consam.reference.errors import InputError, LimitError, SourceLocation

MAX_FAULTS = 1000
_SHOWN = 5


class Diagnostic(NamedTuple):
    """A fault or a warning, as a report gives it. A line or a column of 0 is unknown."""

    file: str
    line: int
    column: int
    cause: str

    @staticmethod
    def of(error: InputError) -> Diagnostic:
        return Diagnostic(error.file, error.line, error.column, error.cause)

    def __str__(self) -> str:
        return f"{SourceLocation(self.file, self.line)}: {self.cause}"


class ShapeError(InputError):
    """A fault of nesting, which a misplaced parenthesis nearby would explain."""


class CascadingError(InputError):
    """A part cannot be read because of a fault elsewhere, which is listed there."""

    def __init__(self, root: InputError) -> None:
        super().__init__(root.cause, root.file, root.line, root.column)


class FaultyFileError(InputError):
    """The first fault of a file. `faults` has all of them."""

    faults: Sequence[Diagnostic] = ()

    def __str__(self) -> str:
        more = len(self.faults) - _SHOWN
        rest = f"And {more} more. " if more > 0 else ""
        advice = f"{rest}`consam check` lists every fault, with its source line."
        return "\n".join([*map(str, self.faults[:_SHOWN]), advice])


class Diagnostics:
    """Collects the faults of one file. A repeat within one part of the file is listed once."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.errors: list[InputError] = []
        """Every fault so far, repeats too, so that a reader can tell whether a part had one."""
        self.part_line = 0
        """The line on which the part being read starts."""
        self.mended: list[range] = []
        """The lines in which parentheses were guessed at."""
        self._listed: dict[object, Diagnostic] = {}

    def copy(self) -> Diagnostics:
        """Return a collection with the same faults, to which others can be added."""
        other = Diagnostics(self.file)
        other.errors, other.mended = list(self.errors), list(self.mended)
        other._listed = dict(self._listed)
        other.part_line = self.part_line
        return other

    def add(self, error: InputError, *, once: bool = False) -> None:
        """Note a fault. With `once`, it is not listed if the file has had one with that cause."""
        self.errors.append(error)
        error.file = error.file or self.file
        if isinstance(error, CascadingError):
            return
        if isinstance(error, ShapeError) and any(error.line in lines for lines in self.mended):
            return
        self._listed.setdefault((error.cause, once or self.part_line), Diagnostic.of(error))
        if len(self._listed) == MAX_FAULTS:
            raise LimitError(f"reading stops at {MAX_FAULTS:,} faults", line=error.line)

    @contextmanager
    def caught(self) -> Iterator[None]:
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            self.add(error)

    @property
    def listed(self) -> list[Diagnostic]:
        return sorted(set(self._listed.values()), key=lambda note: note[1:])

    def refuse(self) -> None:
        """Raise if there is any fault."""
        if listed := self.listed:
            file, line, column, cause = listed[0]
            error = FaultyFileError(cause, file, line, column)
            error.faults = listed
            raise error
