"""Compare several models with one domain, in parallel. It reads folders, and may write CSV."""

import csv
import io
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeGuard

from consam.checkers.comparison.by_plans.command import compare_by_plans
from consam.checkers.comparison.by_plans.report import PlanComparison
from consam.checkers.comparison.command import Request, compare
from consam.checkers.comparison.report import OUTCOMES, ComparisonReport
from consam.formats import sources
from consam.formats.csv_cells import as_text_cell
from consam.formats.diagnostics import Diagnostic, FaultyFileError
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_reader import read_files
from consam.formats.text import Path, Source, Text, load, name_of
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.progress import progress_bar
from consam.system.reports import Outcome, Report
from consam.system.timeouts import side_by_side
from consam.system.wording import counted

_VERDICTS = "equivalent", "stricter", "looser", "different", "undecided"


class Row(NamedTuple):
    """Holds the comparison of one model. If that was refused, `error` says why."""

    file: str
    report: ComparisonReport | PlanComparison
    error: str = ""

    @property
    def detail(self) -> str:
        """The first thing to know beyond the verdict, on one line."""
        return (self.error or self.report.summary).partition("\n")[0]


@dataclass(frozen=True, repr=False)
class ManyComparisons(Report):
    """The verdicts on several models. It is true only if each model is proved equivalent."""

    rows: tuple[Row, ...]
    remarks: tuple[str, ...] = ()

    @property
    def totals(self) -> dict[str, int]:
        count = Counter(row.report.verdict for row in self.rows)
        return {verdict: count[verdict] for verdict in _VERDICTS}

    @property
    def verdict(self) -> str:
        """It is "different" if any model is shown not to be equivalent."""
        outcomes = {row.report.outcome for row in self.rows}
        if outcomes == {Outcome.HOLDS}:
            return "equivalent"
        return "different" if Outcome.REFUTED in outcomes else "undecided"

    @property
    def outcome(self) -> Outcome:
        return OUTCOMES[self.verdict]

    def __str__(self) -> str:
        width = max(len(row.file) for row in self.rows)
        lines = []
        for row in self.rows:
            notes = "; ".join(filter(None, [row.report.reason, row.detail]))
            lines.append(f"{row.file:<{width}}  {row.report.verdict:<10}  {notes}".rstrip())
        totals = ", ".join(f"{count} {verdict}" for verdict, count in self.totals.items() if count)
        return "\n".join([*lines, *self.remarks, f"{counted(len(self.rows), 'model')}: {totals}"])

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "totals": self.totals,
            "hints": list(self.remarks),
            "models": [
                {"file": row.file, **row.report.as_json(), "error": row.error or None}
                for row in self.rows
            ],
        }

    def as_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(["file", "verdict", "reason", "detail"])
        for row in self.rows:
            cells = [row.file, row.report.verdict, row.report.reason or "", row.detail]
            writer.writerow(map(as_text_cell, cells))
        return text.getvalue()


def compare_all(
    models: Sequence[Source],
    shared: Request,
    *,
    timeout: float,
    workers: int,
    table: Path | None,
    progress: bool,
) -> ManyComparisons:
    """Compare each model, in the place of `shared.model`, within its own time limit."""
    files, remarks = _model_files(models, shared.inputs)
    requests = [
        replace(shared, model=file, model_problem=problem)
        for file, problem in zip(files, _problems_of(files, shared), strict=True)
    ]
    inputs = [path for request in requests for path in request.inputs]
    check_outputs([table], inputs)
    loaded = _with_shared_files_read(shared)

    with side_by_side(workers) as pool:
        pending = []
        for request in requests:
            problem = (
                request.model_problem if _is_folder(shared.model_problem) else loaded.model_problem
            )
            own = replace(loaded, model=request.model, model_problem=problem)
            pending.append(pool.submit(_row, own, timeout))
        rows = tuple(future.result() for future in progress_bar(progress)(pending, "comparing"))

    report = ManyComparisons(rows, tuple(remarks))
    if table is not None:
        write_file(table, report.as_csv(), inputs)
    return report


def _is_folder(source: Source | None) -> TypeGuard[str]:
    return isinstance(source, str) and os.path.isdir(source)


def _model_files(
    models: Sequence[Source], shared: Sequence[Path]
) -> tuple[list[Source], list[str]]:
    """List the models. A folder stands for its PDDL files, less those that are other inputs."""
    files: list[Source] = []
    remarks = []
    other_inputs = {os.path.realpath(path) for path in shared}
    for model in models:
        if not _is_folder(model):
            files.append(model)
            continue
        listed = _files_in(model, other_inputs)
        found = [path for path in listed if os.path.realpath(path) not in other_inputs]
        for link in filter(os.path.isdir, found):
            remarks.append(f"Passed over {link}, a link to a folder; to compare that, name it.")
        found = [path for path in found if not os.path.isdir(path)]
        pddl = [path for path in found if path.lower().endswith((".pddl", ".pddl.gz"))]
        if not pddl:
            raise InputError("the folder holds no *.pddl file to compare", model)
        if len(pddl) < len(found):
            others = counted(len(found) - len(pddl), "file")
            remarks.append(
                f"Passed over {others} in {model} not named *.pddl; to compare one, name it."
            )
        files += pddl
    if not files:
        raise InputError("no models were given")
    return files, remarks


def _files_in(top: str, skipped_folders: set[str]) -> Iterator[str]:
    for folder, below, names in os.walk(top):
        visible = (name for name in below if not name.startswith("."))
        below[:] = sorted(
            name
            for name in visible
            if os.path.realpath(os.path.join(folder, name)) not in skipped_folders
        )
        # A link to a folder is not followed. It is listed, so that it counts as passed over.
        links = [name for name in below if os.path.islink(os.path.join(folder, name))]
        for name in sorted([*names, *links]):
            if not name.startswith("."):
                yield os.path.join(folder, name)


def _problems_of(models: Sequence[Source], shared: Request) -> Iterator[Source | None]:
    """Find each model's own problem. In a folder of them, it has the name of the model's file.

    If two models have one name, the problems lie in the same subfolders as the models.
    """
    folder = shared.model_problem
    if not _is_folder(folder):
        yield from (shared.model_problem for _ in models)
        return
    paths = [os.path.abspath(name_of(model)) for model in models]
    uses_of_name = Counter(os.path.basename(path) for path in set(paths))
    top = os.path.commonpath([os.path.dirname(path) for path in paths])
    for path in paths:
        name = os.path.basename(path)
        is_ambiguous = uses_of_name[name] > 1
        yield os.path.join(folder, os.path.relpath(path, top) if is_ambiguous else name)


def _with_shared_files_read(shared: Request) -> Request:
    """Load what all the comparisons share. A fault there would spoil every row, so it is raised."""
    other, problem = load(shared.other), sources.loaded(shared.problem)
    given = sources.loaded(shared.given)
    read_files([other], problem, given if shared.model_problem is None else None)
    model_problem = shared.model_problem
    if not _is_folder(model_problem):
        model_problem = sources.loaded(model_problem)
    mapping: Text | None = sources.loaded(shared.mapping)
    return replace(
        shared,
        other=other,
        problem=problem,
        given=given,
        mapping=mapping,
        model_problem=model_problem,
    )


def _row(request: Request, timeout: float) -> Row:
    file = name_of(request.model)
    judge = compare if request.model_problem is None else compare_by_plans
    try:
        return Row(file, judge(request, Deadline(timeout)))
    except InputError as error:
        faults = error.faults if isinstance(error, FaultyFileError) else [Diagnostic.of(error)]
        return Row(file, ComparisonReport(faults=tuple(faults)), str(error))
