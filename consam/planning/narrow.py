"""Search the full model in the simulator. One learned from little data may reach few states."""

from heapq import heappop, heappush

from consam.planning.planners import Attempt
from consam.reference.logic import conjuncts
from consam.reference.model import Call, Domain, Problem, State
from consam.reference.semantics import World
from consam.simulation.grounding import Grounder
from consam.system.deadline import Deadline

MAX_FRONTIER = 300
"""A task with more states than this waiting is one for a planner."""


def search_if_narrow(domain: Domain, problem: Problem, deadline: Deadline) -> Attempt | None:
    """Search greedily, by the goals unmet. "Unsolvable" means that every state was visited."""
    world, grounder = World(domain.signature, problem.objects), Grounder(domain)
    waiting: list[tuple[int, int, State, tuple[Call, ...]]] = [(0, 0, problem.init, ())]
    seen = {problem.init}
    while waiting:
        _, _, state, plan = heappop(waiting)
        for call, after in grounder.successors(world, state):
            if after not in seen:
                seen.add(after)
                unmet = sum(not world.holds(goal, after, {}) for goal in conjuncts(problem.goal))
                if not unmet:
                    return Attempt("solved", (*plan, call))
                heappush(waiting, (unmet, len(seen), after, (*plan, call)))
            if deadline.passed or len(waiting) > MAX_FRONTIER:
                return None
    return Attempt("unsolvable")
