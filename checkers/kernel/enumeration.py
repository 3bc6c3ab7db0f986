"""Visit every state that the first domain can reach, and test the obligations in each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from consam.checkers.kernel.obligations import (
    ActionSafe,
    Obligation,
    step_is_unsafe,
    where_at_stake,
)
from consam.checkers.pairing.pair import Pair
from consam.reference.model import Call, Problem, State, values_in, with_values
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Grounder, Query
from consam.system.deadline import Deadline

MAX_STATES = 500_000


class Violation(NamedTuple):
    """Holds a state in which an obligation fails, and a plan that reaches it."""

    start: int
    """The position of the initial state."""
    plan: tuple[Call, ...]
    state: State
    obligation: Obligation
    args: tuple[str, ...]


class _Node(NamedTuple):
    """Holds a reached state, by how it differs from its initial state, and a plan for it."""

    start: int
    change: State
    """The atoms that differ from the initial state, which are far fewer; and all the values."""
    plan: tuple[Call, ...]


class Enumeration:
    """A breadth-first search from all initial states at once, which can be paused and resumed."""

    def __init__(
        self, pair: Pair, starts: Sequence[Problem], obligations: Iterable[Obligation]
    ) -> None:
        self._pair, self._starts = pair, starts
        self._worlds = [World(pair.signature, start.objects) for start in starts]
        self._tested = {
            obligation: Query(*where_at_stake(pair, obligation)) for obligation in obligations
        }
        self._queue = [_Node(i, _toggled(s.init, s.init), ()) for i, s in enumerate(starts)]
        self._seen = {(node.start, node.change) for node in self._queue}
        self._is_complete = False
        self._work = self._search()
        self.expanded = 0
        self.depth = 0
        """No plan this long has an unsafe step, and no shorter one ends in another violation."""
        self._violation: Violation | None = None

    @property
    def violation(self) -> Violation | None:
        return self._violation

    @property
    def proved(self) -> list[Obligation]:
        """The obligations that were tested in every reachable state, and hold in each."""
        return list(self._tested) if self._is_complete and self._violation is None else []

    def stop_testing(self, obligations: Iterable[Obligation]) -> None:
        for obligation in obligations:
            self._tested.pop(obligation, None)

    @property
    def is_over(self) -> bool:
        return self._is_complete or self._violation is not None or len(self._queue) > MAX_STATES

    def resume(self, deadline: Deadline) -> None:
        while not self.is_over and not deadline.passed:
            try:
                next(self._work)
            except StopIteration:
                return

    def _search(self) -> Iterator[None]:
        """Test each level whole before expanding any of it, since expanding costs far more."""
        grounder = Grounder(self._pair.learned)
        while level := self._queue[self.expanded :]:
            # A violation of the goal needs no further step, so its plan is the shorter one.
            for about_steps in (False, True):
                tested = [o for o in self._tested if isinstance(o, ActionSafe) == about_steps]
                if tested:
                    for node in level:
                        yield from self._test(node, tested)
            self.depth += 1
            for node in level:
                init = self._starts[node.start].init
                state = _toggled(node.change, init)
                for call, after in grounder.successors(self._worlds[node.start], state):
                    change = _toggled(after, init)
                    if (node.start, change) not in self._seen:
                        self._seen.add((node.start, change))
                        self._queue.append(_Node(node.start, change, (*node.plan, call)))
                    yield
                self.expanded += 1
        self._is_complete = True

    def _test(self, node: _Node, obligations: Sequence[Obligation]) -> Iterator[None]:
        world = self._worlds[node.start]
        state = _toggled(node.change, self._starts[node.start].init)
        facts = Facts(world, state)
        for obligation in obligations:
            if obligation not in self._tested:  # it was proved while the search was paused
                continue
            is_about_a_step = isinstance(obligation, ActionSafe)
            for args in self._tested[obligation].over(facts):
                call = Call(obligation.name, args)
                if not is_about_a_step or step_is_unsafe(self._pair, world, state, call):
                    self._violation = Violation(node.start, node.plan, state, obligation, args)
                yield
        yield


def _toggled(state: State, atoms: State) -> State:
    """Flip the truth of some atoms, and keep the state's values."""
    return with_values(state ^ atoms, values_in(state))
