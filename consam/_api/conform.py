"""`consam conform`."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from textwrap import fill
from typing import Any, NamedTuple

from tabulate import tabulate

from consam._api import inputs
from consam._api.inputs import Names
from consam.checkers.conformance.case import PAPER, Case
from consam.checkers.conformance.generated import random_cases, shrink
from consam.checkers.conformance.keeping import keep_failure, rerun_command
from consam.checkers.conformance.learners import Function, Learner, check_dialect
from consam.checkers.conformance.levels import Examiner, Result
from consam.checkers.conformance.reports import ConformanceReport, Saved
from consam.checkers.conformance.storage import (
    BUNDLED,
    case_files,
    exported_files,
    format_case,
    read_cases,
)
from consam.checkers.conformance.suite import Selection, allow_for, read_known_failures, run_cases
from consam.checkers.conformance.variants import with_types
from consam.formats.output import check_folders, check_output, write_file, write_new_files
from consam.formats.text import Path
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.processes import split_command
from consam.system.progress import progress_bar
from consam.system.reports import Outcome, Report

CaseFiles = Path | Iterable[Path] | None

_SHRINKING_SECONDS = 120


def conform(
    learner: str | Function,
    *,
    cases: CaseFiles = None,
    tags: Names = (),
    skip_tags: Names = (),
    only: Names = (),
    typed: bool = False,
    isolate: bool = False,
    keep: Path | None = None,
    level: str = "rejects",
    random: int = 0,
    seed: int = 0,
    known_failures: Path | None = None,
    dialect: str = "sam",
    timeout: float = 60,
    jobs: int | None = None,
    junit: Path | None = None,
    save: Path = "consam-failures",
    progress: bool = False,
) -> ConformanceReport:
    """Test a learner, a command or a function, on the bundled cases or on `cases`.

    `random` adds generated cases. The first that fails at each level is shrunk, and kept in `save`.
    `typed` gives each case types and parameters, `isolate` each run a fresh working directory, and
    `keep` is a folder for all there is to know about each failure.
    """
    examiner = Examiner(Learner.of(learner, dialect, inputs.seconds(timeout), isolate), level)
    if random < 0:
        raise InputError("the number of random cases must be 0 or more")
    files, available, selection = select(cases, tags, skip_tags, only, typed)
    known = read_known_failures(known_failures, available) if known_failures else set()
    named = split_command(learner) if isinstance(learner, str) else []
    read = [known_failures, *named, *files]
    if junit is not None:
        check_output(junit, read)
    check_folders(keep, save if random else None)
    drawn = (with_types(c) if typed else c for c in islice(random_cases(seed), 100 * random))
    usable = (c for c in drawn if c in selection and not examiner.learner.lacks(c.settings))
    generated = {case.name: case for case in islice(usable, random)}
    chosen = [case for case in available if case in selection] + list(generated.values())
    found = run_cases(examiner, chosen, inputs.workers(jobs), progress_bar(progress))
    results = tuple(allow_for(result, known) for result in found)
    if all(result.status == "skipped" for result in results):
        raise InputError("no case is left to run with these options")
    first = {r.level: r for r in reversed(results) if r.status == "failed" and r.case in generated}
    saved = (_shrink_and_save(generated[r.case], r, examiner, save) for r in first.values())
    kept = {
        case.name: folder
        for case, result in zip(chosen, results, strict=True)
        if keep is not None and result.status != "known failure"
        if (folder := keep_failure(case, result, examiner.learner, keep))
    }
    rejections = {case.name for case in chosen if case.expect == "rejection"}
    in_paper = {case.name for case in chosen if PAPER in case.tags}
    report = ConformanceReport(results, tuple(saved), kept, level, rejections, in_paper)
    if junit is not None:
        write_file(junit, report.as_junit(), read)
    return report


class CaseSummary(NamedTuple):
    name: str
    tags: tuple[str, ...]
    point: str


class CaseList(Report, tuple[CaseSummary, ...]):
    @property
    def outcome(self) -> Outcome:
        """A selection that holds no case raises an error."""
        return Outcome.HOLDS

    def __str__(self) -> str:
        rows = [(name, fill(" ".join(tags), 24), fill(point, 50)) for name, tags, point in self]
        return tabulate(rows, CaseSummary._fields, disable_numparse=True)

    def as_json(self) -> dict[str, Any]:
        return {"cases": [case._asdict() for case in self]}


def conformance_cases(
    *,
    cases: CaseFiles = None,
    tags: Names = (),
    skip_tags: Names = (),
    only: Names = (),
    dialect: str = "sam",
    typed: bool = False,
    export: Path | None = None,
) -> CaseList:
    """List the conformance cases. `export` is a folder, to get them as plain files."""
    check_dialect(dialect)
    _, available, selection = select(cases, tags, skip_tags, only, typed)
    if not (chosen := [case for case in available if case in selection]):
        raise InputError("no case is left with these options")
    if export is not None:
        files = (file for case in chosen for file in exported_files(case, dialect).items())
        write_new_files([(os.path.join(export, name), text.encode()) for name, text in files])
    return CaseList(CaseSummary(case.name, case.tags, case.point) for case in chosen)


def select(
    cases: CaseFiles = None,
    tags: Names = (),
    skip_tags: Names = (),
    only: Names = (),
    typed: bool = False,
) -> tuple[list[Path], list[Case], Selection]:
    """The files of the cases, the cases in them, and the choice among those."""
    given: list[Path] = inputs.listed(cases or BUNDLED)
    files: list[Path] = list(case_files(given))
    available = [with_types(case) if typed else case for case in read_cases(files)]
    selection = Selection(*([x] if isinstance(x, str) else x for x in (tags, skip_tags, only)))
    selection.check(available)
    return files, available, selection


def _shrink_and_save(case: Case, failure: Result, examiner: Examiner, folder: Path) -> Saved:
    brief = replace(examiner, level=str(failure.level))  # later levels would only cost time
    small, minimal = shrink(
        case, lambda c: brief.examine(c).level == failure.level, Deadline(_SHRINKING_SECONDS)
    )
    digest = hashlib.sha256(format_case(small).encode()).hexdigest()[:8]
    path = os.path.join(folder, f"{case.name}-{digest}.toml")
    rerun = rerun_command(examiner.learner, path)
    write_file(path, format_case(small, rerun))
    return Saved(case.name, path, rerun, minimal)
