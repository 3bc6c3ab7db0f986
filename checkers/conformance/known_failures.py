"""Read and write the list of cases that a learner is known to fail. Each version stays readable.

Version 1 has one name to a line. In version 2, a name may be followed by the level at which the
case fails. In both, `#` starts a comment.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from consam.checkers.conformance.examiner import Result
from consam.checkers.conformance.levels import LEVELS, is_before
from consam.formats.text import Path, name_of, read_text, tidy
from consam.reference.errors import InputError
from consam.system.wording import unknown

KnownFailures = Mapping[str, str | None]
"""The level of each listed case. A bare name has None, and may fail at any level."""

_HEADER = "# consam known failures, format"
_VERSION = 2
_GENERATED = re.compile(r"random--?\d+-\d+")


def read_known_failures(path: Path, cases: Sequence[str]) -> KnownFailures:
    """Read the list. Refuse an unknown level or case, but allow the name of any random case."""
    names = {tidy(name).lower(): name for name in cases}
    listed: dict[str, str | None] = {}
    for number, line in enumerate(tidy(read_text(path)).split("\n"), 1):
        version = re.fullmatch(rf"{_HEADER} (\d+)\s*", line)
        entry = line.partition("#")[0].strip().lower()
        try:
            if version and int(version[1]) > _VERSION:
                raise InputError(f"this release reads formats 1 and 2, not {version[1]}")
            if not entry:
                continue
            name, level = _name_and_level(entry, names)
            if listed.setdefault(name, level) != level:
                raise InputError(f"{name} is listed already, with another level")
        except InputError as error:
            raise InputError(error.cause, name_of(path), number) from None
    return listed


def _name_and_level(entry: str, names: Mapping[str, str]) -> tuple[str, str | None]:
    """Split one line. A name may hold spaces, so the whole line is tried as a name first."""
    if entry in names or _GENERATED.fullmatch(entry):
        return names.get(entry, entry), None
    name, *last_word = entry.rsplit(maxsplit=1)
    if name not in names and not _GENERATED.fullmatch(name):
        has_a_level = bool(last_word) and last_word[0] in LEVELS
        raise InputError(unknown("case", name if has_a_level else entry, names))
    (level,) = last_word
    if level not in LEVELS:
        raise InputError(unknown("level", level, LEVELS))
    return names.get(name, name), level


def allow_for(result: Result, known: KnownFailures, last_level: str) -> Result:
    """Return the result as it counts, given the list and the last level that was checked."""
    if result.case not in known or result.status == "skipped":
        return result
    listed = known[result.case]
    if result.level is None:
        if listed is not None and is_before(last_level, listed):
            return result  # the run stopped short of the level that is known to fail
        return replace(result, status="stale", detail="it passes; take it off the known failures")
    if listed is not None and is_before(result.level, listed):
        worse = f"it is known to fail at '{listed}', and now stops earlier, at '{result.level}'"
        return replace(result, detail=f"{worse}\n{result.detail}")
    return replace(result, status="known failure")


def format_known_failures(results: Iterable[Result]) -> str:
    """Return the list that allows just the failures among these results."""
    lines = [f"{_HEADER} {_VERSION}"]
    for result in results:
        if result.level is None:
            continue
        if "#" in result.case or not result.case.isprintable():
            raise InputError(f"a list cannot hold the name {result.case!r}; rename that case")
        lines.append(f"{result.case} {result.level}")
    return "\n".join(lines) + "\n"
