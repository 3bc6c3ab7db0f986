"""Choose cases, run them in parallel, and allow for known failures."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.levels import Examiner, Result
from consam.formats.text import Path, name_of, read_text, tidy
from consam.reference.errors import InputError, unknown
from consam.system.processes import Template
from consam.system.progress import Progress, silent
from consam.system.timeouts import side_by_side


@dataclass(frozen=True)
class Selection:
    tags: Collection[str] = ()
    """A case needs one of these, if any are given. `a+b` stands for both."""
    skip_tags: Collection[str] = ()
    only: Collection[str] = ()
    """Names, which may have wildcards."""

    def __contains__(self, case: Case) -> bool:
        return (
            (not self.tags or _has_one(case, self.tags))
            and not _has_one(case, self.skip_tags)
            and (not self.only or any(fnmatchcase(case.name, pattern) for pattern in self.only))
        )

    def check(self, cases: Sequence[Case]) -> None:
        """A misspelt name must not pass as a run with no failures."""
        known = {"random", *(tag for case in cases for tag in case.tags)}
        asked = {*self.tags, *self.skip_tags} - known
        for tag in sorted({part for joined in asked for part in joined.split("+")} - known):
            raise InputError(unknown("tag", tag, known))
        names = [case.name for case in cases]
        for pattern in self.only:
            if not pattern.startswith("random") and not any(fnmatchcase(n, pattern) for n in names):
                raise InputError(unknown("case", pattern, names))


def _has_one(case: Case, tags: Collection[str]) -> bool:
    return any(tag in case.tags or set(tag.split("+")) <= set(case.tags) for tag in tags)


def read_known_failures(path: Path, cases: Sequence[Case]) -> set[str]:
    """One name to a line. `#` starts a comment."""
    names, listed = {tidy(case.name).lower(): case.name for case in cases}, set()
    for number, line in enumerate(tidy(read_text(path)).split("\n"), 1):
        if name := line.partition("#")[0].strip().lower():
            if name not in names and not re.fullmatch(r"random--?\d+-\d+", name):
                raise InputError(unknown("case", name, names), name_of(path), number)
            listed.add(names.get(name, name))
    return listed


def allow_for(result: Result, known_failures: Collection[str]) -> Result:
    if result.case not in known_failures or result.status == "skipped":
        return result
    if result.status == "passed":
        return replace(result, status="stale", detail="it passes; take it off the known failures")
    return replace(result, status="known failure")


def run_cases(
    examiner: Examiner, cases: Sequence[Case], jobs: int, progress: Progress = silent
) -> Iterator[Result]:
    """Commands run side by side. Z3, and a learner that is a function, stay in this thread."""
    if not isinstance(examiner.learner.program, Template):
        yield from map(examiner.examine, progress(cases, "conformance"))
        return
    with side_by_side(jobs) as pool:
        asked = [(case, pool.submit(examiner.ask, case)) for case in cases]
        for case, answers in progress(asked, "conformance"):
            yield examiner.judge(case, answers.result())
