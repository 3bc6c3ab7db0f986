"""`consam audit`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from consam._api import inputs
from consam._api.evidence import BEFORE_CERTIFYING, Files, certifying, plan_files, witness_files
from consam._api.inputs import Listing, Names, Trajectories
from consam.checkers.audit.justified import Audit
from consam.checkers.audit.report import AuditReport, Experiment
from consam.checkers.certification import scripts
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.invariants import formulas_of
from consam.formats.output import check_folders, stem, write_into
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, load
from consam.learning.settings import Settings
from consam.reference.errors import counted
from consam.system.bounded import bounded
from consam.system.deadline import Deadline
from consam.system.notices import warn

_FOR_ALL_STATES = 0.3
"""Of the time, where the question is about the reachable states, and this only narrows it."""


def audit(
    learned: Source,
    trajectories: Trajectories,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int = 1,
    ignore_fluents: Names = (),
    problems: Path | None = None,
    reachable: bool = False,
    given: Source | None = None,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> AuditReport:
    """Is `learned` safe for every domain within the assumptions that explains the trajectories?

    `reachable` judges only the states that can be reached from the trajectories' initial states.
    `given` is a file of invariants. `counterexample` is a folder, for a rival domain, a problem
    and a plan for each refuted action; and `certificate` one for the queries, as SMT-LIB.
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, given = inputs.source(learned), inputs.optional(given)
    data = inputs.Data(trajectories, problems, ignore_fluents)
    settings = inputs.settings(n, k, universal, disjunctive, antecedents, clauses)
    check_folders(counterexample, certificate)

    wanted = _Wanted(reachable, counterexample is not None, certificate is not None, progress)
    work = partial(_auditing, learned, data, settings, given, wanted, deadline)
    outcome, stopped = bounded(work, deadline, None)
    pending = Experiment(ProblemReport(SafetyReport(()))) if reachable else None
    report, witnesses, certificates = outcome or (AuditReport(stopped=stopped), {}, {})
    read = [*inputs.paths(learned, given), *data.files]
    write_into(counterexample, witnesses, read)
    write_into(certificate, certificates, read)
    warn(report.warnings)
    return replace(report, reachable=report.reachable or pending)


class _Wanted(NamedTuple):
    reachable: bool
    witnesses: bool
    certificates: bool
    progress: bool


def _auditing(
    learned: Source,
    data: inputs.Data,
    settings: Settings,
    given: Source | None,
    wanted: _Wanted,
    deadline: Deadline,
) -> Iterator[tuple[AuditReport, Files, Files] | None]:
    model = read_domain(text := load(learned))
    invariants = inputs.invariants(given, text)
    exact = settings.quantifies or wanted.reachable
    corpus = data.corpus(model.signature, wanted.progress, exact_types=exact, foreign_actions=True)
    job = Audit(model, corpus, settings, formulas_of(invariants))
    require_possible(invariants, job.pair, deadline)
    for start, _ in job.starts.values() if wanted.reachable else ():
        require_met(invariants, model.signature, start.objects, start.init, start.name)
    assumed = data.assumptions
    if invariants:
        assumed.append(f"the first state meets the {counted(len(invariants), 'given invariant')}")
    own = deadline.share(BEFORE_CERTIFYING) if wanted.certificates else deadline
    for report in _reports(job, wanted.reachable, own):
        report = replace(
            report, warnings=data.warnings, assumptions=(*report.assumptions, *assumed)
        )
        yield report, (files := _witnesses(job, report) if wanted.witnesses else {}), {}
    if wanted.certificates:
        for opinions, queries in certifying(_queries(job, report), deadline):
            yield replace(report, certificates=opinions), files, queries


def _reports(job: Audit, reachable: bool, deadline: Deadline) -> Iterator[AuditReport]:
    for report in job.in_all_states(deadline.share(_FOR_ALL_STATES) if reachable else deadline):
        yield report
    for experiment in job.in_reachable_states(deadline) if reachable else ():
        yield replace(report, reachable=experiment)


def _witnesses(job: Audit, report: AuditReport) -> Files:
    signature, rivals = job.model.signature, dict(report.rivals)
    files = witness_files((a.counterexample for a in report.actions if a.counterexample), signature)
    if (experiment := report.reachable) and (found := experiment.report.counterexample):
        start, _ = list(job.starts.values())[experiment.report.start]
        files |= plan_files(found, experiment.report.plan, start.init, signature)
        rivals |= {found.call.action: experiment.rival} if experiment.rival else {}
    for action, rival in rivals.items():
        header = [f"This domain replays every trajectory, and refutes the model's {action}."]
        files[f"{stem(action)}.rival.pddl"] = format_domain(rival, header)
    return files


def _queries(job: Audit, report: AuditReport) -> Iterator[scripts.Script]:
    other = "the model that consam learns from the trajectories"
    yield from scripts.for_all_states(job.pair, job.general.verdicts, other)
    if report.reachable and report.reachable.report.proof:
        yield from scripts.for_invariants(job.pair, report.reachable.report.proof, other)
