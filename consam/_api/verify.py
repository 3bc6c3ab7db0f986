"""`consam verify`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, overload

from consam._api import inputs
from consam._api.evidence import BEFORE_CERTIFYING, Files, certifying, plan_files, witness_files
from consam.checkers.certification import scripts
from consam.checkers.invariants.given import require_met, require_possible
from consam.checkers.pairing.alike import MismatchError
from consam.checkers.pairing.pair import Pairing
from consam.checkers.reachability.search import ProblemReport, checking_from
from consam.checkers.safety.hints import hints
from consam.checkers.safety.prover import proving
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.invariants import formulas_of
from consam.formats.output import check_folders, write_into
from consam.formats.pddl_reader import read_domain, sound_problem
from consam.formats.text import Path, Source, Text, load
from consam.reference.errors import InputError
from consam.system.bounded import bounded
from consam.system.deadline import Deadline
from consam.system.progress import progress_bar


class _Outcome(NamedTuple):
    general: SafetyReport
    local: ProblemReport | None
    witnesses: Files
    certificates: Files


@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: None = None,
    given: Source | None = None,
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
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport | ProblemReport:
    """Prove or refute that `learned` is safe for `real`: everywhere, or from one initial state.

    `given` is a file of invariants. `counterexample` is a folder, for a problem and a plan for
    each refuted action; and `certificate` one for the queries, as SMT-LIB.
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, real = inputs.source(learned), inputs.source(real)
    problem, given = inputs.optional(problem), inputs.optional(given)
    check_folders(counterexample, certificate)
    work = partial(
        _verifying, learned, real, problem, given, certificate is not None, deadline, progress
    )
    outcome, stopped = bounded(work, deadline, None)
    if outcome is None:
        outcome = _Outcome(SafetyReport((), stopped=stopped), None, {}, {})
    general, local, witnesses, certificates = outcome
    if stopped:
        general = replace(general, hints=(*general.hints, f"The work was stopped: {stopped}."))
    read = inputs.paths(learned, real, problem, given)
    write_into(counterexample, witnesses, read)
    write_into(certificate, certificates, read)
    if problem is None:
        return general
    return ProblemReport(general) if local is None else replace(local, general=general)


def _verifying(
    learned: Source,
    real: Source,
    problem: Source | None,
    given: Source | None,
    certify: bool,
    deadline: Deadline,
    progress: bool,
) -> Iterator[_Outcome | None]:
    pairing = _paired(
        load(learned), load(real), load(problem) if problem else None, given, deadline
    )
    pair, task = pairing.forward, pairing.problem.problem if pairing.problem else None
    own = deadline.share(BEFORE_CERTIFYING) if certify else deadline
    for general in proving(pair, own.half() if task else own, progress_bar(progress)):
        yield (
            outcome := _Outcome(
                general, None, witness_files(general.counterexamples, pairing.for_files), {}
            )
        )
    general = replace(general, hints=tuple(hints(pair, general)))
    yield (outcome := outcome._replace(general=general))
    for local in checking_from(pair, [task], general, own) if task else ():
        if local.safe:
            pairing.require_readable()
        elif task and local.counterexample:
            files = plan_files(local.counterexample, local.plan, task.init, pairing.for_files)
            outcome = outcome._replace(witnesses=outcome.witnesses | files)
        yield (outcome := outcome._replace(local=local))
    if certify:
        queries = list(scripts.for_all_states(pair, general.verdicts, "the real domain"))
        if outcome.local is not None and outcome.local.proof:
            queries += scripts.for_invariants(pair, outcome.local.proof, "the real domain")
        for opinions, files in certifying(queries, deadline):
            yield outcome._replace(
                general=replace(general, certificates=opinions), certificates=files
            )


def _paired(
    learned: Text, real: Text, problem: Text | None, given: Source | None, deadline: Deadline
) -> Pairing:
    ours, theirs = read_domain(learned, problem), read_domain(real, problem)
    task = sound_problem(problem, real) if problem else None
    invariants = inputs.invariants(given, real, problem)
    try:
        pairing = Pairing.as_named(ours, theirs, formulas_of(invariants), task)
    except MismatchError as error:
        cause = (
            f"cannot be verified against {real.name}: {error}; `consam compare` can match the two"
        )
        raise InputError(cause, learned.name) from None
    require_possible(invariants, pairing.forward, deadline)
    if task:
        require_met(
            invariants, theirs.signature, task.problem.objects, task.problem.init, task.faults.file
        )
    return pairing
