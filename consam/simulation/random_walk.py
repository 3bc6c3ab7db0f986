"""Walk at random through the states of a domain."""

import random
from collections.abc import Iterator
from itertools import islice

from consam.reference.model import Call, Domain, State
from consam.reference.semantics import World
from consam.reference.trajectories import Step
from consam.simulation.grounding import Facts, Grounder


def walk(
    domain: Domain, world: World, state: State, length: int, seed: int, among: int | None = None
) -> Iterator[Step]:
    """Yield the steps of a random walk, cut short at a dead end.

    It draws an action first and its arguments second, so that an action with many
    groundings does not crowd out the rest. With `among`, it draws from only that many groundings.
    """
    rng = random.Random(seed)
    queries = Grounder(domain).queries
    for _ in range(length):
        facts = Facts(world, state)
        for name in rng.sample(list(queries), len(queries)):
            if options := sorted(set(islice(queries[name].over(facts), among))):
                call = Call(name, rng.choice(options))
                break
        else:
            return
        after = world.successor(domain.actions[call.action], call.args, state)
        yield Step(state, call, after)
        state = after
