"""`consam audit`: read a model and its trajectories, judge the model, and write the files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from consam.checkers.audit.justified import Audit
from consam.checkers.audit.report import AuditReport, ReachableVerdict
from consam.checkers.certification import scripts
from consam.checkers.certification.evidence import (
    BEFORE_CERTIFYING,
    Files,
    Witnesses,
    certifying,
    remove_certificates,
)
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.pairing.alike import MismatchError, require_alike
from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats import sources
from consam.formats.invariants import Invariant, formulas_of, read_invariants
from consam.formats.output import check_folders, stem, write_into
from consam.formats.pddl_reader import DomainReading, inspect_domain, read_signature, sound_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, load
from consam.formats.training_data import TrainingData, ignored_fluents, trusted_declarations
from consam.learning.settings import Settings
from consam.reference.errors import InputError, counted
from consam.reference.model import Domain
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import run_with_timeout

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
    """What the inputs ask, once they have been read."""

    model: DomainReading
    audit: Audit
    assumptions: tuple[str, ...]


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
            assumptions=question.assumptions,
            remarks=tuple(witnesses.notes.values()),
        )
        return _Answer(report, files)

    answer = _Answer(AuditReport(stopped="it has not begun"))
    for report in question.audit.in_all_states(all_states_by):
        answer = answer_with(report)
        yield answer

    if request.reachable:
        all_states = answer.report
        for verdict in question.audit.in_reachable_states(all_states, reachable_by):
            answer = answer_with(replace(all_states, reachable=verdict))
            yield answer

    # The verdict comes first, so the certifier has only the time that is left.
    certified_by = deadline if request.certificate is None else deadline.half()
    certification = question.audit.certify_own_model(certified_by)
    answer = replace(answer, report=replace(answer.report, certification=certification))
    yield answer

    if request.certificate is not None:
        for results, certificates in certifying(_queries(question, answer.report), deadline):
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
    model = sound_domain(text)
    if request.domain is None:
        trusted = text
        signature = model.domain.signature
    else:
        trusted = load(request.domain)
        signature = read_signature(trusted)
    invariants: Sequence[Invariant] = ()
    if request.given is not None:
        invariants = read_invariants(request.given, inspect_domain(trusted).declared)

    data = request.data
    data.validation.declarations(signature, trusted.name)
    exact_types = request.settings.quantifies or request.reachable
    corpus = data.corpus(signature, request.progress, exact_types=exact_types, foreign_actions=True)
    try:
        require_alike(model.domain, Domain(signature, {}).completed())
        audit = Audit(model.domain, corpus, request.settings, formulas_of(invariants), signature)
    except MismatchError as error:
        raise InputError(f"does not fit {trusted.name}: {error}", text.name) from None

    require_possible(invariants, audit.pair, deadline)
    if request.reachable:
        for start, _ in audit.starts:
            require_met(invariants, signature, start.objects, start.init, start.name)

    assumptions = [
        *request.settings.assumptions(),
        *ignored_fluents(signature, data.validation.ignored),
        trusted_declarations(trusted.name),
        *map(str, audit.pair.conditions),
    ]
    if invariants:
        assumptions.append(
            f"the first state meets the {counted(len(invariants), 'given invariant')}"
        )
    return _Question(model, audit, tuple(assumptions))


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


def _queries(question: _Question, report: AuditReport) -> Iterator[scripts.Script]:
    """Yield the queries that the verdict rests on, for the second solver."""
    pair = question.audit.pair
    other = "the model that consam learns from the trajectories"
    verdicts = report.against_learner.verdicts
    yield from scripts.for_all_states(pair, verdicts, other, question.assumptions)
    if report.reachable and report.reachable.report.proof:
        yield from scripts.for_invariants(pair, report.reachable.report.proof, other)
