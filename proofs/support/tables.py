"""Actions on a few fluents as truth tables, and the real learner run on them.

A state is a number whose bit f is fluent f. A set of states is a number with a bit for each.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from consam.reference.errors import UnexplainedChangeError
from consam.reference.learning.lifted import learn
from consam.reference.learning.settings import Settings
from consam.reference.logic import Atom
from consam.reference.model import Call, Signature, State, Step, Trajectory
from consam.reference.semantics import World

States = int
Triplets = Sequence[tuple[int, int]]


class Table(NamedTuple):
    """A partial map from states to states: what an action does, or what was seen of it."""

    permitted: States
    after: tuple[States, ...]
    """For each fluent, the permitted states that lead to its being true."""

    @staticmethod
    def of(fluents: int, pairs: Iterable[tuple[int, int]]) -> "Table":
        next_state = dict(pairs)
        after = (sum(1 << s for s, t in next_state.items() if t >> f & 1) for f in range(fluents))
        return Table(sum(1 << s for s in next_state), tuple(after))

    def pairs(self) -> list[tuple[int, int]]:
        return [
            (s, sum((column >> s & 1) << f for f, column in enumerate(self.after)))
            for s in range(2 ** len(self.after))
            if self.permitted >> s & 1
        ]


Learner = Callable[[Triplets, int, int], Table | None]
"""From triplets, the number of fluents and n, to an action; or None, to reject the data."""


def reference_learner(triplets: Triplets, fluents: int, n: int) -> Table | None:
    """The code behind `consam learn`, with its projection and simplification."""
    world, states = _setting(fluents)
    steps = tuple(Step(states[s], Call("a"), states[t]) for s, t in triplets)
    try:
        domain = learn(world.signature, [Trajectory({}, states[0], steps)], Settings(n, 0)).domain
    except UnexplainedChangeError:
        return None
    outcomes = enumerate(world.outcome(domain, Call("a"), state) for state in states)
    return Table.of(fluents, ((s, states.index(t)) for s, t in outcomes if t is not None))


@cache
def _setting(fluents: int) -> tuple[World, list[State]]:
    atoms = [Atom(f"f{f}") for f in range(fluents)]
    signature = Signature("tiny", {}, {}, {atom.predicate: () for atom in atoms}, {"a": ()})
    states = [frozenset(a for f, a in enumerate(atoms) if s >> f & 1) for s in range(2**fluents)]
    return World(signature, {}), states
