"""Walk at random through the states of a domain."""

import random
from collections.abc import Iterator
from itertools import islice

from consam.reference.errors import HugeNumberError
from consam.reference.model import Action, Call, Domain, State
from consam.reference.semantics import World
from consam.reference.trajectories import Step
from consam.simulation.grounding import Facts, Grounder, Query, Row

_MOST_LISTED = 20_000
"""If an action has more groundings than this in a state, one is drawn without listing them all."""
_DRAWS = 20_000
"""If so many random calls are all forbidden, the groundings are listed after all."""


def walk(
    domain: Domain, world: World, state: State, length: int, seed: int, among: int | None = None
) -> Iterator[Step]:
    """Yield the steps of a random walk, cut short at a dead end.

    It draws an action first and its arguments second, so that an action with many
    groundings does not crowd out the rest. With `among`, it draws from only that many groundings.
    """
    rng = random.Random(seed)
    queries = Grounder(domain).queries
    for number in range(1, length + 1):
        facts = Facts(world, state)
        for name in rng.sample(list(queries), len(queries)):
            args = _random_arguments(domain.actions[name], queries[name], facts, rng, among)
            if args is not None:
                call = Call(name, args)
                break
        else:
            return
        try:
            after = world.successor(domain.actions[call.action], call.args, state)
        except HugeNumberError as error:
            raise error.at_step(number, call) from None
        yield Step(state, call, after)
        state = after


def _random_arguments(
    action: Action, query: Query, facts: Facts, rng: random.Random, among: int | None
) -> Row | None:
    """Draw evenly from the arguments that the action permits, if there are any."""
    groundings = islice(query.over(facts), among)
    listed = list(islice(groundings, _MOST_LISTED + 1))
    if len(listed) > _MOST_LISTED:
        pools = [facts.world.of_type(parameter.type) for parameter in action.parameters]
        for _ in range(_DRAWS):
            args = tuple(map(rng.choice, pools))
            if facts.world.permits(action, args, facts.state):
                return args
        listed += groundings
    return rng.choice(sorted(set(listed))) if listed else None
