"""Run the learner, and turn its refusals into advice about options.

A refusal is an error by which the learner says that the data fit no domain within the promise, or
that a limit is passed. The promise is what the options assume of the real domain.
"""

from collections.abc import Iterable, Iterator

from consam.learning import paper
from consam.learning.candidate_elimination import UnexplainedChange
from consam.learning.diagnosis.conflicts import diagnose, diagnose_failure, diagnose_partial
from consam.learning.learner import Learning, learn
from consam.learning.refusals import (
    InconsistentObservations,
    TooManyAtoms,
    TooManyCandidates,
    UnexplainedFailure,
    UnnamedChange,
)
from consam.learning.settings import Settings
from consam.reference.assumption_errors import UnexplainedFailureError, UnnamedChangeError
from consam.reference.errors import InputError, LimitError
from consam.reference.model import Domain, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.system.wording import unknown

_RISK = (
    ".\nEach of these is a narrower promise. If the real domain does not keep it, the model may be "
    "unsafe: `consam verify` tells. To stay safe, leave that action's steps out instead."
)


def learn_or_explain(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> Learning:
    """Learn a model, or raise an error with advice. The advice reads `trajectories` again."""
    check_settings(settings, signature)
    try:
        return learn(signature, trajectories, settings)
    except UnexplainedChange as refusal:
        raise diagnose(refusal, trajectories) from None
    except InconsistentObservations as refusal:
        raise diagnose_partial(refusal, signature, trajectories, settings) from None
    except UnexplainedFailure as refusal:
        raise diagnose_failure(refusal, signature, trajectories, settings) from None
    except UnnamedChange as refusal:
        advice = _naming(refusal, signature, settings)
        raise UnnamedChangeError(f"{refusal}; {advice}", refusal.places) from None
    except TooManyAtoms as refusal:
        raise LimitError(
            f"{refusal}; lower -k, or name its types with --universal{_RISK}"
        ) from None
    except TooManyCandidates as refusal:
        advice = ", or ".join(_narrowing(refusal, settings))
        raise LimitError(f"{refusal}; {advice}{_RISK}") from None


def check_settings(settings: Settings, signature: Signature) -> None:
    """Refuse a number that is out of range, or a name that the domain does not declare."""
    if settings.n < 0 or settings.k < 0:
        raise InputError("n and k must be 0 or more")
    if settings.clauses < 1:
        raise InputError("--clauses must be 1 or more")
    options = (
        ("--universal", settings.universal, "type", [*signature.types, "object"]),
        ("--antecedents", settings.antecedents, "predicate", list(signature.predicates)),
    )
    for option, mapping, kind, known in options:
        for action, names in mapping.items():
            if action not in signature.actions:
                raise InputError(f"{option}: {unknown('action', action, signature.actions)}")
            for name in names:
                if name not in known:
                    raise InputError(f"{option}: {unknown(kind, name, known)}")


def _naming(refusal: UnnamedChange, signature: Signature, settings: Settings) -> str:
    """Say which option would let some literal of the action name the atom that changed."""
    has_enough_variables = settings.k > 0 and len(refusal.others) <= settings.k
    if refusal.atom.predicate in signature.ill_typed and has_enough_variables:
        return "the atom may be ill-typed, which the promise rules out: see `consam check`"
    if len(refusal.others) > settings.variable_count(refusal.action):
        return f"that takes -k {len(refusal.others)}"
    if not refusal.others:
        return "that takes -k 1, which tells an argument's own type"
    return f"add --universal {refusal.action}={','.join(sorted(set(refusal.others.values())))}"


def _narrowing(refusal: TooManyCandidates, settings: Settings) -> Iterator[str]:
    """Yield each change of options that would leave fewer candidates."""
    if refusal.kind == "clauses":
        yield "lower --clauses"
    else:
        yield "lower -n"
        yield f"list its predicates with --antecedents {refusal.action}=PREDICATE,..."
        if settings.disjunctive:
            yield "drop --disjunctive"
    if refusal.quantified:
        yield f"lower -k or name its types with --universal {refusal.action}=TYPE"


def learn_by_the_paper(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> tuple[Domain, Learning]:
    """Return the reference's model, and what the general learner finds under the same promise.

    The general learner goes first, since it says which steps conflict, and why.
    """
    check_settings(settings, signature)
    paper.require_supported(signature, trajectories, settings)
    try:
        learning = learn_or_explain(signature, trajectories, paper.narrowed(signature, settings))
    except UnnamedChangeError as error:
        cause = str(error).rpartition("; ")[0]
        advice = (
            "the paper's inductive binding assumption needs one, so leave out --paper or raise -k"
        )
        raise UnnamedChangeError(f"{cause}; {advice}", error.places) from None
    model = paper.learn_as_printed(signature, trajectories, settings)
    for run in trajectories:
        world = World(signature, run.objects)
        for state, call, place, _ in run.failures:
            if world.outcome(model, call, state) is not None:
                cause = f"{call} failed, though every precondition that the paper allows held"
                raise UnexplainedFailureError(f"{place}: {cause}; leave out --paper", [place])
    return model, learning
