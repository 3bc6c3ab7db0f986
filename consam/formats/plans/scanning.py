"""Find the steps in a plan file or a planner's log.

Chatter is skipped only outside a plan's opening and closing lines. Between them all must be read,
and outside them nothing may look like a step.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from consam.formats.diagnostics import MAX_FAULTS, Diagnostics
from consam.formats.plans.dialects import DIALECTS, Dialect
from consam.reference.errors import InputError
from consam.system.wording import counted


class Entry(NamedTuple):
    """Holds the words of a step as a file has them, before any is checked."""

    words: list[str]
    line: int
    column: int
    time: float | None


def scan(text: str, actions: Collection[str], faults: Diagnostics) -> list[list[Entry]]:
    """Return the steps of each plan in a cleaned text."""
    logs = [dialect for dialect in DIALECTS if re.search(dialect.opening, text, re.M)]
    tries = (_Scan(dialect, text, actions) for dialect in logs or DIALECTS)
    best = next(tries)
    if best.errors:
        # The dialect that makes the most sense of the file words its faults.
        for other in tries:
            if other.known and other.fit > best.fit:
                best = other
    for error in best.errors:
        faults.part_line = error.line
        faults.add(error)
    return best.plans


class _Scan:
    """Reads a text as one dialect, and keeps the plans and the faults that it finds."""

    def __init__(self, dialect: Dialect, text: str, actions: Collection[str]) -> None:
        self.dialect = dialect
        self.text = text
        self.actions = actions
        self.step = re.compile(dialect.step, re.M)
        self.filler = re.compile(rf"\s+|{dialect.filler}", re.M)
        self.errors: list[InputError] = []
        self.plans: list[list[Entry]] = []
        self._counted, self._line = 0, 1
        openings = list(re.finditer(dialect.opening, text, re.M))
        starts = [opening.end() for opening in openings] or [0]
        stops = [opening.start() for opening in openings[1:]] + [len(text)]
        self._chatter(0, openings[0].start() if openings else 0)
        for start, stop in zip(starts, stops, strict=True):
            self._plan(start, stop)
        self.known = sum(entry.words[0] in actions for plan in self.plans for entry in plan)
        """The number of steps that name one of the actions."""

    @property
    def fit(self) -> tuple[bool, int]:
        """A greater value means that the dialect makes more sense of the text."""
        return not self.errors, self.known

    def _plan(self, start: int, stop: int) -> None:
        closing = re.compile(self.dialect.closing, re.M).search(self.text, start, stop)
        before, end = len(self.errors), closing.start() if closing else stop
        plan = list(self._steps(start, end))
        if (
            plan
            and plan[-1].words == [self.dialect.last_word]
            and plan[-1].words[0] not in self.actions
        ):
            plan.pop()
        count = closing and closing.groupdict().get("count")
        if count and count != str(len(plan)) and len(self.errors) == before:
            self._fault(end, f"the log counts {counted(int(count), 'step')}, but lists {len(plan)}")
        self.plans.append(plan)
        self._chatter(end, stop)

    def _steps(self, at: int, stop: int) -> Iterator[Entry]:
        while at < stop and len(self.errors) < MAX_FAULTS:
            skipped = self.filler.match(self.text, at, stop)
            if skipped:
                at = skipped.end()
                continue
            step = self.step.match(self.text, at, stop)
            words = _words(step["call"]) if step else []
            if step and words:
                time = step.groupdict().get("time")
                yield Entry(words, *self._place(step.start("call")), float(time) if time else None)
                at = step.end()
            else:
                end = self.text.find("\n", at, stop)
                found = self.text[at : stop if end < 0 else end].strip()[:60]
                self._fault(at, f"expected a step such as (NAME ARGUMENT...), found '{found}'")
                at = stop if end < 0 else end

    def _chatter(self, start: int, stop: int) -> None:
        """Pass over text outside a plan, and note as a fault any line that looks like a step."""
        for line in re.compile(r"\S.*").finditer(self.text, start, stop):
            at = line.start()
            while skipped := self.filler.match(self.text, at, line.end()):
                at = skipped.end()
            step = self.step.match(self.text, at, line.end())
            words = _words(step["call"]) if step else []
            if words and words[0] in self.actions:
                self._fault(at, "this step lies outside the log's plan; move it in, or remove it")

    def _fault(self, offset: int, cause: str) -> None:
        self.errors.append(InputError(cause, "", *self._place(offset)))

    def _place(self, offset: int) -> tuple[int, int]:
        self._line += self.text.count("\n", self._counted, offset)
        self._counted = max(self._counted, offset)
        return self._line, offset - self.text.rfind("\n", 0, offset)


def _words(call: str) -> list[str]:
    return call[1:-1].split() if call[0] == "(" else re.findall(r"[^\s(),]+", call)
