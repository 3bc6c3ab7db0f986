"""Sample the states that an invariant must hold in, from trajectories or from random walks."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile

from consam.reference.logic import Forall, Formula, negate, predicates_in
from consam.reference.model import Domain, Problem, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import AnyTrajectory, Step
from consam.simulation.grounding import Facts, Query, Row
from consam.simulation.partial_states import PartialFacts, PartialQuery
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline

_LEAST_STATES, _PER_RUN, _MOST_ATOMS = 24, 64, 15_000
"""Many of the later states are kept if they are small, and a few in any case."""


class Breaches:
    """Finds the objects for which an invariant is known to be false."""

    def __init__(self, invariant: Formula) -> None:
        self._variables = invariant.variables if isinstance(invariant, Forall) else ()
        self._false = negate(invariant.body if isinstance(invariant, Forall) else invariant)

    def over(self, facts: Facts) -> Iterator[Row]:
        """Yield the objects of each breach in a state, which may be partial."""
        if isinstance(facts, PartialFacts):
            return self._in_partial_states.over(facts)
        return self._in_complete_states.over(facts)

    @functools.cached_property
    def _in_complete_states(self) -> Query:
        return Query(self._variables, self._false)

    @functools.cached_property
    def _in_partial_states(self) -> PartialQuery:
        return PartialQuery(self._variables, self._false)


class Samples:
    """Holds the initial states, and later ones that only spare Z3 some false guesses."""

    def __init__(self, starts: Iterable[Facts], later: Iterable[Facts] = ()) -> None:
        starts = list(starts)
        self.starts = [
            Problem("start", facts.world.objects, facts.state)
            for facts in starts
            if not isinstance(facts, PartialFacts)
        ]
        """The initial states that are complete."""
        self.states = sorted([*starts, *later], key=lambda facts: len(facts.state))
        self._known: dict[Formula, bool] = {}
        self._distinct: dict[frozenset[str], list[Facts]] = {}
        self._extensions: dict[tuple[Facts, str], frozenset[Row]] = {}

    def meet(self, *guesses: Formula) -> bool:
        """Tell whether no sample is known to break any of the guesses."""
        return all(map(self._meet, guesses))

    def _meet(self, guess: Formula) -> bool:
        if guess not in self._known:
            query = Breaches(guess)
            states = self._that_differ_in(frozenset(predicates_in(guess)))
            false = (i for i, s in enumerate(states) if next(query.over(s), None) is not None)
            position = next(false, None)
            if position is not None:  # that state may well refute the next guess too
                states.insert(position // 4, states.pop(position))
            self._known[guess] = position is None
        return self._known[guess]

    def _that_differ_in(self, predicates: frozenset[str]) -> list[Facts]:
        if predicates not in self._distinct:
            views = {self._view(facts, predicates): facts for facts in self.states}
            self._distinct[predicates] = list(views.values())
        return self._distinct[predicates]

    def _view(self, facts: Facts, predicates: frozenset[str]) -> tuple[object, ...]:
        """Return a key that two states share only if they say the same about these predicates."""
        sides = [facts, facts.false] if isinstance(facts, PartialFacts) else [facts]
        extensions = [self._extension(side, name) for side in sides for name in predicates]
        return id(facts.world), *extensions

    def _extension(self, facts: Facts, predicate: str) -> frozenset[Row]:
        if (facts, predicate) not in self._extensions:
            self._extensions[facts, predicate] = frozenset(facts.rows[predicate])
        return self._extensions[facts, predicate]


def from_trajectories(
    signature: Signature, trajectories: Iterable[AnyTrajectory], partial: bool = False
) -> Samples:
    """Sample the states of trajectories. Partial states each show little, so all of those count."""
    starts, later = list[Facts](), list[tuple[World, State]]()
    for run in trajectories:
        world = World(signature, run.objects)
        if partial:
            starts += [PartialFacts(world, state) for state in run.states]
            continue
        starts.append(Facts(world, run.init))
        stride = len(run.steps) // _PER_RUN + 1
        later += [(world, step.after) for step in run.steps[::-stride]]
    atoms = sum(len(state) for _, state in later)
    wanted = max(_LEAST_STATES, len(later) * _MOST_ATOMS // (atoms + 1))
    return Samples(starts, (Facts(*pair) for pair in later[:: len(later) // wanted + 1]))


def from_walks(
    domain: Domain, starts: Sequence[Problem], deadline: Deadline, other: Domain | None = None
) -> Samples:
    """Sample random walks, each of which ends before a step on which `other` differs."""

    def counts(world: World, step: Step) -> bool:
        return not deadline.passed and (
            not other or world.outcome(other, step.call, step.before) == step.after
        )

    worlds = [Facts(World(domain.signature, start.objects), start.init) for start in starts]
    later = []
    for start in sorted(worlds, key=lambda facts: len(facts.state))[:3]:
        steps = walk(domain, start.world, start.state, 48, seed=0, among=200)
        timely = takewhile(functools.partial(counts, start.world), steps)
        later += [Facts(start.world, step.after) for step in islice(timely, 2, None, 6)]
    return Samples(worlds, later)
