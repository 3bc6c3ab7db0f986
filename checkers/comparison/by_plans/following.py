"""Run the leader's plans in the simulator, and follow each with every answer that the follower has.

This works on the two tasks as they were read, so it confirms a difference without the product.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from consam.checkers.comparison.by_plans.joint_vocabulary import Task
from consam.checkers.comparison.by_plans.product import Link
from consam.reference.logic import conjuncts
from consam.reference.model import Call, State
from consam.reference.semantics import World, bind
from consam.simulation.explain import why_false, why_forbidden
from consam.simulation.grounding import Facts, Grounder, Query
from consam.simulation.plans import permitted_steps, run_plan
from consam.system.deadline import Deadline

_MAX_NODES = 200_000
_NEAR_MISSES_TRIED = 1000

Runs = dict[State, tuple[Call, ...]]
"""The states in which the follower may be, each with one plan that leads there."""


class Difference(NamedTuple):
    """Holds a plan of the leader that the follower cannot match."""

    plan: tuple[Call, ...]
    answers: tuple[Call, ...]
    """The follower's steps. Unless the goal is at fault, it does not permit the last one."""
    is_about_the_goal: bool
    because: str
    shortest: bool = True


class Follower:
    """Answers the leader's steps."""

    def __init__(self, leader: Task, follower: Task, links: Sequence[Link]) -> None:
        self._leader = leader
        self._follower = follower
        self._links = links
        self._leaders_world = World(leader.domain.signature, leader.problem.objects)
        self._world = World(follower.domain.signature, follower.problem.objects)
        self._queries: dict[Link, Query] = {}
        for link in links:
            action = follower.domain.actions[link.follower]
            further = tuple(p for i, p in enumerate(action.parameters) if i not in link.order)
            self._queries[link] = Query(further, action.precondition)

    def steps_followed(self, plan: Iterable[Call]) -> int:
        runs: Runs = {self._follower.problem.init: ()}
        count = 0
        for call in plan:
            runs = self._after(runs, call)
            if not runs:
                break
            count += 1
        return count

    def difference_along(self, plan: Iterable[Call]) -> Difference | None:
        """Find the first point of a plan at which the follower is stuck, or misses the goal."""
        state, taken = self._leader.problem.init, tuple[Call, ...]()
        runs: Runs = {self._follower.problem.init: ()}
        found = self._goal_missed(state, taken, runs)
        for step in run_plan(self._leaders_world, self._leader.domain, plan, state):
            if found is not None:
                break
            taken += (step.call,)
            before, runs = runs, self._after(runs, step.call)
            found = (
                self._goal_missed(step.after, taken, runs) if runs else self._stuck(taken, before)
            )
        return found

    def shortest_difference(self, deadline: Deadline) -> Difference | None:
        """Search breadth first, over the leader's state and the set of the follower's."""
        grounder, init = Grounder(self._leader.domain), self._leader.problem.init
        first: Runs = {self._follower.problem.init: ()}
        queue = deque([(init, tuple[Call, ...](), first)])
        seen = {(init, frozenset(first))}
        found = self._goal_missed(init, (), first)
        while found is None and queue and len(seen) < _MAX_NODES:
            state, plan, runs = queue.popleft()
            for step in permitted_steps(grounder, self._leaders_world, state):
                if deadline.passed:
                    return None
                longer, after = (*plan, step.call), self._after(runs, step.call)
                found = (
                    self._goal_missed(step.after, longer, after)
                    if after
                    else self._stuck(longer, runs)
                )
                if found is not None:
                    break
                if (step.after, frozenset(after)) not in seen:
                    seen.add((step.after, frozenset(after)))
                    queue.append((step.after, longer, after))
        return found

    def _after(self, runs: Runs, call: Call) -> Runs:
        after: Runs = {}
        for state, plan in runs.items():
            for answer in self._answers(state, call):
                reached = self._world.outcome(self._follower.domain, answer, state)
                if reached is not None:
                    after.setdefault(reached, (*plan, answer))
        return after

    def _answers(self, state: State, call: Call) -> Iterator[Call]:
        for link in self._links:
            if link.leader == call.action:
                query, shared = self._queries[link], self._shared_arguments(link, call)
                for further in query.over(Facts(self._world, state), shared):
                    yield self._call(link, shared | dict(zip(query.types, further, strict=True)))

    def _shared_arguments(self, link: Link, call: Call) -> dict[str, str]:
        parameters = self._follower.domain.actions[link.follower].parameters
        pairs = zip(link.order, call.args, strict=True)
        return {parameters[position].name: arg for position, arg in pairs if position is not None}

    def _call(self, link: Link, binding: dict[str, str]) -> Call:
        """Leave a parameter with no argument as its variable."""
        parameters = self._follower.domain.actions[link.follower].parameters
        return Call(link.follower, tuple(binding.get(name, name) for name, _ in parameters))

    def _goal_missed(self, state: State, plan: tuple[Call, ...], runs: Runs) -> Difference | None:
        goal = self._follower.problem.goal
        if not self._leaders_world.holds(self._leader.problem.goal, state, {}):
            return None
        if any(self._world.holds(goal, reached, {}) for reached in runs):
            return None
        reached, answers = next(iter(runs.items()))
        because = why_false(self._world, goal, reached, {}) or "it can never hold"
        return Difference(plan, answers, is_about_the_goal=True, because=because)

    def _stuck(self, plan: tuple[Call, ...], runs: Runs) -> Difference:
        """Describe the failure by the answer that comes nearest to being permitted."""
        state, answers = next(iter(runs.items()))
        actions = self._follower.domain.actions

        def conjuncts_false(answer: Call) -> int:
            action = actions[answer.action]
            binding, parts = bind(action, answer.args), conjuncts(action.precondition)
            return sum(not self._world.holds(part, state, binding) for part in parts)

        nearest = min(self._near_misses(plan[-1]), key=conjuncts_false, default=None)
        if nearest is None:
            return Difference(plan, answers, False, f"no action of it stands for {plan[-1].action}")
        absent = [arg for arg in nearest.args if arg not in self._world.objects]
        if absent:
            because = f"it has no object {'for ' if absent[0][0] == '?' else ''}{absent[0]}"
        else:
            because = why_forbidden(self._world, actions[nearest.action], nearest.args, state)
        return Difference(plan, (*answers, nearest), False, because or "it never applies")

    def _near_misses(self, call: Call) -> Iterator[Call]:
        for link in self._links:
            if link.leader == call.action:
                shared = self._shared_arguments(link, call)
                parameters = self._follower.domain.actions[link.follower].parameters
                further = tuple(p for p in parameters if p.name not in shared)
                bindings = list(islice(self._world.bindings(further, shared), _NEAR_MISSES_TRIED))
                yield from (self._call(link, dict(binding)) for binding in bindings or [shared])
