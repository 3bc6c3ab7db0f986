"""`consam learn`."""

from consam._api import inputs
from consam._api.inputs import Listing
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.formats.training_data import TrainingData, Trajectories
from consam.learning.settings import Settings
from consam.training import command
from consam.training.report import LearnedModel


def learn(
    domain: Source,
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
    paper: bool = False,
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    output: Path | None = None,
    certify: bool = False,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> LearnedModel:
    """Learn a safe model from trajectories. Only the declarations of `domain` are used.

    `paper` runs the reference, which is the paper's algorithms and no more.
    `certify` has an independent checker prove the model safe, within `timeout` seconds. If it does
    not, the result is false, and its `not_certified` says why. `certificate` is a folder for the
    queries of that proof, and implies `certify`.
    Raises `AssumptionError` if no domain within the assumptions explains the trajectories.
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
    request = command.Request(
        domain=sources.source(domain),
        data=TrainingData(trajectories, problems, inputs.validation(settings, ignore_fluents)),
        settings=settings,
        paper=paper,
        certify=certify or certificate is not None,
        certificate=certificate,
        timeout=inputs.seconds(timeout),
        output=output,
        progress=progress,
    )
    return command.learn(request)
