"""Take steps in a domain: those of a given plan, or all that a state permits."""

from collections.abc import Iterable, Iterator, Sequence

from consam.reference.errors import HugeNumberError
from consam.reference.model import Call, Domain, Problem, State
from consam.reference.semantics import World
from consam.reference.steps import Step
from consam.simulation.grounding import Grounder


def run_plan(world: World, domain: Domain, plan: Iterable[Call], state: State) -> Iterator[Step]:
    """Yield the steps of a plan, up to the first call that the domain does not permit."""
    for number, call in enumerate(plan, 1):
        try:
            after = world.outcome(domain, call, state)
        except HugeNumberError as error:
            raise error.at_step(number, call) from None
        if after is None:
            return
        yield Step(state, call, after)
        state = after


def reaches_goal(world: World, problem: Problem, steps: Sequence[Step]) -> bool:
    """Tell whether the goal holds after these steps from the problem's initial state."""
    last_state = steps[-1].after if steps else problem.init
    return world.holds(problem.goal, last_state, {})


def permitted_steps(grounder: Grounder, world: World, state: State) -> Iterator[Step]:
    """Yield each step that the grounder's domain permits from a state."""
    for call, after in grounder.successors(world, state):
        yield Step(state, call, after)
