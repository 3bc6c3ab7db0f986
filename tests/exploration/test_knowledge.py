"""The formula that the final proof rests on forbids just the calls that the explorer forbids."""

from functools import cache

from consam.exploration.grounded_task import GroundAction, GroundedTask
from consam.exploration.knowledge import ActionKnowledge, Determined, PatternKnowledge
from consam.learning.projection import Observations
from consam.learning.settings import Settings
from consam.reference.model import Call, Problem
from consam.reference.semantics import bind
from consam.reference.trajectories import Failure, Step, Trajectory
from tests.exploration.test_exploring import box_of
from tests.exploration.test_real_systems import random_task
from tests.support import sampled


@sampled(10)
def test_the_optimistic_precondition_holds_just_of_the_calls_that_are_not_forbidden(rng):
    real, problem, options = random_task(rng)
    box = box_of(real, problem)
    world, action = box.world, box.real.actions["a"]
    silent, uniform = rng.random() < 0.6, rng.random() < 0.5
    settings = Settings(**options, silent_failures=silent, uniform=uniform)
    knowledge = ActionKnowledge(Observations(box.real.signature, settings))
    calls = [Call("a", args) for args in world.tuples(action.parameters)]
    states = [frozenset(a for a in world.atoms() if rng.random() < 0.5) for _ in range(6)]
    attempts = [(state, rng.choice(calls)) for state in states for _ in range(3) if calls]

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
