"""`consam conform`: choose the cases, run the learner on them, and keep what it takes to debug."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from consam.checkers.conformance.case import PAPER, Case
from consam.checkers.conformance.examiner import Examiner, Result
from consam.checkers.conformance.failure_artifacts import keep_failure, rerun_command
from consam.checkers.conformance.generation.cases import random_cases, shrink
from consam.checkers.conformance.known_failures import (
    KnownFailures,
    allow_for,
    format_known_failures,
    read_known_failures,
)
from consam.checkers.conformance.report import CaseList, CaseSummary, ConformanceReport, Saved
from consam.checkers.conformance.selection import Selection
from consam.checkers.conformance.storage import exported_files, format_case
from consam.checkers.conformance.variants import with_types
from consam.formats.output import check_folders, check_outputs, write_file, write_new_files
from consam.formats.text import Path
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.processes import Template, split_command
from consam.system.progress import progress_bar
from consam.system.timeouts import side_by_side

_SHRINKING_SECONDS = 120
_DRAWS_FOR_A_CASE = 100
"""The number of generated cases to look at for each that is wanted, since some are not chosen."""


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.conform`, after their checks."""

    examiner: Examiner
    selection: Selection
    typed: bool
    random: int
    seed: int
    known_failures: Path | None
    write_known_failures: Path | None
    workers: int
    junit: Path | None
    keep: Path | None
    save: Path
    progress: bool


def conform(request: Request) -> ConformanceReport:
    """Run and judge each chosen case, and write the files that were asked for."""
    examiner = request.examiner
    known: KnownFailures = {}
    if request.known_failures:
        known = read_known_failures(request.known_failures, request.selection.names)
    inputs = [request.known_failures, *request.selection.files]
    if isinstance(examiner.learner.program, Template):
        inputs += split_command(examiner.learner.program.text)
    check_outputs([request.junit, request.write_known_failures], inputs)
    check_folders(request.keep, request.save if request.random else None)

    generated = _generated_cases(request)
    cases = [*request.selection.chosen, *generated]
    results = tuple(allow_for(result, known, examiner.level) for result in _run(cases, request))
    if all(result.status == "skipped" for result in results):
        why = f": {results[0].detail}" if results else ""
        raise InputError(f"no case is left to run with these options{why}")

    kept = {} if request.keep is None else _keep_failures(cases, results, examiner, request.keep)
    report = ConformanceReport(
        results=results,
        saved=tuple(_shrunk_failures(generated, results, request)),
        kept=kept,
        last_level=examiner.level,
        rejections={case.name for case in cases if case.expect == "rejection"},
        levels_left_out={case.name: case.levels_left_out for case in cases},
        in_paper={case.name for case in cases if PAPER in case.tags},
    )
    if request.junit is not None:
        write_file(request.junit, report.as_junit(), inputs)
    if request.write_known_failures is not None:
        write_file(request.write_known_failures, format_known_failures(results), inputs)
    return report


def list_cases(selection: Selection, dialect: str, export: Path | None) -> CaseList:
    """List the chosen cases, and write them into the folder `export` if there is one."""
    cases = selection.chosen
    if not cases:
        raise InputError("no case is left with these options")
    if export is not None:
        files = (file for case in cases for file in exported_files(case, dialect).items())
        write_new_files([(os.path.join(export, name), text.encode()) for name, text in files])
    return CaseList(CaseSummary(case.name, case.tags, case.point) for case in cases)


def _generated_cases(request: Request) -> list[Case]:
    """Draw the random cases, from among those that are chosen and that the learner can take."""
    learner = request.examiner.learner
    drawn: Iterator[Case] = islice(random_cases(request.seed), _DRAWS_FOR_A_CASE * request.random)
    if request.typed:
        drawn = map(with_types, drawn)
    usable = (c for c in drawn if c in request.selection and not learner.lacks(c.settings))
    return list(islice(usable, request.random))


def _run(cases: Sequence[Case], request: Request) -> Iterator[Result]:
    """Yield a result for each case. A command runs on several at once, and a function does not."""
    examiner = request.examiner
    progress = progress_bar(request.progress)
    if not isinstance(examiner.learner.program, Template):
        yield from map(examiner.examine, progress(cases, "conformance"))
        return
    with side_by_side(request.workers) as pool:
        asked = [(case, pool.submit(examiner.ask, case)) for case in cases]
        for case, answers in progress(asked, "conformance"):
            yield examiner.judge(case, answers.result())


def _keep_failures(
    cases: Sequence[Case], results: Sequence[Result], examiner: Examiner, parent: Path
) -> dict[str, str]:
    """Write a folder for each failure that is not a known one, and return those by case."""
    folders = {}
    for case, result in zip(cases, results, strict=True):
        if result.status != "known failure":
            folder = keep_failure(case, result, examiner.learner, parent)
            if folder is not None:
                folders[case.name] = folder
    return folders


def _shrunk_failures(
    generated: Sequence[Case], results: Sequence[Result], request: Request
) -> Iterator[Saved]:
    """Shrink and save the first generated case that fails at each level."""
    by_name = {case.name: case for case in generated}
    first_at_level: dict[str, Case] = {}
    for result in reversed(results):
        if result.status == "failed" and result.level and result.case in by_name:
            first_at_level[result.level] = by_name[result.case]
    for level, case in first_at_level.items():
        # The later levels would only cost time.
        yield _shrink_and_save(case, replace(request.examiner, level=level), request.save)


def _shrink_and_save(case: Case, examiner: Examiner, folder: Path) -> Saved:
    def still_fails(smaller: Case) -> bool:
        return examiner.examine(smaller).level == examiner.level

    small, minimal = shrink(case, still_fails, Deadline(_SHRINKING_SECONDS))
    digest = hashlib.sha256(format_case(small).encode()).hexdigest()[:8]
    path = os.path.join(folder, f"{case.name}-{digest}.toml")
    rerun = rerun_command(examiner.learner, path)
    write_file(path, format_case(small, rerun))
    return Saved(case.name, path, rerun, minimal)
