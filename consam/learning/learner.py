"""Run the general learner, from trajectories to a safe domain.

The steps are projected onto grounded triplets, the inductive rules run on those, and what they
leave is assembled into one lifted action for each name. The model is then replayed on some of the
steps, as a check. Nothing here reads or writes a file.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from consam.formats.comments import CommentedDomain, Comments, flattened
from consam.learning.candidate_elimination import check_limits, version_spaces
from consam.learning.projection import Observations, project
from consam.learning.schema_assembly import Part, lift_with_comments
from consam.learning.settings import Settings
from consam.learning.state_completion import StateCompletion
from consam.learning.uniform import shared_parts
from consam.reference.errors import DisagreementError
from consam.reference.model import Action, Domain, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import AnyTrajectory


@dataclass(frozen=True)
class Learning:
    """Holds a learned domain, with what it was built from."""

    domain: Domain
    explained: Domain
    """The learned domain with the comments that explain it, which is only for writing out."""
    observations: Observations
    parts: Mapping[str, Sequence[Part]]
    completion: StateCompletion | None = None
    """The partial states, filled in, if the data were partial."""


def learn(
    signature: Signature, trajectories: Iterable[AnyTrajectory], settings: Settings
) -> Learning:
    """Learn a safe domain. Actions that were never observed are left out."""
    if settings.partial:
        completion = StateCompletion(signature, trajectories, settings)
        return replace(model_from(completion.observations), completion=completion)
    return model_from(project(signature, trajectories, settings))


def model_from(observations: Observations) -> Learning:
    """Build the safe domain that some observations justify."""
    signature = observations.signature
    check_limits(observations, observations.settings)
    parts: dict[str, list[Part]] = {}
    for pattern, vocabulary in sorted(observations.observed.items()):
        part = Part.of(vocabulary, version_spaces(observations, vocabulary))
        parts.setdefault(pattern.action, []).append(part)
    if observations.settings.uniform:
        parts = {name: list(shared_parts(observations, name, own)) for name, own in parts.items()}
    explained = _assembled(signature, parts)
    actions = {name: flattened(action) for name, action in explained.actions.items()}
    domain = Domain(signature, actions)
    if not observations.settings.partial:
        replay_samples(domain, observations)
    return Learning(domain, explained, observations, parts)


def _assembled(signature: Signature, parts: Mapping[str, Sequence[Part]]) -> CommentedDomain:
    """Return a domain with an action for each name that has parts, in the declared order."""
    actions: dict[str, Action] = {}
    comments: dict[str, Comments] = {}
    for name in signature.actions:
        if name in parts:
            actions[name], comments[name] = lift_with_comments(name, signature, parts[name])
    return CommentedDomain(signature, actions, comments)


def replay_samples(domain: Domain, observations: Observations) -> None:
    """Check the finished model in the simulator, and raise if it contradicts the data.

    It is tried on a step or two from each scope, and on a failure in each situation.
    """
    for objects, (state, call, place, _) in observations.failures.values():
        world = World(domain.signature, objects)
        if world.outcome(domain, call, state) is not None:
            raise DisagreementError(f"the learned model permits {call}, which failed at {place}")
    distinct = {id(step): (objects, step) for objects, step in observations.samples.values()}
    for objects, step in distinct.values():
        world = World(domain.signature, objects)
        if world.outcome(domain, step.call, step.before) != step.after:
            raise DisagreementError(
                f"the learner and the simulator disagree on {step.call}, at {step.location}"
            )
