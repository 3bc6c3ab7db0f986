"""Report a conformance run as a table, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from textwrap import fill
from typing import Any, NamedTuple
from xml.etree import ElementTree

from tabulate import tabulate

from consam.checkers.conformance.examiner import Result
from consam.checkers.conformance.levels import LEVELS
from consam.system.reports import Outcome, Report

_FAULTS = ("failed", "stale", "undecided")


class Saved(NamedTuple):
    """A generated failure, shrunk."""

    case: str
    file: str
    rerun: str
    minimal: bool
    """False if shrinking ran out of time."""


@dataclass(frozen=True, repr=False)
class ConformanceReport(Report):
    """Holds the result of each case that `conform` ran."""

    results: tuple[Result, ...]
    saved: tuple[Saved, ...] = ()
    kept: Mapping[str, str] = field(default_factory=dict)
    """The folder of each failed case that was kept."""
    last_level: str = LEVELS[-1]
    rejections: Collection[str] = ()
    """The cases that have only the last level."""
    in_paper: Collection[str] = ()
    """The cases within the paper's assumptions."""
    levels_left_out: Mapping[str, Collection[str]] = field(default_factory=dict)
    """Maps some cases to the levels that have no meaning for them."""

    @property
    def groups(self) -> dict[str, dict[str, int]]:
        """Count how many of the paper's cases, and of the others, were run and passed."""
        ran = [result for result in self.results if result.status != "skipped"]
        groups = {
            "paper": [result for result in ran if result.case in self.in_paper],
            "extensions": [result for result in ran if result.case not in self.in_paper],
        }
        return {
            name: {"run": len(group), "passed": sum(result.level is None for result in group)}
            for name, group in groups.items()
        }

    @property
    def levels(self) -> list[dict[str, Any]]:
        """Count, for each level, the cases that reached it and passed, and those that failed."""
        rows = []
        for position, level in enumerate(LEVELS[: LEVELS.index(self.last_level) + 1]):
            ran = [r for r in self.results if self._has_level(r, level)]
            stops = [LEVELS.index(r.level) if r.level else len(LEVELS) for r in ran]
            rows.append(
                {
                    "level": level,
                    "passed": sum(stop > position for stop in stops),
                    "failed": stops.count(position),
                }
            )
        return rows

    def _has_level(self, result: Result, level: str) -> bool:
        if result.status == "skipped":
            return False
        if result.case in self.rejections:
            return level == "rejects"
        return level != "rejects" and level not in self.levels_left_out.get(result.case, ())

    @property
    def verdict(self) -> str:
        found = {result.status for result in self.results}
        if found & {"failed", "stale"}:
            return "refuted"
        return "undecided" if "undecided" in found else "conforms"

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.status in _FAULTS]

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "conforms":
            return Outcome.HOLDS
        if self.verdict == "refuted":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        rows = [
            (r.case, r.status, r.detail if r.status == "skipped" else r.level) for r in self.results
        ]
        parts = [tabulate(rows, ("case", "result", "at level, or why"), disable_numparse=True)]
        for result in self.failures:
            where = f"\nkept in {self.kept[result.case]}" if result.case in self.kept else ""
            parts.append(f"{result.case}\n{_wrapped(_printable(result.detail + where))}")
        parts += [
            f"{case} was {'' if minimal else 'partly '}shrunk and saved as {file}\n  {rerun}"
            for case, file, rerun, minimal in self.saved
        ]
        if self.failures:
            parts.append(tabulate(self.levels, "keys"))
        counts = Counter(result.status for result in self.results)
        summary = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
        headline = "DOES NOT CONFORM" if self.verdict == "refuted" else self.verdict.upper()
        titles = {"paper": "Within the paper's assumptions", "extensions": "Our extensions"}
        shares = [
            f"{titles[name]}: {g['passed']} of {g['run']} passed"
            for name, g in self.groups.items()
            if g["run"]
        ]
        return "\n\n".join([*parts, "\n".join([*shares, f"{headline}: {summary}"])])

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "cases": [
                {
                    "name": r.case,
                    "status": r.status,
                    "level": r.level,
                    "detail": r.detail,
                    "kept": self.kept.get(r.case),
                }
                for r in self.results
            ],
            "levels": self.levels,
            **self.groups,
            "saved": [saved._asdict() for saved in self.saved],
        }

    def as_junit(self) -> bytes:
        suite = ElementTree.Element("testsuite", name="consam conform", errors="0")
        for result in self.results:
            name = _printable(result.case)
            test = ElementTree.SubElement(suite, "testcase", classname="consam.conform", name=name)
            if result.status != "passed":
                kind = "failure" if result.status in _FAULTS else "skipped"
                message = (
                    f"{result.status} at level {result.level}" if result.level else result.status
                )
                ElementTree.SubElement(test, kind, message=message).text = _printable(result.detail)
        for key, path in (
            ("tests", "testcase"),
            ("failures", "*/failure"),
            ("skipped", "*/skipped"),
        ):
            suite.set(key, str(len(suite.findall(path))))
        ElementTree.indent(suite)
        return bytes(ElementTree.tostring(suite, "utf-8", xml_declaration=True))


class CaseSummary(NamedTuple):
    """Describes a case, for the list of all cases."""

    name: str
    tags: tuple[str, ...]
    point: str


class CaseList(Report, tuple[CaseSummary, ...]):
    """The result of `conform --list`."""

    @property
    def outcome(self) -> Outcome:
        """A selection that holds no case raises an error."""
        return Outcome.HOLDS

    def __str__(self) -> str:
        rows = [(name, fill(" ".join(tags), 24), fill(point, 50)) for name, tags, point in self]
        return tabulate(rows, CaseSummary._fields, disable_numparse=True)

    def as_json(self) -> dict[str, Any]:
        return {"cases": [case._asdict() for case in self]}


def _wrapped(text: str) -> str:
    """Indent the text, and continue each long line below."""
    fold = partial(
        fill,
        width=100,
        initial_indent="  ",
        subsequent_indent="      ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(map(fold, text.splitlines()))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
