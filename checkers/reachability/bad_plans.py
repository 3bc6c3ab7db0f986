"""Look along plans and random walks for a step that goes wrong. This sees deep, and not all."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from consam.checkers.kernel.enumeration import Violation
from consam.checkers.kernel.obligations import Obligation, where_at_stake
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample, replay_in, replay_obligation
from consam.reference.errors import DisagreementError
from consam.reference.model import Call, Problem
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Query
from consam.simulation.plans import run_plan
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline

_WALKS, _STEPS_OF_A_WALK, _CALLS_TO_DRAW_FROM = 20, 60, 200


class BadPlan(NamedTuple):
    """Holds a plan on whose every step but the last the two domains agree."""

    start: int
    calls: tuple[Call, ...]
    counterexample: Counterexample
    shortest: bool


class BadPlanSearch:
    """Finds, confirms and shortens plans that go wrong from some initial states."""

    def __init__(self, pair: Pair, starts: Sequence[Problem]) -> None:
        self._pair, self._starts = pair, starts
        self._worlds = [World(pair.signature, start.objects) for start in starts]

    def confirmed(self, violation: Violation) -> BadPlan:
        """Replay what a breadth-first search has found."""
        start, plan, state, obligation, args = violation
        found = replay_obligation(self._pair, self._worlds[start], state, obligation, args)
        if found is None:
            raise DisagreementError(f"the search and the replay disagree on {obligation.name}")
        return BadPlan(start, (*plan, *found.calls), found, shortest=True)

    def probe(
        self,
        obligations: Sequence[Obligation],
        observed: Sequence[Sequence[Call]],
        deadline: Deadline,
        seed: int = 0,
    ) -> BadPlan | None:
        """Test the obligations along the observed plans, and then along random walks."""
        queries = {one: Query(*where_at_stake(self._pair, one)) for one in obligations}
        for start, calls in self._plans(observed, deadline.half(), seed):
            if deadline.passed:
                break
            found = self._along(start, calls, queries, deadline)
            if found is not None:
                return found
        return None

    def _plans(
        self, observed: Sequence[Sequence[Call]], for_observed: Deadline, seed: int
    ) -> Iterator[tuple[int, Iterable[Call]]]:
        smallest_first = sorted(range(len(self._starts)), key=lambda i: len(self._starts[i].init))
        for i in smallest_first:
            if observed and not for_observed.passed:
                yield i, observed[i]
        for number, i in product(range(_WALKS), smallest_first):
            steps = walk(
                self._pair.learned,
                self._worlds[i],
                self._starts[i].init,
                _STEPS_OF_A_WALK,
                seed + number,
                among=_CALLS_TO_DRAW_FROM,
            )
            yield i, (step.call for step in steps)

    def _along(
        self,
        start: int,
        calls: Iterable[Call],
        queries: dict[Obligation, Query],
        deadline: Deadline,
    ) -> BadPlan | None:
        world, plan = self._worlds[start], list[Call]()
        for step in run_plan(world, self._pair.learned, calls, self._starts[start].init):
            facts = Facts(world, step.before)
            for obligation, query in queries.items():
                for args in query.over(facts):
                    found = replay_obligation(self._pair, world, step.before, obligation, args)
                    if found is not None:
                        return BadPlan(start, (*plan, *found.calls), found, shortest=False)
                    if deadline.passed:
                        return None
            if deadline.passed:
                return None
            plan.append(step.call)
        return None

    def shortened(self, bad: BadPlan, deadline: Deadline) -> BadPlan:
        """Leave out the steps that the plan does not need in order to go wrong."""
        for i in reversed(range(len(bad.calls))):
            if deadline.passed:
                break
            if i < len(bad.calls) - len(bad.counterexample.calls):
                bad = self._without_step(bad, i) or bad
        return bad

    def _without_step(self, bad: BadPlan, position: int) -> BadPlan | None:
        world, state = self._worlds[bad.start], self._starts[bad.start].init
        calls = bad.calls[:position] + bad.calls[position + 1 :]
        steps = list(run_plan(world, self._pair.learned, calls, state))
        for length, step in enumerate(steps, 1):
            found = replay_in(self._pair, world, step.before, step.call)
            if found is not None:
                return BadPlan(bad.start, calls[:length], found, shortest=False)
        old = bad.counterexample
        if old.calls or len(steps) < len(calls):
            return None
        last = steps[-1].after if steps else state
        found = replay_obligation(self._pair, world, last, old.obligation, old.call.args)
        return None if found is None else BadPlan(bad.start, calls, found, shortest=False)
