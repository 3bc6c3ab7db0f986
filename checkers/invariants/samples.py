"""States that an invariant must hold in."""

import functools
from collections.abc import Iterable, Sequence
from itertools import islice, takewhile

from consam.extensions.numeric_world import world_of
from consam.extensions.partial import surely
from consam.reference.logic import Forall, Formula, negate, predicates_in
from consam.reference.model import Domain, Problem, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import Step, Trajectory
from consam.simulation.grounding import Facts, Query, walk
from consam.system.deadline import Deadline

_LEAST_STATES, _PER_RUN, _MOST_ATOMS = 24, 64, 15_000
"""Of the later states: many if they are small, and a few in any case."""


def breach(invariant: Formula, partial: bool = False) -> Query:
    """Its answers are the objects for which the invariant is known to be false."""
    variables = invariant.variables if isinstance(invariant, Forall) else ()
    false = negate(invariant.body if isinstance(invariant, Forall) else invariant)
    return Query(variables, surely(false) if partial else false)


class Samples:
    """A guess must hold in each initial state. The later ones only spare Z3 some false guesses."""

    def __init__(
        self, starts: Iterable[Facts], later: Iterable[Facts] = (), partial: bool = False
    ) -> None:
        self.partial = partial
        self.states = sorted([*starts, *later], key=lambda facts: len(facts.state))
        self._known: dict[Formula, bool] = {}
        self._distinct: dict[frozenset[str], list[Facts]] = {}

    def meet(self, *guesses: Formula) -> bool:
        return all(map(self._meet, guesses))

    def _meet(self, guess: Formula) -> bool:
        if guess not in self._known:
            query = breach(guess, self.partial)
            tested = predicates_in(*(part for branch in query.branches for part, _ in branch))
            states = self._that_differ_in(frozenset(tested))
            false = (i for i, s in enumerate(states) if next(query.over(s), None) is not None)
            if (position := next(false, None)) is not None:  # it may well refute the next one too
                states.insert(position // 4, states.pop(position))
            self._known[guess] = position is None
        return self._known[guess]

    def _that_differ_in(self, predicates: frozenset[str]) -> list[Facts]:
        if predicates not in self._distinct:
            views = {(id(s.world), *map(s.extension, predicates)): s for s in self.states}
            self._distinct[predicates] = list(views.values())
        return self._distinct[predicates]


def from_trajectories(
    signature: Signature, trajectories: Iterable[Trajectory], partial: bool = False
) -> Samples:
    """Partial states each show little, so all of those count."""
    starts, later = [], list[tuple[World, State]]()
    for run in trajectories:
        world = world_of(signature, run.objects)
        starts.append(Facts(world, run.init))
        starts += [Facts(world, step.after) for step in run.steps if partial]
        later += [(world, step.after) for step in run.steps[:: -(len(run.steps) // _PER_RUN + 1)]]
    atoms = sum(len(state) for _, state in later)
    wanted = max(_LEAST_STATES, len(later) * _MOST_ATOMS // (atoms + 1))
    return Samples(starts, (Facts(*pair) for pair in later[:: len(later) // wanted + 1]), partial)


def from_walks(
    domain: Domain, starts: Sequence[Problem], deadline: Deadline, other: Domain | None = None
) -> Samples:
    """With `other`, a walk ends before the first step on which that disagrees."""

    def counts(world: World, step: Step) -> bool:
        return not deadline.passed and (
            not other or world.outcome(other, step.call, step.before) == step.after
        )

    worlds = [Facts(world_of(domain.signature, start.objects), start.init) for start in starts]
    later = []
    for start in sorted(worlds, key=lambda facts: len(facts.state))[:3]:
        steps = walk(domain, start.world, start.state, 48, seed=0, among=200)
        timely = takewhile(functools.partial(counts, start.world), steps)
        later += [Facts(start.world, step.after) for step in islice(timely, 2, None, 6)]
    return Samples(worlds, later)
