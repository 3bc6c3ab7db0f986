"""Gather the faults and warnings of many files, with the lines that they are about."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from consam.checkers.lint.report import CheckReport
from consam.formats.diagnostics import Diagnostic, FaultyFileError
from consam.formats.text import Source, Text, load, name_of, tidy
from consam.formats.trajectories.validation import Validation
from consam.reference.errors import HugeNumberError, InputError


class Collector:
    """Loads the files of one check, and keeps what is found in them."""

    def __init__(self, partial: bool, loaded: dict[Source, Text]) -> None:
        self.validation = Validation(partial=partial, learning=False)
        self.faults: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self.unfinished = ""
        """Why some file could not be checked to its end, though it may have no fault."""
        self._loaded = loaded
        self._texts: dict[str, Text] = {}

    def load(self, source: Source) -> Text | None:
        """Return the text under a name of its own, or record why it cannot be read."""
        with self.collecting(name_of(source)):
            if source not in self._loaded:
                self._loaded[source] = load(source)
            text = self._loaded[source]
            while self._texts.setdefault(text.name, text) != text:  # two texts with no names
                text = Text(text.content, f"{text.name}'")
            return text
        return None

    @contextmanager
    def collecting(self, file: str = "") -> Iterator[None]:
        """Record an error in the input as a fault, and go on after the block."""
        try:
            yield
        except FaultyFileError as error:
            self.faults += error.faults
        except HugeNumberError as error:
            self.unfinished = f"{file}: {error.cause}"
        except InputError as error:
            self.faults.append(Diagnostic.of(error)._replace(file=error.file or file))

    def report(self, read: bool) -> CheckReport:
        """Report what is found so far. `read` says that every file has been read to its end."""
        faults = self._in_order(self.faults)
        warnings = self._in_order([*self.warnings, *self.validation.notes()])
        files = {note.file for note in faults + warnings} & self._texts.keys()
        lines = {file: tidy(self._texts[file].content).split("\n") for file in files}
        quoted = {
            (note.file, note.line): lines[note.file][note.line - 1]
            for note in faults + warnings
            if 0 < note.line <= len(lines.get(note.file, ()))
        }
        return CheckReport(faults, warnings, quoted, self.unfinished, read and not self.unfinished)

    def _in_order(self, notes: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        """Sort by file and position, with no repeats. A note on a whole line gets column 1."""
        rank = {file: position for position, file in enumerate(self._texts)}
        located = {n._replace(column=1) if n.line and not n.column else n for n in notes}
        return tuple(
            sorted(located, key=lambda n: (rank.get(n.file, -1), n.line, n.column, n.cause))
        )
