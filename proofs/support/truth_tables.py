"""Hold actions on a few fluents as truth tables, and run the two learners on them.

A state is a number whose bit f is fluent f. A set of states is a number with a bit for each.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.proofs.support.grounded import ACTION, all_literals, literals_of
from consam.proofs.support.mutants import Algorithm, Edits, grounded_with
from consam.reference.algorithms.algorithm_1 import conditional_sam
from consam.reference.algorithms.binding import GroundedAction, Schema
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.logic import Atom
from consam.reference.model import Action, Call, Domain, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import Step, Trajectory

States = int
Triplets = Sequence[tuple[int, int]]


class Table(NamedTuple):
    """Maps some states to next states. It holds what an action does, or what was seen of it."""

    permitted: States
    after: tuple[States, ...]
    """For each fluent, the permitted states that lead to its being true."""

    @staticmethod
    def of(fluents: int, pairs: Iterable[tuple[int, int]]) -> "Table":
        next_state = dict(pairs)
        after = (sum(1 << s for s, t in next_state.items() if t >> f & 1) for f in range(fluents))
        return Table(sum(1 << s for s in next_state), tuple(after))

    def pairs(self) -> list[tuple[int, int]]:
        """List each permitted state with its next state."""
        return [
            (s, sum((column >> s & 1) << f for f, column in enumerate(self.after)))
            for s in range(2 ** len(self.after))
            if self.permitted >> s & 1
        ]


TableLearner = Callable[[Triplets, int, int], Table | None]
"""From triplets, the number of fluents and n, to an action; or None, to reject the data."""


def on_tables(algorithm: Algorithm) -> TableLearner:
    """Wrap Algorithm 1, or a variant of it, as a learner of truth tables."""

    def on_a_table(triplets: Triplets, fluents: int, n: int) -> Table | None:
        seen = [(literals_of(s, fluents), ACTION, literals_of(t, fluents)) for s, t in triplets]
        try:
            return _table(algorithm(seen, all_literals(fluents), n), fluents)
        except UnexplainedChangeError:
            return None

    return on_a_table


reference_learner = on_tables(conditional_sam)


def variant(edits: Edits) -> TableLearner:
    """Return Algorithms 1 and 2, with these edits to their source, as a learner of tables."""
    return on_tables(grounded_with(edits))


def lifted_on_tables(algorithm: Algorithm) -> TableLearner:
    """Wrap Algorithm 3, or a variant of it, as a learner of an action with no parameters."""

    def on_a_table(triplets: Triplets, fluents: int, n: int) -> Table | None:
        world, states = setting(fluents)
        schema = Schema((), (), 0)
        call = GroundedAction(schema, {}, world)
        seen = [(states[s], ACTION, call, states[t]) for s, t in triplets]
        try:
            return _table(algorithm(seen, world.signature, {ACTION: schema}, n), fluents)
        except UnexplainedChangeError:
            return None

    return on_a_table


def general_learner(triplets: Triplets, fluents: int, n: int) -> Table | None:
    """Run the code behind `consam learn`, with its projection and simplification."""
    world, states = setting(fluents)
    steps = (Step(states[s], Call(ACTION), states[t]) for s, t in triplets)
    runs = [Trajectory.of_step({}, step) for step in steps]
    try:
        learning = learn(world.signature, runs, Settings(n, 0))
    except UnexplainedChangeError:
        return None
    return _table(learning.domain.actions, fluents)


def _table(actions: Mapping[str, Action], fluents: int) -> Table:
    world, states = setting(fluents)
    domain = Domain(world.signature, actions)
    outcomes = enumerate(world.outcome(domain, Call(ACTION), state) for state in states)
    return Table.of(fluents, ((s, states.index(t)) for s, t in outcomes if t is not None))


@cache
def setting(fluents: int) -> tuple[World, list[State]]:
    """Return a world with these fluents and one action, and all its states by their numbers."""
    atoms = [Atom(f"f{f}") for f in range(fluents)]
    signature = Signature("tiny", {}, {}, {atom.predicate: () for atom in atoms}, {ACTION: ()})
    states = [frozenset(a for f, a in enumerate(atoms) if s >> f & 1) for s in range(2**fluents)]
    return World(signature, {}), states
