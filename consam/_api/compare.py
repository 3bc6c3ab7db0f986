"""`consam compare`."""

import os
from collections.abc import Iterator
from dataclasses import replace

from consam._api import inputs
from consam._api.evidence import Files, plan_files, witness_files
from consam.checkers.comparison.comparing import Comparer
from consam.checkers.comparison.report import Comparison
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.reachability.search import ProblemReport, checking_from
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.invariants import read_invariants
from consam.formats.output import check_folders, check_outputs, write_file, write_into
from consam.formats.pddl_reader import inspect_domain, read_problem
from consam.formats.text import Path, Source, Text, load
from consam.reference.model import Problem
from consam.system.bounded import bounded
from consam.system.deadline import Deadline

_SIDES = ("", ".other")
"""The suffix of a witness's files, for each direction."""


def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    given: Source | None = None,
    problem: Source | None = None,
    repair: Path | None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
) -> Comparison:
    """Prove `model` equivalent to `other`, or stricter, looser or different; and say what mends it.

    Names and orders are matched by structure, unless `exact`. `given` and `problem` are in the
    words of `other`. `repair` gets the mended model, and `counterexample` is a folder.
    """
    deadline = Deadline(inputs.seconds(timeout))
    model, other = inputs.source(model), inputs.source(other)
    problem, given = inputs.optional(problem), inputs.optional(given)
    read = inputs.paths(model, other, problem, given)
    check_outputs([repair], read)
    check_folders(counterexample)

    def work() -> Iterator[tuple[Comparison, Files, str | None]]:
        job, task = _prepare(
            load(model), load(other), load(problem) if problem else None, given, deadline
        )
        own = deadline.share(0.5 if task else 1)
        renaming, repaired = job.choose(exact, own.share(0.4)), None
        for report in job.compare(renaming, own.share(0.8)):
            yield report, (files := _witnesses(job, report)), None
        if repair is not None:
            repaired, why_not = job.repair(own)
            done = f"The repaired model is proved equivalent, and written to {os.fspath(repair)}."
            report = replace(
                report, repair=f"No repair is written: {why_not}." if why_not else done
            )
            yield report, files, repaired
        for sides in _from_problem(job, task, deadline) if task else ():
            for side, suffix in zip(sides, _SIDES, strict=True):
                if task and side.counterexample:
                    files |= plan_files(
                        side.counterexample, side.plan, task.init, job.pairs[0].signature, suffix
                    )
            yield replace(report, reachable=sides), files, repaired

    (report, files, repaired), stopped = bounded(work, deadline, (Comparison(), Files(), None))
    write_into(counterexample, files, read)
    if repair is not None and repaired is not None:
        write_file(repair, repaired, read)
    if repair is not None and not report.repair:
        report = replace(report, repair="No repair is written.")
    if problem is not None and not report.reachable:
        report = replace(report, reachable=(ProblemReport(SafetyReport(())),) * 2)
    return replace(report, stopped=stopped)


def _prepare(
    model: Text, other: Text, problem: Text | None, given: Source | None, deadline: Deadline
) -> tuple[Comparer, Problem | None]:
    ours, theirs = inspect_domain(model, problem), inspect_domain(other, problem)
    invariants, task = [] if given is None else read_invariants(given, theirs.declared), None
    require_possible(invariants, theirs.domain, deadline)
    if problem:
        ours.faults.refuse()  # with an action left out, nothing can be said of what is reachable
        theirs.faults.refuse()
        task = read_problem(problem, other)
        require_met(invariants, theirs.domain.signature, task.objects, task.init, problem.name)
    return Comparer(model, ours, theirs, [formula for formula, _ in invariants]), task


def _witnesses(job: Comparer, report: Comparison) -> Files:
    files: Files = {}
    for side, suffix in enumerate(_SIDES):
        found = filter(None, (part.witnesses[side] for part in report.parts))
        files |= witness_files(found, job.pairs[0].signature, suffix)
    return files


def _from_problem(
    job: Comparer, task: Problem, deadline: Deadline
) -> Iterator[tuple[ProblemReport, ProblemReport]]:
    task = replace(task, objects={**task.objects, **job.pairs[0].signature.constants})
    sides = [ProblemReport(general) for general in job.safety]
    for i, share in enumerate((0.5, 1)):
        for report in checking_from(job.pairs[i], [task], job.safety[i], deadline.share(share)):
            sides[i] = report
            yield sides[0], sides[1]
