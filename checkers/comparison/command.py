"""`consam compare`: read two domains, choose a mapping, judge both directions, and repair."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from consam.checkers.certificates import scripts
from consam.checkers.certificates.files import BEFORE_CERTIFYING, certifying, remove_certificates
from consam.checkers.comparison.files import ComparedFiles, Proofs
from consam.checkers.comparison.judging import judging, with_theorems
from consam.checkers.comparison.mapping_choice import under_best_mapping
from consam.checkers.comparison.report import ComparisonReport
from consam.checkers.comparison.search.fixed_mapping import (
    FixedMapping,
    format_mapping,
    read_mapping,
)
from consam.checkers.comparison.suggesting import RepairedModel, repaired_model, suggesting_edits
from consam.checkers.invariants.given import require_met
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.pair import Pairing
from consam.checkers.reachability.dead_start import dead_start
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.reachability.search import checking_from
from consam.checkers.safety.fewest_conditions import with_fewest_conditions
from consam.checkers.safety.verdicts import SafetyReport
from consam.checkers.safety.witness_files import Files, Witnesses
from consam.checkers.smt.solver import Answer
from consam.formats import sources
from consam.formats.output import check_folders, check_outputs, write_file, write_into
from consam.formats.pddl_reader import read_files
from consam.formats.text import Path, Source, load
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import run_with_timeout

_BEFORE_REPAIRING = 0.8
"""The share of the time left for judging and editing, if a repair must be proved afterwards."""

_FOR_PROOFS = 0.7
"""The share of that for judging. The rest goes to the edits."""


@dataclass(frozen=True)
class Request:
    """Holds the arguments of `consam.compare`, after their checks."""

    model: Source
    other: Source
    exact: bool = False
    mapping: Source | None = None
    given: Source | None = None
    problem: Source | None = None
    save_mapping: Path | None = None
    repair: Path | None = None
    counterexample: Path | None = None
    certificate: Path | None = None
    model_problem: Source | None = None
    """The problem in the model's own words. With one, the two are compared by their plans."""

    @property
    def inputs(self) -> list[Path]:
        files = self.model, self.other, self.mapping, self.problem, self.model_problem, self.given
        return sources.paths(*files)


@dataclass(frozen=True)
class Findings:
    """Holds all that is known so far. A caller that runs out of time keeps the last it got."""

    report: ComparisonReport
    mapping: str | None = None
    repaired: str | None = None
    counterexamples: Files = field(default_factory=dict)
    certificates: Files = field(default_factory=dict)

    def with_files(self, witnesses: Sequence[Witnesses], *remarks: str) -> "Findings":
        files = {name: text for side in witnesses for name, text in side.files.items()}
        notes = [note for side in witnesses for note in side.notes.values()]
        report = replace(self.report, remarks=(*notes, *filter(None, remarks)))
        return replace(self, report=report, counterexamples=files)


def compare(request: Request, deadline: Deadline) -> ComparisonReport:
    """Compare the domains in a worker process, and write the files of its last findings."""
    inputs = request.inputs
    check_outputs([request.repair, request.save_mapping], inputs)
    check_folders(request.counterexample, request.certificate)
    remove_certificates(request.certificate, inputs)

    nothing = Findings(ComparisonReport())
    findings, stopped = run_with_timeout(partial(comparing, request, deadline), deadline, nothing)

    write_into(request.counterexample, findings.counterexamples, inputs)
    write_into(request.certificate, findings.certificates, inputs)
    if request.repair is not None and findings.repaired is not None:
        write_file(request.repair, findings.repaired, inputs)
    if request.save_mapping is not None and findings.mapping is not None:
        write_file(request.save_mapping, findings.mapping, inputs)
    report = replace(findings.report, stopped=stopped)
    warn(report.warnings)
    if request.repair is not None and not report.repair:
        report = replace(report, repair="No repair is written.")
    if request.problem is not None and not report.reachable:
        report = replace(report, reachable=(ProblemReport(), ProblemReport()))
    return report


def comparing(request: Request, deadline: Deadline) -> Iterator[Findings]:
    """Yield ever fuller findings: on all states, then the edits, then from the problem."""
    files = _read(request)
    signatures = files.model.domain.signature, files.other.domain.signature
    fixed = (
        FixedMapping()
        if request.mapping is None
        else read_mapping(load(request.mapping), *signatures)
    )
    for_z3 = deadline if request.certificate is None else deadline.share(BEFORE_CERTIFYING)
    all_states_by = for_z3.half() if files.problem else for_z3
    proofs = under_best_mapping(files, fixed, request.exact, all_states_by.half(), all_states_by)
    pairing = proofs.forward.claim.pairing
    edits_by = all_states_by.share(_BEFORE_REPAIRING) if request.repair else all_states_by

    findings = Findings(ComparisonReport(), format_mapping(pairing.renaming, *signatures))
    witnesses: list[Witnesses] = []
    for report in judging(files, proofs, edits_by.share(_FOR_PROOFS)):
        if request.counterexample is not None:
            witnesses = witnesses or _no_witnesses(files, pairing, report)
        for direction, collected in enumerate(witnesses):
            collected.add_all(part.witnesses[direction] for part in report.parts)
        findings = replace(findings, report=report).with_files(witnesses)
        yield findings
    lightest = with_fewest_conditions(proofs, edits_by.half())
    report = with_theorems(findings.report, findings.report.parts, lightest)
    findings = replace(findings, report=report)
    yield findings

    repair = None
    if not files.is_numeric:
        for suggestion in suggesting_edits(files, pairing, report, edits_by):
            findings, repair = replace(findings, report=suggestion.report), suggestion.repair
            yield findings
    if request.repair is not None:
        repaired = repaired_model(files, repair, all_states_by)
        report = replace(findings.report, repair=_about_repair(repaired, request.repair))
        findings = replace(findings, report=report, repaired=repaired.text)
        yield findings

    if files.problem:
        in_all_states = findings
        for findings in _from_the_problem(proofs, in_all_states, witnesses, for_z3):
            yield findings

    if request.certificate is not None:
        queries = _queries(proofs if files.problem else lightest, findings.report)
        for results, certificates in certifying(queries, deadline):
            report = replace(findings.report, certificates=results)
            yield replace(findings, report=report, certificates=certificates)


def _queries(proofs: Sequence[Proof], report: ComparisonReport) -> Iterator[scripts.Script]:
    """Yield the queries that were proved. Those of the second direction end in `.other`."""
    for direction, proof in enumerate(proofs):
        other, suffix = (("the other domain", ""), ("the model", ".other"))[direction]
        safe = [part for part in report.parts if part.directions[direction].verdict == "safe"]
        answers = {part.obligation: Answer.UNSAT for part in safe}
        for script in (
            *scripts.for_all_states(proof, answers, other),
            *scripts.for_invariants(proof, other),
        ):
            yield script._replace(name=script.name + suffix)


def _read(request: Request) -> ComparedFiles:
    model_text = load(request.model)
    # With a faulty action left out, nothing could be said of what a problem can reach.
    tolerates_faults = request.problem is None
    read = read_files(
        [model_text, request.other],
        request.problem,
        request.given,
        tolerates_faults=tolerates_faults,
    )
    model, other = read.domains
    files = ComparedFiles(model_text, model, other, read.given, read.problem, read.warnings)
    if files.is_numeric and (request.mapping or request.repair):
        raise InputError("numeric models are compared with no --mapping and no --repair")
    if read.problem:
        start, file = read.problem.problem, read.problem.faults.file
        require_met(read.given, other.domain.signature, start.objects, start.init, file)
    return files


def _about_repair(repaired: RepairedModel, path: Path) -> str:
    if repaired.text is None:
        return f"No repair is written: {repaired.why_not}."
    line = f"The repaired model is proved equivalent, and written to {os.fspath(path)}."
    return "\n".join([line, *(f"  provided that {condition}" for condition in repaired.conditions)])


def _no_witnesses(
    files: ComparedFiles, pairing: Pairing, report: ComparisonReport
) -> list[Witnesses]:
    """Begin one collection for each direction, in the other's words, which the model may lack."""
    model = None if report.mapping or report.vocabularies_differ else files.model
    return [
        Witnesses.of(pairing, model, files.other, files.problem),
        Witnesses.of(pairing, files.other, model, files.problem, suffix=".other"),
    ]


def _from_the_problem(
    proofs: Proofs, findings: Findings, witnesses: Sequence[Witnesses], deadline: Deadline
) -> Iterator[Findings]:
    (start,) = proofs.forward.claim.initial_states
    dead_starts = (
        dead_start(proofs.forward.pair.learned, start, "model"),
        dead_start(proofs.backward.pair.learned, start, "other domain"),
    )
    sides = [ProblemReport(), ProblemReport()]
    for direction, proof in enumerate(proofs):
        share = deadline.half() if proof is proofs.forward else deadline
        for side in checking_from(proof, SafetyReport(()), share):
            sides[direction] = side
            if side.counterexample and witnesses:
                witnesses[direction].add(side.counterexample, side.plan, start.init)
            report = replace(findings.report, reachable=(sides[0], sides[1]))
            yield replace(findings, report=report).with_files(witnesses, *dead_starts)
