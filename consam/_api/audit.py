"""`consam audit`."""

from consam._api import inputs
from consam._api.inputs import Listing, Names
from consam.checkers.audit import command
from consam.checkers.audit.report import AuditReport
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.formats.training_data import TrainingData, Trajectories
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.system.deadline import Deadline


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
