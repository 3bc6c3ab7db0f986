"""`consam verify` and `consam audit`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import overload
from urllib.parse import quote

from checkers.audit.justified import AuditReport, audit_model
from checkers.deadline import Deadline
from checkers.reachability.search import ProblemReport, check_from
from checkers.safety.counterexample import Counterexample
from checkers.safety.prover import prove_safe
from checkers.safety.verdicts import SafetyReport
from consam._api import inputs
from consam._api.inputs import Listing, Trajectories
from reference.errors import InputError
from reference.formats.corpus import Corpus
from reference.formats.output import check_outputs, write_file
from reference.formats.pddl_reader import read_domain, read_problem
from reference.formats.pddl_writer import format_domain, format_problem
from reference.formats.plans import format_plan
from reference.formats.text import Path, Source, name_of
from reference.model import Signature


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
    files = _witness_files(general.counterexamples, theirs.signature)
    report = general if task is None else check_from(ours, theirs, task, general, deadline)
    if task and isinstance(report, ProblemReport) and (found := report.counterexample):
        stem = _stem(found.call.action)
        files[f"{stem}.pddl"] = format_problem(found.as_problem(task.init), theirs.signature)
        files[f"{stem}.plan"] = format_plan(report.plan)
    _write_all(counterexample, files, inputs.paths(learned, real, problem))
    return report


def audit(
    learned: Source,
    trajectories: Trajectories,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    problems: Path | None = None,
    counterexample: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> AuditReport:
    """Is `learned` safe for every domain within the assumptions that explains the trajectories?

    `counterexample` is a folder, for a rival domain, a problem and a plan for each refuted action.
    """
    learned, runs = inputs.source(learned), inputs.runs(trajectories, problems)
    settings = inputs.settings(n, k, universal, disjunctive, antecedents)
    model = read_domain(learned)
    corpus = Corpus(model.signature, runs, exact_types=settings.quantifies, foreign_actions=True)
    corpus = replace(corpus, progress=inputs.progress_bar(progress))
    report = audit_model(model, corpus, settings, inputs.seconds(timeout))
    files = _witness_files(
        [a.counterexample for a in report.actions if a.counterexample], model.signature
    )
    for action, rival in report.rivals.items():
        header = [f"This domain replays every trajectory, and refutes the model's {action}."]
        files[f"{_stem(action)}.rival.pddl"] = format_domain(rival, header)
    _write_all(
        counterexample, files, inputs.paths(learned, *(file for run in runs for file in run))
    )
    return report


def _witness_files(found: Sequence[Counterexample], signature: Signature) -> dict[str, str]:
    files = {}
    for one in found:
        files[f"{_stem(one.call.action)}.pddl"] = format_problem(one.as_problem(), signature)
        files[f"{_stem(one.call.action)}.plan"] = format_plan([one.call])
    return files


def _stem(action: str) -> str:
    """An action's name as a file name that stays in its folder."""
    return quote(action, safe="").replace(".", "%2E")


def _write_all(folder: Path | None, files: Mapping[str, str], read: Sequence[Path]) -> None:
    if folder is not None:
        check_outputs((os.path.join(folder, name) for name in files), read)
        for name, text in files.items():
            write_file(os.path.join(folder, name), text, read)
