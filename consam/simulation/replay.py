"""List the observed steps that a Boolean model gets wrong, for `audit` under a promise."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from consam.reference.logic import Literal
from consam.reference.model import Action, Call, Domain, State
from consam.reference.semantics import World, bind
from consam.reference.trajectories import AnyTrajectory, PartialState, Step
from consam.simulation.partial_states import truth_in


@dataclass
class Replay:
    """Lists steps by their file, line and call. Failed steps count too."""

    steps: int = 0
    forbidden: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    contradicted: set[str] = field(default_factory=set)
    """The actions of the wrong steps."""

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
    """Hold a domain against each step. It may forbid one that may have failed."""
    replay = Replay()
    for trajectory in trajectories:
        world = World(domain.signature, trajectory.objects)
        judge = _PartialJudge(world) if partial else _Judge(world)
        replay.steps += len(trajectory.steps) + len(trajectory.failures)
        for step in trajectory.steps:
            before, call, after, place, in_doubt = step
            action = domain.actions.get(call.action)
            if action is None or (permitted := judge.permits(action, call, before)) is False:
                if not (in_doubt or (silent_failures and before == after)):
                    replay.forbidden.append(f"{place}: {call}")
            elif permitted and (seen := judge.mispredicted(action, step)):
                predicted, shown = (" ".join(map(str, ls)) for ls in ([~s for s in seen], seen))
                replay.wrong.append(
                    f"{place}: {call} is predicted to give {predicted}, but gave {shown}"
                )
                replay.contradicted.add(call.action)
        for state, call, place, _ in trajectory.failures:
            if (action := domain.actions.get(call.action)) and judge.permits(action, call, state):
                replay.wrong.append(f"{place}: {call} failed, and the model permits it")
                replay.contradicted.add(call.action)
    return replay
