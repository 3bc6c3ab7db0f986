"""The general learner, from trajectories to a safe domain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from consam.formats.comments import CommentedDomain, Comments, flattened
from consam.learning.filling import Filling
from consam.learning.fitting import check_limits, version_spaces
from consam.learning.lifting import Part, lift_with_comments
from consam.learning.projection import Evidence, project
from consam.learning.settings import Settings
from consam.learning.uniform import shared_parts
from consam.reference.errors import DisagreementError
from consam.reference.model import Action, Domain, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import AnyTrajectory


@dataclass(frozen=True)
class Learning:
    """A learned domain, with what it was built from."""

    domain: Domain
    explained: Domain
    """The same domain, with the comments that explain it. It is only for writing out."""
    evidence: Evidence
    parts: Mapping[str, Sequence[Part]]
    filling: Filling | None = None
    """With partial states: those, filled in."""


def learn(
    signature: Signature, trajectories: Iterable[AnyTrajectory], settings: Settings
) -> Learning:
    """Learn a safe domain. Actions that were never observed are left out."""
    if settings.partial:
        filling = Filling(signature, trajectories, settings)
        return replace(model_from(filling.evidence), filling=filling)
    return model_from(project(signature, trajectories, settings))


def model_from(evidence: Evidence) -> Learning:
    signature = evidence.signature
    check_limits(evidence, evidence.settings)
    parts: dict[str, list[Part]] = {}
    for pattern, vocabulary in sorted(evidence.observed.items()):
        part = Part.of(vocabulary, version_spaces(evidence, vocabulary))
        parts.setdefault(pattern.action, []).append(part)
    if evidence.settings.uniform:
        parts = {name: list(shared_parts(evidence, name, own)) for name, own in parts.items()}
    explained = _assembled(signature, parts)
    actions = {name: flattened(action) for name, action in explained.actions.items()}
    domain = Domain(signature, actions)
    if not evidence.settings.partial:
        replay_samples(domain, evidence)
    return Learning(domain, explained, evidence, parts)


def _assembled(signature: Signature, parts: Mapping[str, Sequence[Part]]) -> CommentedDomain:
    """Return a domain with an action for each name that has parts, in the declared order."""
    actions: dict[str, Action] = {}
    comments: dict[str, Comments] = {}
    for name in signature.actions:
        if name in parts:
            actions[name], comments[name] = lift_with_comments(name, signature, parts[name])
    return CommentedDomain(signature, actions, comments)


def replay_samples(domain: Domain, evidence: Evidence) -> None:
    """The simulator must reproduce, in the finished model, a step or two from each scope, and
    a failure in each situation.
    """
    for objects, (state, call, place, _) in evidence.failures.values():
        if World(domain.signature, objects).outcome(domain, call, state) is not None:
            raise DisagreementError(f"the learned model permits {call}, which failed at {place}")
    distinct = {id(step): (objects, step) for objects, step in evidence.samples.values()}
    for objects, step in distinct.values():
        if World(domain.signature, objects).outcome(domain, step.call, step.before) != step.after:
            raise DisagreementError(
                f"the learner and the simulator disagree on {step.call}, at {step.place}"
            )
