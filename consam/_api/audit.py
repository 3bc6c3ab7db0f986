"""`consam audit`."""

from dataclasses import replace

from consam._api import inputs
from consam._api.inputs import Listing, Trajectories
from consam._api.witnesses import stem, witness_files, write_all
from consam.checkers.audit.justified import AuditReport, audit_model
from consam.formats.corpus import Corpus
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source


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
    files = witness_files(
        [a.counterexample for a in report.actions if a.counterexample], model.signature
    )
    for action, rival in report.rivals.items():
        header = [f"This domain replays every trajectory, and refutes the model's {action}."]
        files[f"{stem(action)}.rival.pddl"] = format_domain(rival, header)
    write_all(counterexample, files, inputs.paths(learned, *(file for run in runs for file in run)))
    return report
