"""`consam learn`: read the data, learn a model, certify it if asked, and write it."""

from dataclasses import dataclass, replace

from consam.formats import sources
from consam.formats.corpus import Corpus
from consam.formats.output import check_folders, check_output, write_file, write_into
from consam.formats.pddl_reader import read_signature
from consam.formats.pddl_writer import format_model
from consam.formats.text import Path, Source, Text, name_of
from consam.formats.training_data import TrainingData, ignored_fluents
from consam.learning.diagnosis.advice import learn_by_the_paper, learn_or_explain
from consam.learning.paper import assumptions as assumptions_of_the_paper
from consam.learning.settings import Settings
from consam.reference.model import Signature
from consam.system.notices import warn
from consam.training.report import Coverage, LearnedModel, next_steps, summarise


@dataclass(frozen=True)
class Request:
    """The arguments of `consam.learn`, after their checks."""

    domain: Source
    data: TrainingData
    settings: Settings
    paper: bool
    certify: bool
    certificate: Path | None
    timeout: float
    output: Path | None
    progress: bool

    @property
    def inputs(self) -> list[Path]:
        return [*sources.paths(self.domain), *self.data.files]


def learn(request: Request) -> LearnedModel:
    """Learn the model and write it. Nothing is written if the certifier refutes it."""
    if request.output is not None:
        check_output(request.output, request.inputs)
    check_folders(request.certificate)

    signature = read_signature(request.domain)
    request.data.validation.declarations(signature, name_of(request.domain))
    exact_types = request.settings.quantifies
    corpus = request.data.corpus(signature, request.progress, exact_types=exact_types)
    model = _learned(request, signature, corpus)
    if request.certify:
        model = _with_certification(request, model, corpus)

    if request.output is not None:
        write_file(request.output, model.pddl, request.inputs)
    return model


def _learned(request: Request, signature: Signature, corpus: Corpus) -> LearnedModel:
    settings, data = request.settings, request.data
    try:
        if request.paper:
            learned, learning = learn_by_the_paper(signature, list(corpus), settings)
            promise = assumptions_of_the_paper(signature, settings)
            method = "the paper's Algorithms 3 and 4"
        else:
            learning = learn_or_explain(signature, corpus, settings)
            learned = learning.explained
            promise = settings.assumptions()
            method = "Conditional-SAM"
    finally:
        warn(data.warnings)
    assumptions = (*promise, *ignored_fluents(signature, data.validation.ignored))
    summaries = (
        summarise(name, learning.observations.steps[name], learning.parts[name])
        for name in learning.domain.actions
    )
    return LearnedModel(
        content=format_model(learned, assumptions, method),
        name="<learned model>",
        actions=tuple(summaries),
        unobserved=tuple(name for name in signature.actions if name not in learning.parts),
        assumptions=assumptions,
        warnings=data.warnings,
        coverage=Coverage(*learning.completion.counts()) if learning.completion else None,
        hints=tuple(next_steps(learning, settings)),
        by_the_paper=request.paper,
    )


def _with_certification(request: Request, model: LearnedModel, corpus: Corpus) -> LearnedModel:
    # These are imported here, so that plain `learn` does not wait for the solvers to load.
    from consam.checkers.certificates.files import remove_certificates
    from consam.training.certifying import certify_within

    remove_certificates(request.certificate, request.inputs)
    answer = certify_within(
        request.timeout,
        Text(model.pddl, model.name),
        corpus,
        request.settings,
        paper=request.paper,
        wants_certificates=request.certificate is not None,
    )
    write_into(request.certificate, answer.files, request.inputs)
    return replace(model, certification=answer.certified, certificates=answer.opinions)
