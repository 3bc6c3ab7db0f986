"""Certify a learned model within a time limit, and have cvc5 decide the same queries."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from consam.checkers.certificates.files import certifying
from consam.checkers.certificates.learned_models import Certified, certify_learned, promise_of
from consam.checkers.certificates.scripts import OPENING, Script
from consam.checkers.certifier.certify import Query
from consam.checkers.certifier.promise import Promise
from consam.checkers.safety.solver_results import Certification
from consam.checkers.safety.witness_files import Files
from consam.formats.corpus import Corpus
from consam.formats.output import stem
from consam.formats.pddl_writer import comment
from consam.formats.text import Text
from consam.learning.paper import narrowed
from consam.learning.settings import Settings
from consam.reference.model import Signature
from consam.system.deadline import Deadline
from consam.system.progress import silent
from consam.system.timeouts import run_with_timeout


@dataclass(frozen=True)
class Answer:
    """Holds what the certifier said, and the certificates with cvc5's opinion of them."""

    certified: Certified
    opinions: Certification | None = None
    files: Files = field(default_factory=dict)


@dataclass(frozen=True)
class _Job:
    """Holds all that a worker process needs to certify a model."""

    model: Text
    declarations: Signature
    corpus: Corpus
    promise: Promise
    wants_certificates: bool


def certify_within(
    seconds: float,
    model: Text,
    corpus: Corpus,
    settings: Settings,
    *,
    paper: bool,
    wants_certificates: bool,
) -> Answer:
    """Certify the model in a worker process, which reads the trajectories again."""
    declarations = corpus.reader.signature
    if paper:
        settings = narrowed(declarations, settings)
    promise = promise_of(settings, paper)
    job = _Job(model, declarations, replace(corpus, progress=silent), promise, wants_certificates)
    deadline = Deadline(seconds)
    answer, stopped = run_with_timeout(partial(_answers, job, deadline), deadline, None)
    return Answer(Certified(False, stopped)) if answer is None else answer


def _answers(job: _Job, deadline: Deadline) -> Iterator[Answer]:
    """Yield the certifier's answer, and then again after each query that cvc5 has decided."""
    task = job.model, job.declarations, job.corpus, job.promise
    if not job.wants_certificates:
        yield Answer(certify_learned(*task, deadline))
        return
    queries: list[Query] = []
    certified = certify_learned(*task, deadline, queries.append)
    if not certified.is_certified:
        yield Answer(certified)
        return
    for opinions, files in certifying(_scripts(queries), deadline):
        yield Answer(certified, opinions, files)


def _scripts(queries: Sequence[Query]) -> Iterator[Script]:
    numbers: Counter[str] = Counter()
    for action, claim, script in queries:
        numbers[action] += 1
        header = comment([f"{OPENING} {claim}."])
        yield Script(
            f"{stem(action)}.view-{numbers[action]}", "\n".join([*header, script]), "unsat"
        )
