"""Visit the states that a model can reach, and look for a step that goes wrong."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample, replay_in
from consam.extensions.numeric_world import world_of
from consam.reference.model import Call, Problem, State
from consam.simulation.grounding import Facts, Grounder
from consam.system.deadline import Deadline

MAX_STATES = 500_000


class BadPlan(NamedTuple):
    """The models agree on every step but the last."""

    start: int
    calls: tuple[Call, ...]
    counterexample: Counterexample
    shortest: bool = True


class Explorer:
    """Breadth first, from all starts at once. A state is kept as its change from its start."""

    def __init__(self, pair: Pair, starts: Sequence[Problem], suspects: Collection[str]) -> None:
        self.pair, self.starts, self.suspects = pair, starts, suspects
        self.worlds = [world_of(pair.signature, start.objects) for start in starts]
        self.grounder = Grounder(pair.learned)
        self.queue: list[tuple[int, State, tuple[Call, ...]]] = [
            (i, frozenset(), ()) for i in range(len(starts))
        ]
        self.seen = {entry[:2] for entry in self.queue}
        self.done = self.depth = 0
        """No plan of `depth` steps or fewer goes wrong."""
        self.found: BadPlan | None = None
        self._work = self._search()

    @property
    def exhausted(self) -> bool:
        return self.done == len(self.queue)

    @property
    def finished(self) -> bool:
        return bool(self.found) or self.exhausted or len(self.queue) > MAX_STATES

    def resume(self, deadline: Deadline) -> None:
        while not self.finished and not deadline.passed:
            next(self._work, None)

    def _search(self) -> Iterator[None]:
        """Each level is checked whole before any of it is expanded, which costs far more."""
        while level := self.queue[self.done :]:
            for start, difference, plan in level:
                for wrong in self._trials(start, self.starts[start].init ^ difference):
                    if wrong:
                        self.found = BadPlan(start, (*plan, *wrong.calls), wrong)
                    yield
            self.depth += 1
            for start, difference, plan in level:
                world, init = self.worlds[start], self.starts[start].init
                for _, call, after, *_ in self.grounder.steps(world, init ^ difference):
                    if (reached := (start, after ^ init)) not in self.seen:
                        self.seen.add(reached)
                        self.queue.append((*reached, (*plan, call)))
                    yield
                self.done += 1
                yield

    def _trials(self, start: int, state: State) -> Iterator[Counterexample | None]:
        world = self.worlds[start]
        for call in self.grounder.calls(Facts(world, state), self.suspects):
            yield replay_in(self.pair, world, state, call)
        yield None

    def shortened(self, bad: BadPlan, deadline: Deadline) -> BadPlan:
        """Without the steps that it does not need."""
        for i in reversed(range(len(bad.calls))):
            calls = bad.calls[:i] + bad.calls[i + 1 :]
            if i < len(bad.calls) - 1 and (shorter := self._first_fault(bad.start, calls)):
                bad = shorter
            if deadline.passed:
                break
        return bad

    def _first_fault(self, start: int, calls: Sequence[Call]) -> BadPlan | None:
        world, learned = self.worlds[start], self.pair.learned
        for i, step in enumerate(world.run(learned, calls, self.starts[start].init), 1):
            if wrong := replay_in(self.pair, world, step.before, step.call):
                return BadPlan(start, tuple(calls[:i]), wrong, shortest=False)
        return None

    def along(self, start: int, calls: Iterable[Call], deadline: Deadline) -> BadPlan | None:
        """Try every suspect in each state along a plan. This sees deep, and not all."""
        state, plan = self.starts[start].init, list[Call]()
        for step in self.worlds[start].run(self.pair.learned, calls, state):
            for wrong in self._trials(start, step.before):
                if wrong:
                    return BadPlan(start, (*plan, *wrong.calls), wrong, shortest=False)
                if deadline.passed:
                    return None
            plan.append(step.call)
        return None
