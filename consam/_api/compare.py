"""`consam compare`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from consam._api import inputs
from consam.checkers.certification.evidence import Files, Witnesses
from consam.checkers.comparison.proof import Comparer
from consam.checkers.comparison.report import Comparison
from consam.checkers.comparison.search.pins import Pins, format_mapping, read_mapping
from consam.checkers.invariants.given import require_met
from consam.checkers.reachability.search import ProblemReport, checking_from
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.arithmetic import Numbers, with_numbers
from consam.formats.invariants import read_invariants
from consam.formats.output import check_folders, check_outputs, write_file, write_into
from consam.formats.pddl_reader import inspect_domain, sound_problem
from consam.formats.text import Path, Source, load
from consam.reference.errors import InputError
from consam.reference.model import Problem
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout

_BEFORE_REPAIRING = 0.8
"""Of the time left, where the repaired model must be proved afterwards."""


def compare(
    model: Source,
    other: Source,
    *,
    exact: bool = False,
    mapping: Source | None = None,
    save_mapping: Path | None = None,
    given: Source | None = None,
    problem: Source | None = None,
    repair: Path | None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
) -> Comparison:
    """Prove `model` equivalent to `other`, or stricter, looser or different; and say what mends it.

    Words are paired by their names and their uses, unless `exact`. `mapping` is a file that fixes
    some pairs, and `save_mapping` gets all of them. `given` and `problem` are in the words of
    `other`. `repair` gets the mended model, and `counterexample` is a folder.
    """
    deadline = Deadline(inputs.seconds(timeout))
    model, other = inputs.source(model), inputs.source(other)
    mapping, problem, given = map(inputs.optional, (mapping, problem, given))
    read = inputs.paths(model, other, mapping, problem, given)
    check_outputs([repair, save_mapping], read)
    check_folders(counterexample)
    target = None if repair is None else os.fspath(repair)
    request = _Request(
        model, other, mapping, problem, given, exact, target, counterexample is not None, deadline
    )
    outcome, stopped = run_with_timeout(request.comparing, deadline, _Outcome())
    write_into(counterexample, outcome.witnesses, read)
    for path, text in ((repair, outcome.repaired), (save_mapping, outcome.mapping)):
        if path is not None and text is not None:
            write_file(path, text, read)
    report = replace(outcome.report, stopped=stopped)
    if repair is not None and not report.repair:
        report = replace(report, repair="No repair is written.")
    if problem is not None and not report.reachable:
        report = replace(report, reachable=(ProblemReport(SafetyReport(())),) * 2)
    return report


@dataclass(frozen=True)
class _Outcome:
    report: Comparison = field(default_factory=lambda: Comparison(stopped="it has not begun"))
    mapping: str | None = None
    witnesses: Files = field(default_factory=dict)
    repaired: str | None = None

    def having(self, witnesses: Sequence[Witnesses]) -> "_Outcome":
        files = {name: text for side in witnesses for name, text in side.files.items()}
        remarks = tuple(note for side in witnesses for note in side.notes.values())
        return replace(self, report=replace(self.report, remarks=remarks), witnesses=files)


@dataclass(frozen=True)
class _Request:
    model: Source
    other: Source
    mapping: Source | None
    problem: Source | None
    given: Source | None
    exact: bool
    repair: str | None
    wants_witnesses: bool
    deadline: Deadline

    def comparing(self) -> Iterator[_Outcome]:
        model, other = load(self.model), load(self.other)
        problem, given = inputs.loaded(self.problem), inputs.loaded(self.given)
        loaded = replace(self, model=model, other=other, problem=problem, given=given)
        return with_numbers(loaded._comparing)

    def _comparing(self, numbers: Numbers) -> Iterator[_Outcome]:
        job = self._read(numbers)
        if job.is_numeric and (self.mapping or self.repair):
            raise InputError("numeric models are compared with no --mapping and no --repair")
        signatures = job.model.domain.signature, job.other.domain.signature
        pins = Pins() if self.mapping is None else read_mapping(load(self.mapping), *signatures)
        own = self.deadline.half() if job.problem else self.deadline
        renaming = job.choose(pins, self.exact, own.half())
        mapping = format_mapping(renaming, *signatures)
        witnesses: list[Witnesses] = []
        for report in job.compare(renaming, own.share(_BEFORE_REPAIRING) if self.repair else own):
            witnesses = witnesses or (_no_witnesses(job) if self.wants_witnesses else [])
            for side, collected in enumerate(witnesses):
                collected.add_all(part.witnesses[side] for part in report.parts)
            outcome = _Outcome(report, mapping).having(witnesses)
            yield outcome
        if self.repair is not None:
            repaired, remarks = job.repair(own)
            report = replace(outcome.report, repair=self._about_repair(bool(repaired), remarks))
            outcome = replace(outcome, report=report, repaired=repaired)
            yield outcome
        if job.problem:
            yield from _from_problem(job, job.problem.problem, outcome, witnesses, self.deadline)

    def _read(self, numbers: Numbers) -> Comparer:
        model, other = load(self.model), load(self.other)
        problem = inputs.loaded(self.problem)
        ours, theirs = (inspect_domain(text, problem, numbers) for text in (model, other))
        invariants = [] if self.given is None else read_invariants(self.given, theirs.declared)
        if not problem:
            return Comparer(model, ours, theirs, invariants)
        ours.faults.refuse()  # with an action left out, nothing can be said of what is reachable
        theirs.faults.refuse()
        task = sound_problem(problem, other, numbers)
        start = task.problem
        require_met(invariants, theirs.domain.signature, start.objects, start.init, problem.name)
        return Comparer(model, ours, theirs, invariants, task)

    def _about_repair(self, done: bool, remarks: Sequence[str]) -> str:
        if not done:
            return f"No repair is written: {remarks[0]}."
        line = f"The repaired model is proved equivalent, and written to {self.repair}."
        return "\n".join([line, *(f"  provided that {condition}" for condition in remarks)])


def _no_witnesses(job: Comparer) -> list[Witnesses]:
    """For each direction. The files are in the other's words, which the model may not have."""
    model = None if job.report.mapping or job.report.vocabularies_differ else job.model
    return [
        Witnesses.of(job.pairing, model, job.other, job.problem),
        Witnesses.of(job.pairing, job.other, model, job.problem, suffix=".other"),
    ]


def _from_problem(
    job: Comparer, task: Problem, outcome: _Outcome, witnesses: list[Witnesses], deadline: Deadline
) -> Iterator[_Outcome]:
    pairing, sides = job.pairing, [ProblemReport(general) for general in job.safety]
    for i, pair in enumerate((pairing.forward, pairing.backward)):
        for side in checking_from(pair, [task], job.safety[i], deadline if i else deadline.half()):
            sides[i] = side
            if side.counterexample and witnesses:
                witnesses[i].add(side.counterexample, side.plan, task.init)
            if all(sides):
                pairing.require_readable()
            report = replace(outcome.report, reachable=(sides[0], sides[1]))
            yield replace(outcome, report=report).having(witnesses)
