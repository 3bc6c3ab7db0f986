"""`consam audit`."""

from collections.abc import Iterator
from dataclasses import replace

from consam._api import inputs
from consam._api.evidence import Files, certifying, plan_files, witness_files
from consam._api.inputs import Listing, Names, Trajectories
from consam.checkers.audit.justified import Audit
from consam.checkers.audit.report import AuditReport, Experiment
from consam.checkers.certification import scripts
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.output import check_folders, stem, write_into
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, load
from consam.system.bounded import bounded
from consam.system.deadline import Deadline
from consam.system.notices import warn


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

    def work() -> Iterator[tuple[AuditReport, Files, Files] | None]:
        model = read_domain(text := load(learned))
        invariants = inputs.invariants(given, text)
        require_possible(invariants, model, deadline)
        exact = settings.quantifies or reachable
        corpus = data.corpus(model.signature, progress, exact_types=exact, foreign_actions=True)
        job = Audit(model, corpus, settings, [formula for formula, _ in invariants])
        for start, _ in job.starts.values() if reachable else ():
            require_met(invariants, model.signature, start.objects, start.init, start.name)
        assumed = [
            *data.assumptions,
            *[f"the first state meets the {len(invariants)} given invariant(s)"] * bool(invariants),
        ]
        for report in _auditing(job, reachable, deadline.share(0.6 if certificate else 1)):
            report = replace(
                report, warnings=data.warnings, assumptions=(*report.assumptions, *assumed)
            )
            yield report, (files := _witnesses(job, report) if counterexample else {}), {}
        for opinions, queries in certifying(_queries(job, report), deadline) if certificate else ():
            yield replace(report, certificates=opinions), files, queries

    outcome, stopped = bounded(work, deadline, None)
    pending = Experiment(ProblemReport(SafetyReport(()))) if reachable else None
    report, witnesses, certificates = outcome or (AuditReport(stopped=stopped), {}, {})
    read = [*inputs.paths(learned, given), *data.files]
    write_into(counterexample, witnesses, read)
    write_into(certificate, certificates, read)
    warn(report.warnings)
    return replace(report, reachable=report.reachable or pending)


def _auditing(job: Audit, reachable: bool, deadline: Deadline) -> Iterator[AuditReport]:
    for report in job.in_all_states(deadline.share(0.3 if reachable else 1)):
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
