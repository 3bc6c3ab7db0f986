"""The formula that the final proof rests on forbids just the calls that the explorer forbids."""

from functools import cache

from hypothesis import given
from hypothesis import strategies as st

from consam.exploration.grounded_task import GroundAction, GroundedTask
from consam.exploration.knowledge import ActionKnowledge, Determined, PatternKnowledge
from consam.learning.projection import Observations
from consam.learning.settings import Settings
from consam.reference.model import Call, Problem
from consam.reference.semantics import bind
from consam.reference.trajectories import Failure, Step, Trajectory
from tests.exploration.test_exploring import box_of
from tests.exploration.test_real_systems import exploring_tasks
from tests.support.strategies import fresh_examples, generated


def random_attempts(rng, world, action):
    """Draw six states, and three calls to try in each."""
    calls = [Call(action.name, args) for args in world.tuples(action.parameters)]
    states = [frozenset(a for a in world.atoms() if rng.random() < 0.5) for _ in range(6)]
    return [(state, rng.choice(calls)) for state in states for _ in range(3) if calls]


@fresh_examples(36)
@given(exploring_tasks(), st.booleans(), st.booleans(), st.data())
def test_the_optimistic_precondition_holds_just_of_the_calls_that_are_not_forbidden(
    drawn, silent, uniform, data
):
    real, problem, options = drawn
    box = box_of(real, problem)
    world, action = box.world, box.real.actions["a"]
    settings = Settings(**options, silent_failures=silent, uniform=uniform)
    knowledge = ActionKnowledge(Observations(box.real.signature, settings))
    attempts = data.draw(generated(random_attempts, world, action), "states and calls")

    for state, call in attempts[::2]:
        after = world.outcome(box.real, call, state)
        if after is None and not silent:
            knowledge.add(Trajectory(world.objects, state, (), (Failure(state, call),)))
        else:
            step = Step(state, call, state if after is None else after)
            knowledge.add(Trajectory.of_step(world.objects, step))

    not_forbidden = cache(PatternKnowledge.not_forbidden)
    for state, call in attempts:
        task = GroundedTask(Problem("p", world.objects, state), knowledge)
        pattern = knowledge.of(knowledge.observations.finder.pattern_of(call, world.objects))
        status = pattern.classify(GroundAction(task, call, pattern).rows(task.init))
        holds = world.holds(not_forbidden(pattern), state, bind(action, call.args))
        assert holds == (status is not Determined.FORBIDDEN)
