"""`consam verify`."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import overload

from consam._api import inputs
from consam.checkers.certification import scripts
from consam.checkers.certification.evidence import (
    BEFORE_CERTIFYING,
    Files,
    Witnesses,
    certifying,
    remove_certificates,
)
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.pairing.alike import MismatchError
from consam.checkers.pairing.pair import Pairing
from consam.checkers.reachability.search import ProblemReport, checking_from
from consam.checkers.safety.hints import hints
from consam.checkers.safety.premises import with_fewest_conditions
from consam.checkers.safety.prover import proving
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.formats.arithmetic import Numbers, with_numbers
from consam.formats.invariants import formulas_of, read_invariants
from consam.formats.output import check_folders, write_into
from consam.formats.pddl_reader import ProblemReading, sound_domain, sound_problem
from consam.formats.text import Path, Source, load
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.progress import progress_bar
from consam.system.timeouts import run_with_timeout

_OTHER = "the real domain"


@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: None = None,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport: ...
@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> ProblemReport: ...
def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source | None = None,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport | ProblemReport:
    """Prove or refute that `learned` is safe for `real`: everywhere, or from one initial state.

    `given` is a file of invariants. `counterexample` is a folder, for a problem and a plan for
    each refuted action; and `certificate` one for the queries, as SMT-LIB. With `tolerance`, the
    real comparisons and next values may be off by so much in a step; that is listed as a condition.
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, real = inputs.source(learned), inputs.source(real)
    problem, given = inputs.optional(problem), inputs.optional(given)
    read = inputs.paths(learned, real, problem, given)
    check_folders(counterexample, certificate)
    remove_certificates(certificate, read)
    job = _Verification(
        learned,
        real,
        problem,
        given,
        inputs.exact_tolerance(tolerance),
        wants_witnesses=counterexample is not None,
        wants_certificates=certificate is not None,
        shows_progress=progress,
        deadline=deadline,
    )
    outcome, stopped = run_with_timeout(job.run, deadline, None)
    outcome = outcome or _Outcome(SafetyReport((), stopped=stopped))
    write_into(counterexample, outcome.witnesses, read)
    write_into(certificate, outcome.certificates, read)
    remarks = [*outcome.remarks, *([f"The work was stopped: {stopped}."] if stopped else [])]
    general = replace(outcome.general, hints=(*outcome.general.hints, *remarks))
    if problem is None:
        return general
    return (
        ProblemReport(general) if outcome.local is None else replace(outcome.local, general=general)
    )


@dataclass
class _Outcome:
    """All that is known so far. The caller keeps the last one that it gets before time runs out."""

    general: SafetyReport
    """The verdict on all states, which no problem changes."""
    local: ProblemReport | None = None
    remarks: list[str] = field(default_factory=list)
    witnesses: Files = field(default_factory=dict)
    certificates: Files = field(default_factory=dict)


@dataclass
class _Verification:
    """The work of one call, in a worker. Each stage updates the outcome, and yields it."""

    learned: Source
    real: Source
    problem: Source | None
    given: Source | None
    tolerance: Fraction
    wants_witnesses: bool
    wants_certificates: bool
    shows_progress: bool
    deadline: Deadline

    def run(self) -> Iterator[_Outcome]:
        self.learned, self.real = load(self.learned), load(self.real)
        self.problem, self.given = inputs.loaded(self.problem), inputs.loaded(self.given)
        return with_numbers(self._verifying)

    def _verifying(self, numbers: Numbers) -> Iterator[_Outcome]:
        self._read(numbers)
        time = self.deadline.share(BEFORE_CERTIFYING if self.wants_certificates else 1)
        yield from self._in_all_states(time.half() if self.task else time)
        if self.task:
            yield from self._from_the_problem(self.task, time)
        if self.wants_certificates:
            yield from self._certifying()

    def _read(self, numbers: Numbers) -> None:
        self.readings = (
            sound_domain(self.learned, self.problem, numbers),
            sound_domain(self.real, self.problem, numbers, self.tolerance),
        )
        self.task = sound_problem(self.problem, self.real, numbers) if self.problem else None
        declared = self.readings[1].declared
        self.invariants = [] if self.given is None else read_invariants(self.given, declared)
        self.pairing = self._paired(None)
        require_possible(self.invariants, self.pairing.forward, self.deadline)
        if self.task:
            start, file = self.task.problem, self.task.faults.file
            require_met(self.invariants, declared.signature, start.objects, start.init, file)

    def _paired(self, task: ProblemReading | None) -> Pairing:
        ours, theirs = self.readings
        try:
            given = formulas_of(self.invariants)
            return Pairing.as_named(ours.domain, theirs.domain, given, task, self.tolerance)
        except MismatchError as error:
            cause = f"cannot be verified against {theirs.faults.file}: {error}"
            advice = "`consam compare` can match the two"
            raise InputError(f"{cause}; {advice}", ours.faults.file) from None

    def _in_all_states(self, deadline: Deadline) -> Iterator[_Outcome]:
        pair = self.pairing.forward
        self.outcome = _Outcome(SafetyReport(()))
        self.witnesses = Witnesses.of(self.pairing, *self.readings, self.task)
        for general in proving(pair, deadline, progress_bar(self.shows_progress)):
            self.outcome.general = general
            if self.wants_witnesses:
                self.witnesses.add_all(general.counterexamples)
            yield self._with_witnesses()
        self.lightest = with_fewest_conditions(self.pairing, [general], deadline)
        conditions = tuple(map(str, self.lightest.conditions))
        self.outcome.general = replace(
            general, hints=tuple(hints(pair, general)), conditions=conditions
        )
        yield self._with_witnesses()

    def _from_the_problem(self, task: ProblemReading, deadline: Deadline) -> Iterator[_Outcome]:
        """Here each domain has just the objects that it gives this problem, and its own goal."""
        self.local_pairing = pairing = self._paired(task)
        pair, general = pairing.forward, self.outcome.general
        if pair != self.pairing.forward:
            *_, general = proving(pair, deadline.half())
        self.local_verdicts = general.verdicts
        own = Witnesses.of(pairing, *self.readings, task)
        self.witnesses = replace(own, files=self.witnesses.files, notes=self.witnesses.notes)
        for local in checking_from(pair, [task.problem], general, deadline):
            if local.safe:
                pairing.require_readable()
            elif local.counterexample and self.wants_witnesses:
                self.witnesses.add(local.counterexample, local.plan, task.problem.init)
            self.outcome.local = replace(local, conditions=tuple(map(str, pair.conditions)))
            yield self._with_witnesses()

    def _with_witnesses(self) -> _Outcome:
        self.outcome.witnesses = self.witnesses.files
        self.outcome.remarks = list(self.witnesses.notes.values())
        return self.outcome

    def _certifying(self) -> Iterator[_Outcome]:
        for opinions, files in certifying(self._queries(), self.deadline):
            self.outcome.general = replace(self.outcome.general, certificates=opinions)
            self.outcome.certificates = files
            yield self.outcome

    def _queries(self) -> Iterator[scripts.Script]:
        if self.task:
            pair, local = self.local_pairing.forward, self.outcome.local
            yield from scripts.for_all_states(pair, self.local_verdicts, _OTHER)
            if local is not None and local.proof:
                yield from scripts.for_invariants(pair, local.proof, _OTHER)
            return
        verdicts = {verdict.name: verdict for verdict in self.outcome.general.verdicts}
        for name in self.lightest.forward.learned.actions:
            verdict = verdicts.get(name, ActionVerdict(name, "safe"))
            pairing = self.lightest if verdict.verdict == "safe" else self.pairing
            yield from scripts.for_all_states(pairing.forward, [verdict], _OTHER)
