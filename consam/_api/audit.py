"""`consam audit`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from consam._api import inputs
from consam._api.evidence import (
    BEFORE_CERTIFYING,
    Files,
    Witnesses,
    certifying,
    remove_certificates,
)
from consam._api.inputs import Listing, Names, Trajectories
from consam.checkers.audit.justified import Audit
from consam.checkers.audit.report import AuditReport, Experiment
from consam.checkers.certification import scripts
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.pairing.alike import MismatchError, require_alike
from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.invariants import formulas_of
from consam.formats.output import check_folders, stem, write_into
from consam.formats.pddl_reader import read_signature, sound_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, load
from consam.learning.settings import Settings
from consam.reference.errors import InputError, counted
from consam.reference.model import Domain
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
    uniform: bool = False,
    silent_failures: bool = False,
    partial: bool = False,
    domain: Source | None = None,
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

    `domain` has the real domain's declarations. Without it, the model's own are taken on trust.
    `reachable` judges only the states that can be reached from the trajectories' initial states.
    `given` is a file of invariants. `counterexample` is a folder, for a rival domain, a problem
    and a plan for each refuted action; and `certificate` one for the queries, as SMT-LIB.
    """
    settings = Settings(
        n=n,
        k=k,
        universal=inputs.listing(universal),
        disjunctive=disjunctive,
        antecedents=inputs.listing(antecedents),
        clauses=clauses,
        uniform=uniform,
        silent_failures=silent_failures,
        partial=partial,
    )
    deadline = Deadline(inputs.seconds(timeout))
    if partial and reachable:
        raise InputError("--reachable needs complete initial states, so it cannot take --partial")
    learned, domain, given = inputs.source(learned), *map(inputs.optional, (domain, given))
    data = inputs.Data(trajectories, problems, inputs.scrutiny(settings, ignore_fluents))
    read = [*inputs.paths(learned, domain, given), *data.files]
    check_folders(counterexample, certificate)
    remove_certificates(certificate, read)
    job = _Auditing(
        learned,
        domain,
        given,
        data,
        settings,
        reachable,
        wants_witnesses=counterexample is not None,
        wants_certificates=certificate is not None,
        shows_progress=progress,
        deadline=deadline,
    )
    outcome, stopped = bounded(job.run, deadline, None)
    pending = Experiment(ProblemReport(SafetyReport(()))) if reachable else None
    report, witnesses, certificates = outcome or (AuditReport(stopped=stopped), {}, {})
    write_into(counterexample, witnesses, read)
    write_into(certificate, certificates, read)
    warn(report.warnings)
    return replace(report, reachable=report.reachable or pending)


@dataclass
class _Auditing:
    """The work of one call, in a worker."""

    learned: Source
    domain: Source | None
    given: Source | None
    data: inputs.Data
    settings: Settings
    reachable: bool
    wants_witnesses: bool
    wants_certificates: bool
    shows_progress: bool
    deadline: Deadline

    def run(self) -> Iterator[tuple[AuditReport, Files, Files]]:
        """Yield ever fuller reports, each with the files of its witnesses and its certificates."""
        self._read()
        time = self.deadline.share(BEFORE_CERTIFYING if self.wants_certificates else 1)
        for report in self._reports(time):
            files = self._witness_files(report) if self.wants_witnesses else {}
            report = replace(
                report,
                warnings=self.data.warnings,
                assumptions=self.assumptions,
                remarks=tuple(self.witnesses.notes.values()),
            )
            yield report, files, {}
        if self.wants_certificates:
            for opinions, queries in certifying(self._queries(report), self.deadline):
                yield replace(report, certificates=opinions), files, queries

    def _read(self) -> None:
        model = sound_domain(text := load(self.learned))
        trusted = text if self.domain is None else load(self.domain)
        signature = model.domain.signature if trusted is text else read_signature(trusted)
        invariants = inputs.invariants(self.given, trusted)
        self.data.scrutiny.declarations(signature, trusted.name)
        exact = self.settings.quantifies or self.reachable
        corpus = self.data.corpus(
            signature, self.shows_progress, exact_types=exact, foreign_actions=True
        )
        try:
            require_alike(model.domain, Domain(signature, {}).completed())
            self.audit = Audit(
                model.domain, corpus, self.settings, formulas_of(invariants), signature
            )
        except MismatchError as error:
            raise InputError(f"does not fit {trusted.name}: {error}", text.name) from None
        require_possible(invariants, self.audit.pair, self.deadline)
        for start, _ in self.audit.starts.values() if self.reachable else ():
            require_met(invariants, signature, start.objects, start.init, start.name)
        first_state = f"the first state meets the {counted(len(invariants), 'given invariant')}"
        self.assumptions = (
            *self.settings.assumptions(),
            *inputs.ignored(signature, self.data.scrutiny.ignored),
            inputs.trusted(trusted.name),
            *map(str, self.audit.pair.conditions),
            *([first_state] if invariants else []),
        )
        self.witnesses = Witnesses(model.domain.signature, model)

    def _reports(self, deadline: Deadline) -> Iterator[AuditReport]:
        first = deadline.share(_FOR_ALL_STATES if self.reachable else 1)
        for report in self.audit.in_all_states(first):
            yield report
        for experiment in self.audit.in_reachable_states(deadline) if self.reachable else ():
            yield replace(report, reachable=experiment)

    def _witness_files(self, report: AuditReport) -> Files:
        rivals = dict(report.rivals)
        self.witnesses.add_all(action.counterexample for action in report.actions)
        if (experiment := report.reachable) and (found := experiment.report.counterexample):
            start, _ = list(self.audit.starts.values())[experiment.report.start]
            self.witnesses.add(found, experiment.report.plan, start.init)
            rivals |= {found.call.action: experiment.rival} if experiment.rival else {}
        files = dict(self.witnesses.files)
        for action, rival in rivals.items():
            header = [f"This domain replays every trajectory, and refutes the model's {action}."]
            files[f"{stem(action)}.rival.pddl"] = format_domain(rival, header)
        return files

    def _queries(self, report: AuditReport) -> Iterator[scripts.Script]:
        pair, other = self.audit.pair, "the model that consam learns from the trajectories"
        yield from scripts.for_all_states(
            pair, self.audit.general.verdicts, other, self.assumptions
        )
        if report.reachable and report.reachable.report.proof:
            yield from scripts.for_invariants(pair, report.reachable.report.proof, other)
