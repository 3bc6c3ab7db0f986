"""`consam verify`: read two domains, have the kernel judge them, and write the files."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from consam.checkers.certificates import scripts
from consam.checkers.certificates.files import BEFORE_CERTIFYING, certifying, remove_certificates
from consam.checkers.invariants.given import require_met
from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.obligations import Obligation
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.usage import MismatchError
from consam.checkers.reachability.dead_start import dead_start
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.reachability.search import checking_from, prove_in_all_states
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.fewest_conditions import with_fewest_conditions
from consam.checkers.safety.hints import hints
from consam.checkers.safety.possible_premises import begin_proof
from consam.checkers.safety.prover import proving
from consam.checkers.safety.shared_problem import shared_problem
from consam.checkers.safety.verdicts import SafetyReport
from consam.checkers.safety.witness_files import Files, Witnesses
from consam.checkers.smt.solver import Answer
from consam.formats import sources
from consam.formats.invariants import formulas_of
from consam.formats.output import check_folders, write_into
from consam.formats.pddl_reader import Readings, read_files
from consam.formats.text import Path, Source
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.progress import progress_bar
from consam.system.timeouts import run_with_timeout

_OTHER = "the real domain"


@dataclass(frozen=True)
class Request:
    """Holds the arguments of `consam.verify`, after their checks."""

    learned: Source
    real: Source
    problem: Source | None
    given: Source | None
    tolerance: Fraction
    counterexample: Path | None
    certificate: Path | None
    progress: bool


@dataclass(frozen=True)
class _Findings:
    """Holds all that is known so far. A caller that runs out of time keeps the last it got."""

    general: SafetyReport
    """The verdict on all states, which no problem changes."""
    local: ProblemReport | None = None
    """The verdict on the states that the problem can reach."""
    remarks: tuple[str, ...] = ()
    counterexamples: Files = field(default_factory=dict)
    certificates: Files = field(default_factory=dict)

    def with_files(self, witnesses: Witnesses, *remarks: str) -> "_Findings":
        notes = (*witnesses.notes.values(), *filter(None, remarks))
        return replace(self, counterexamples=witnesses.files, remarks=notes)


def verify(request: Request, deadline: Deadline) -> SafetyReport | ProblemReport:
    """Judge the model in a worker process, and write the files of its last findings.

    It first deletes the certificates that an earlier run left in their folder.
    """
    inputs = sources.paths(request.learned, request.real, request.problem, request.given)
    check_folders(request.counterexample, request.certificate)
    remove_certificates(request.certificate, inputs)

    findings, stopped = run_with_timeout(partial(_verifying, request, deadline), deadline, None)
    if findings is None:
        findings = _Findings(SafetyReport((), stopped=stopped))

    write_into(request.counterexample, findings.counterexamples, inputs)
    write_into(request.certificate, findings.certificates, inputs)
    warn(findings.general.warnings)
    remarks = [*findings.general.hints, *findings.remarks]
    if stopped:
        remarks.append(f"The work was stopped: {stopped}.")
    general = replace(findings.general, hints=tuple(remarks))
    if request.problem is None:
        return general
    return (
        ProblemReport(general)
        if findings.local is None
        else replace(findings.local, general=general)
    )


def _verifying(request: Request, deadline: Deadline) -> Iterator[_Findings]:
    """Yield ever fuller findings: on all states, then from the problem, then from cvc5."""
    files = read_files([request.learned, request.real], request.problem, request.given)
    learned, real = files.domains
    claim = _claim(files, request.tolerance)
    proof = begin_proof(claim, deadline, [invariant.location for invariant in files.given])
    if files.problem:
        start = files.problem.problem
        signature, file = real.domain.signature, files.problem.faults.file
        require_met(files.given, signature, start.objects, start.init, file)
    all_states_by, problem_by = _share_time(request, deadline)

    witnesses = Witnesses.of(claim.pairing, learned, real, files.problem)
    general = SafetyReport(())
    for general in proving(proof, all_states_by, progress_bar(request.progress)):
        if request.counterexample is not None:
            witnesses.add_all(general.counterexamples)
        yield _Findings(replace(general, warnings=files.warnings)).with_files(witnesses)
    (least_assuming,) = with_fewest_conditions([proof], all_states_by)
    general = replace(
        SafetyReport.of(least_assuming, general.verdicts),
        hints=tuple(hints(proof.pair, general)),
        warnings=files.warnings,
    )
    findings = _Findings(general).with_files(witnesses)
    yield findings
    queries = _queries_for_all_states(proof, least_assuming, general)

    if files.problem:
        # Here each domain has just the objects that it gives this problem, and its own goal.
        problem = shared_problem(learned.domain.signature, claim.renaming, files.problem)
        problem_proof = Proof(replace(claim, problem=problem), earlier=proof)
        answers = prove_in_all_states(problem_proof, problem_by.half(), earlier=proof)
        if problem_proof.pair == proof.pair:
            answers |= scripts.answers_in(general)
        problem_witnesses = Witnesses.of(problem_proof.claim.pairing, learned, real, files.problem)
        witnesses = replace(problem_witnesses, files=witnesses.files, notes=witnesses.notes)
        remark = dead_start(problem_proof.pair.learned, problem.problem)
        for local in checking_from(problem_proof, general, problem_by):
            if local.counterexample and request.counterexample is not None:
                witnesses.add(local.counterexample, local.plan, problem.problem.init)
            findings = replace(findings, local=local).with_files(witnesses, remark)
            yield findings
        queries = _queries_for_a_problem(problem_proof, answers)

    if request.certificate is not None:
        for results, certificates in certifying(queries, deadline):
            certified = replace(general, certificates=results)
            yield replace(findings, general=certified, certificates=certificates)


def _share_time(request: Request, deadline: Deadline) -> tuple[Deadline, Deadline]:
    """Return the deadlines for all states and for the problem. The rest is for cvc5."""
    for_z3 = deadline if request.certificate is None else deadline.share(BEFORE_CERTIFYING)
    return for_z3 if request.problem is None else for_z3.half(), for_z3


def _claim(files: Readings, tolerance: Fraction) -> Claim:
    learned, real = files.domains
    try:
        claim = claim_by_name(learned.domain, real.domain, formulas_of(files.given))
        claim = replace(claim, tolerance=tolerance)
        _ = claim.pairing  # pairing the two finds the remaining mismatches
    except MismatchError as error:
        cause = f"cannot be verified against {real.faults.file}: {error}"
        advice = "`consam compare` can match the two"
        raise InputError(f"{cause}; {advice}", learned.faults.file) from None
    return claim


def _queries_for_all_states(
    proof: Proof, least_assuming: Proof, report: SafetyReport
) -> Iterator[scripts.Script]:
    """Yield the queries that were proved under the fewest conditions, and the others as asked."""
    answers = scripts.answers_in(report)
    for obligation in least_assuming.obligations:
        answer = answers.get(obligation, Answer.UNSAT)
        source = least_assuming if answer is Answer.UNSAT else proof
        yield from scripts.for_all_states(source, {obligation: answer}, _OTHER)


def _queries_for_a_problem(
    proof: Proof, answers: dict[Obligation, Answer]
) -> Iterator[scripts.Script]:
    yield from scripts.for_all_states(proof, answers, _OTHER)
    yield from scripts.for_invariants(proof, _OTHER)
