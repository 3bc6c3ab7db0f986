"""List the observed steps that a Boolean model gets wrong, for `audit` under a promise."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from consam.reference.logic import Literal
from consam.reference.model import Action, Call, Domain, State
from consam.reference.semantics import World, bind
from consam.reference.trajectories import AnyTrajectory, PartialState, Step, known_changes
from consam.simulation.partial_states import truth_in

_UNLISTED = 2
"""How many unlisted objects of each type are tried, to explain a failure."""


@dataclass
class Replay:
    """Lists steps by their file, line and call. Failed steps count too."""

    steps: int = 0
    forbidden: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    contradicted: set[str] = field(default_factory=set)
    """The actions of the wrong steps."""

    def add_wrong(self, call: Call, description: str) -> None:
        self.wrong.append(description)
        self.contradicted.add(call.action)

    @property
    def exact(self) -> bool:
        return not self.forbidden and not self.wrong


class _Judge:
    """Holds a model against complete states."""

    def __init__(self, world: World) -> None:
        self.world = world

    def permits(self, action: Action, call: Call, state: State) -> bool | None:
        return self.world.permits(action, call.args, state)

    def mispredicted(self, action: Action, step: Step) -> list[Literal]:
        """Return the literals that were seen after the step, and that the model denies."""
        predicted = self.world.successor(action, step.call.args, step.before)
        return [Literal(atom, atom in step.after) for atom in sorted(predicted ^ step.after)]


class _PartialJudge:
    """Holds a model against partial states, and says only what the known literals imply."""

    def __init__(self, world: World) -> None:
        self.world = world

    def permits(self, action: Action, call: Call, state: PartialState) -> bool | None:
        if not all(map(self.world.has_type, call.args, dict(action.parameters).values())):
            return False
        return truth_in(self.world, action.precondition, state, bind(action, call.args))

    def mispredicted(self, action: Action, step: Step[PartialState]) -> list[Literal]:
        fired, possible = set[Literal](), set[Literal]()
        for effect in action.effects:
            for binding in self.world.bindings(effect.variables, bind(action, step.call.args)):
                if (
                    fires := truth_in(self.world, effect.antecedent, step.before, binding)
                ) is not False:
                    possible.add(effect.result.bind(binding))
                if fires:
                    fired.add(effect.result.bind(binding))

        def is_predicted(literal: Literal) -> bool:
            if literal in fired and (literal.positive or ~literal not in possible):
                return True
            return step.before.knows(literal) and ~literal not in possible

        return sorted(seen for seen in step.after.literals() if is_predicted(~seen))


def replay_steps(
    domain: Domain,
    trajectories: Iterable[AnyTrajectory],
    silent_failures: bool = False,
    partial: bool = False,
) -> Replay:
    """Hold a domain against each step. It may forbid one that may have failed.

    Where a trajectory may have objects that it never names, those may explain a failure.
    """
    replay = Replay()
    judge_class = _PartialJudge if partial else _Judge
    for trajectory in trajectories:
        judge = judge_class(World(domain.signature, trajectory.objects))
        failure_judge = judge
        if not trajectory.objects_complete:
            failure_judge = judge_class(_with_unlisted_objects(judge.world))
        replay.steps += len(trajectory.steps) + len(trajectory.failures)

        for before, call, after, place, in_doubt in trajectory.steps:
            action = domain.actions.get(call.action)
            permitted = action is not None and judge.permits(action, call, before)
            may_have_failed = in_doubt or (silent_failures and not known_changes(before, after))
            if may_have_failed and not (action and failure_judge.permits(action, call, before)):
                continue
            if permitted is False and not may_have_failed:
                replay.forbidden.append(f"{place}: {call}")
            elif action and permitted:
                seen = judge.mispredicted(action, Step(before, call, after))
                if seen:
                    replay.add_wrong(call, f"{place}: {call} {_misprediction(seen)}")

        for state, call, place, _ in trajectory.failures:
            action = domain.actions.get(call.action)
            if action is None or not judge.permits(action, call, state):
                continue
            if failure_judge.permits(action, call, state):
                replay.add_wrong(call, f"{place}: {call} failed, and the model permits it")
    return replay


def _with_unlisted_objects(world: World) -> World:
    """Add some objects of each type. No state lists an atom of theirs, as no name has a space."""
    types = ["object", *world.signature.types]
    unlisted = {f"unlisted {type_} {i}": type_ for type_ in types for i in range(_UNLISTED)}
    return World(world.signature, {**world.objects, **unlisted})


def _misprediction(seen: list[Literal]) -> str:
    predicted = " ".join(str(~literal) for literal in seen)
    return f"is predicted to give {predicted}, but gave {' '.join(map(str, seen))}"
