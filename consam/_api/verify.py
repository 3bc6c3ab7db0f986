"""`consam verify`."""

from typing import overload

from consam._api import inputs
from consam._api.witnesses import stem, witness_files, write_all
from consam.checkers.reachability.search import ProblemReport, check_from
from consam.checkers.safety.prover import prove_safe
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.formats.text import Path, Source, name_of
from consam.reference.errors import InputError
from consam.system.deadline import Deadline


@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport: ...


@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source,
    counterexample: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> ProblemReport: ...


def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source | None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport | ProblemReport:
    """Prove or refute that `learned` is safe for `real`: everywhere, or from one initial state.

    `counterexample` is a folder, for a problem and a plan for each refuted action.
    """
    deadline = Deadline(inputs.seconds(timeout))
    learned, real, problem = (
        inputs.source(learned),
        inputs.source(real),
        problem and inputs.source(problem),
    )
    ours, theirs = read_domain(learned), read_domain(real)
    task = None if problem is None else read_problem(problem, real)
    try:
        share = deadline.share(0.5 if task else 1).left
        general = prove_safe(ours, theirs, share, inputs.progress_bar(progress))
    except InputError as error:
        raise InputError(
            f"cannot be compared with {name_of(real)}: {error}", name_of(learned)
        ) from None
    files = witness_files(general.counterexamples, theirs.signature)
    report = general if task is None else check_from(ours, theirs, task, general, deadline)
    if task and isinstance(report, ProblemReport) and (found := report.counterexample):
        name = stem(found.call.action)
        files[f"{name}.pddl"] = format_problem(found.as_problem(task.init), theirs.signature)
        files[f"{name}.plan"] = format_plan(report.plan)
    write_all(counterexample, files, inputs.paths(learned, real, problem))
    return report
