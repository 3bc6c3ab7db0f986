"""The general learner, from trajectories to a safe domain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from consam.extensions.remarks import without_remarks
from consam.learning.filling import Filling
from consam.learning.fitting import check_limits, version_spaces
from consam.learning.lifting import Part, lift
from consam.learning.projection import Evidence, project
from consam.learning.settings import Settings
from consam.learning.uniform import shared_parts
from consam.reference.errors import DisagreementError
from consam.reference.model import Domain, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory


@dataclass(frozen=True)
class Learning:
    """A learned domain, with what it was built from."""

    domain: Domain
    explained: Domain
    """The same, with remarks in its preconditions. It is only for writing out."""
    evidence: Evidence
    parts: Mapping[str, Sequence[Part]]
    filling: Filling | None = None
    """With partial states: those, filled in."""


def learn(signature: Signature, trajectories: Iterable[Trajectory], settings: Settings) -> Learning:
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
    explained = {a: lift(a, signature, parts[a]) for a in signature.actions if a in parts}
    actions = {
        name: replace(action, precondition=without_remarks(action.precondition))
        for name, action in explained.items()
    }
    domain = Domain(signature, actions)
    if not evidence.settings.partial:
        replay_samples(domain, evidence)
    return Learning(domain, Domain(signature, explained), evidence, parts)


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
