"""`consam audit`: read a model and its trajectories, judge the model, and write the files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from consam.checkers.audit.justified import Audit
from consam.checkers.audit.report import AuditReport, ReachableVerdict
from consam.checkers.certificates import scripts
from consam.checkers.certificates.files import BEFORE_CERTIFYING, certifying, remove_certificates
from consam.checkers.invariants.given import require_met
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.usage import MismatchError
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.compatibility import require_compatible
from consam.checkers.safety.verdicts import SafetyReport
from consam.checkers.safety.witness_files import Files, Witnesses
from consam.formats import sources
from consam.formats.interpretation import DomainReading
from consam.formats.invariants import Invariant, read_invariants
from consam.formats.output import check_folders, stem, write_into
from consam.formats.pddl_parser import parse_domain
from consam.formats.pddl_reader import read_files, read_signature
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, load
from consam.formats.training_data import TrainingData, ignored_fluents, trusted_declarations
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.reference.model import Domain
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import run_with_timeout

_NO_OTHER_OBJECTS = "a trajectory without a problem file has only the objects that it names"

_FOR_ALL_STATES = 0.3
"""The share of the time for all states, where that only narrows a question of reachable ones."""


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.audit`, after their checks."""

    learned: Source
    domain: Source | None
    given: Source | None
    data: TrainingData
    settings: Settings
    reachable: bool
    counterexample: Path | None
    certificate: Path | None
    progress: bool


@dataclass(frozen=True)
class _Answer:
    """A report, with the files that back it."""

    report: AuditReport
    counterexamples: Files = field(default_factory=dict)
    certificates: Files = field(default_factory=dict)


class _Question(NamedTuple):
    """Holds the model, its audit and the promise, once the inputs have been read."""

    model: DomainReading
    audit: Audit
    promise: tuple[str, ...]


def audit(request: Request, deadline: Deadline) -> AuditReport:
    """Judge the model in a worker process, and write the files of its last answer."""
    inputs = [*sources.paths(request.learned, request.domain, request.given), *request.data.files]
    check_folders(request.counterexample, request.certificate)
    remove_certificates(request.certificate, inputs)

    answer, stopped = run_with_timeout(partial(_auditing, request, deadline), deadline, None)
    if answer is None:
        answer = _Answer(AuditReport(stopped=stopped))

    write_into(request.counterexample, answer.counterexamples, inputs)
    write_into(request.certificate, answer.certificates, inputs)
    warn(answer.report.warnings)
    if request.reachable and answer.report.reachable is None:
        undecided = ReachableVerdict(ProblemReport(SafetyReport(())))
        return replace(answer.report, reachable=undecided)
    return answer.report


def _auditing(request: Request, deadline: Deadline) -> Iterator[_Answer]:
    """Yield ever fuller answers, so that a caller who runs out of time keeps the last."""
    question = _read(request, deadline)
    all_states_by, reachable_by = _share_time(request, deadline)
    witnesses = Witnesses(question.model.domain.signature, question.model)

    def answer_with(report: AuditReport) -> _Answer:
        files: Files = {}
        if request.counterexample is not None:
            files = _counterexample_files(question.audit, report, witnesses)
        report = replace(
            report,
            warnings=request.data.warnings,
            promise=question.promise,
            remarks=tuple(witnesses.notes.values()),
        )
        return _Answer(report, files)

    answer = _Answer(AuditReport(stopped="it has not begun"))
    for report in question.audit.in_all_states(all_states_by):
        answer = answer_with(report)
        yield answer

    from_starts = question.audit.proof_from_starts() if request.reachable else None
    if from_starts is not None:
        all_states = answer.report
        for verdict in question.audit.in_reachable_states(from_starts, all_states, reachable_by):
            answer = answer_with(replace(all_states, reachable=verdict))
            yield answer

    # The verdict comes first, so the certifier has only the time that is left.
    certified_by = deadline if request.certificate is None else deadline.half()
    certification = question.audit.certify_own_model(certified_by)
    answer = replace(answer, report=replace(answer.report, certification=certification))
    yield answer

    if request.certificate is not None:
        queries = _queries(question, from_starts, answer.report)
        for results, certificates in certifying(queries, deadline):
            report = replace(answer.report, certificates=results)
            yield _Answer(report, answer.counterexamples, certificates)


def _share_time(request: Request, deadline: Deadline) -> tuple[Deadline, Deadline]:
    """Return the deadlines for all states and for the reachable ones. The rest is for cvc5."""
    for_z3 = deadline if request.certificate is None else deadline.share(BEFORE_CERTIFYING)
    for_all_states = for_z3.share(_FOR_ALL_STATES) if request.reachable else for_z3
    return for_all_states, for_z3


def _read(request: Request, deadline: Deadline) -> _Question:
    """Read the inputs, learn consam's own model from them, and refuse what does not fit."""
    text = load(request.learned)
    (model,) = read_files([text], takes_numbers=False).domains
    if request.domain is None:
        trusted = text
        signature = model.domain.signature
    else:
        trusted = load(request.domain)
        signature = read_signature(trusted)
    invariants: Sequence[Invariant] = ()
    if request.given is not None:
        invariants = read_invariants(request.given, parse_domain(trusted).declared)

    data = request.data
    data.validation.declarations(signature, trusted.name)
    exact_types = request.settings.quantifies or request.reachable
    corpus = data.corpus(signature, request.progress, exact_types=exact_types, foreign_actions=True)
    try:
        require_compatible(model.domain, Domain(signature, {}).completed())
        audit = Audit(model.domain, corpus, request.settings, deadline, invariants, signature)
    except MismatchError as error:
        raise InputError(f"does not fit {trusted.name}: {error}", text.name) from None

    promise = list(request.settings.assumptions())
    promise += ignored_fluents(signature, data.validation.ignored)
    if request.reachable:
        for start, _ in audit.starts:
            require_met(invariants, signature, start.objects, start.init, start.name)
        if not all(run.objects_complete for run in corpus):
            promise.append(_NO_OTHER_OBJECTS)
    promise.append(trusted_declarations(trusted.name))
    return _Question(model, audit, tuple(promise))


def _counterexample_files(audit: Audit, report: AuditReport, witnesses: Witnesses) -> Files:
    """Return a problem, a plan and a rival domain for each refuted action."""
    rivals = dict(report.rivals)
    witnesses.add_all(action.counterexample for action in report.actions)
    reachable = report.reachable
    if reachable is not None and reachable.report.counterexample is not None:
        found = reachable.report.counterexample
        start = audit.starts[reachable.report.start].problem
        witnesses.add(found, reachable.report.plan, start.init)
        if reachable.rival is not None:
            rivals[found.call.action] = reachable.rival
    files = dict(witnesses.files)
    for action, rival in rivals.items():
        header = [f"This domain replays every trajectory, and refutes the model's {action}."]
        files[f"{stem(action)}.rival.pddl"] = format_domain(rival, header)
    return files


def _queries(
    question: _Question, from_starts: Proof | None, report: AuditReport
) -> Iterator[scripts.Script]:
    """Yield the queries that the verdict rests on, for the second solver."""
    other = "the model that consam learns from the trajectories"
    answers = scripts.answers_in(report.against_learner)
    yield from scripts.for_all_states(question.audit.proof, answers, other, question.promise)
    if from_starts is not None:
        yield from scripts.for_invariants(from_starts, other)
