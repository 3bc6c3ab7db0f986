"""`consam audit`."""

from typing import Literal, overload

from consam._api import inputs
from consam._api.inputs import Listing, Names
from consam.checkers.audit import command
from consam.checkers.audit.report import AuditReport
from consam.checkers.replay import command as replay_command
from consam.checkers.replay.report import ReplayReport
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.formats.training_data import TrainingData, Trajectories
from consam.formats.trajectories.validation import Validation
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.system.deadline import Deadline


@overload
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
    replay: Literal[False] = False,
) -> AuditReport: ...


@overload
def audit(
    learned: Source,
    trajectories: Trajectories,
    *,
    replay: Literal[True],
    tolerance: float | str = 0,
    silent_failures: bool = False,
    partial: bool = False,
    ignore_fluents: Names = (),
    problems: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> ReplayReport: ...


def audit(
    learned: Source,
    trajectories: Trajectories,
    *,
    n: int | None = None,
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
    replay: bool = False,
    tolerance: float | str = 0,
) -> AuditReport | ReplayReport:
    """Is `learned` safe for every domain within the assumptions that explains the trajectories?

    `domain` has the real domain's declarations. Without it, the model's own are taken on trust.
    `reachable` judges only the states that can be reached from the trajectories' initial states.
    `given` is a file of invariants. `counterexample` is a folder, for a rival domain, a problem
    and a plan for each refuted action; and `certificate` one for the queries, as SMT-LIB.

    With `replay` in place of a promise, the question is only whether `learned` permits and predicts
    each step, and forbids each call that failed. Numbers may then be off by `tolerance`.
    """
    if replay:
        is_given = {
            "-n": n is not None,
            "-k": k != 1,
            "--universal": bool(universal),
            "--disjunctive": disjunctive,
            "--antecedents": bool(antecedents),
            "--clauses": clauses != 1,
            "--uniform": uniform,
            "--domain": domain is not None,
            "--reachable": reachable,
            "--given": given is not None,
            "--counterexample": counterexample is not None,
            "--certificate": certificate is not None,
        }
        unwanted = ", ".join(option for option in is_given if is_given[option])
        if unwanted:
            raise InputError(f"--replay makes no promise and proves nothing; leave out {unwanted}")
        validation = Validation(inputs.lowered(ignore_fluents), silent_failures, partial)
        replay_request = replay_command.Request(
            model=sources.source(learned),
            data=TrainingData(trajectories, problems, validation),
            tolerance=inputs.exact_tolerance(tolerance),
            progress=progress,
        )
        return replay_command.replay(replay_request, Deadline(inputs.seconds(timeout)))

    if n is None:
        raise InputError(
            "give -n N, to ask whether the data justify the model under a promise; or --replay, "
            "to ask only whether the model matches the data"
        )
    if inputs.exact_tolerance(tolerance):
        raise InputError("--tolerance goes only with --replay, since a promise covers no numbers")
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
    request = command.Request(
        learned=sources.source(learned),
        domain=sources.optional(domain),
        given=sources.optional(given),
        data=TrainingData(trajectories, problems, inputs.validation(settings, ignore_fluents)),
        settings=settings,
        reachable=reachable,
        counterexample=counterexample,
        certificate=certificate,
        progress=progress,
    )
    return command.audit(request, deadline)
