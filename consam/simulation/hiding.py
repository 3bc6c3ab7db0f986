"""Make partial states by hiding atoms at random."""

from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate
from math import log1p, prod
from random import Random

from consam.reference.logic import Atom
from consam.reference.model import State
from consam.reference.semantics import World
from consam.reference.trajectories import PartialState, PartialTrajectory, Trajectory

_MOST_LISTED = 500_000
"""In a world with more atoms than this, only those that are seen are ever made."""


class GroundAtoms:
    """Counts and numbers the atoms of a world, without listing them."""

    def __init__(self, world: World) -> None:
        self._pools = [
            (predicate, [world.of_type(parameter.type) for parameter in parameters])
            for predicate, parameters in sorted(world.signature.predicates.items())
        ]
        self._counts = [prod(map(len, pools)) for _, pools in self._pools]
        self._starts = [0, *accumulate(self._counts)]
        self.count = self._starts[-1]

    def characters(self) -> int:
        """Count the characters that it takes to write every atom, with a space after each."""
        total = 0
        for (predicate, pools), count in zip(self._pools, self._counts, strict=True):
            total += count * len(f"({predicate}) ")
            for pool in filter(None, pools):
                total += count // len(pool) * sum(len(name) + 1 for name in pool)
        return total

    def numbered(self, number: int) -> Atom:
        index = bisect(self._starts, number) - 1
        predicate, pools = self._pools[index]
        rest, args = number - self._starts[index], []
        for pool in reversed(pools):
            rest, position = divmod(rest, len(pool))
            args.append(pool[position])
        return Atom(predicate, tuple(reversed(args)))

    def sample(self, share: float, rng: Random) -> Iterator[Atom]:
        """Yield each atom with this probability, by drawing the gaps between them."""
        number = 0
        while share > 0:
            gap = 0 if share == 1 else log1p(-rng.random()) / log1p(-share)
            if gap >= self.count - number:
                return
            number += int(gap)
            yield self.numbered(number)
            number += 1


def partly_hidden(run: Trajectory, world: World, share: float, rng: Random) -> PartialTrajectory:
    """Return the trajectory as it is seen if each atom shows in a state with this probability."""
    atoms = GroundAtoms(world)
    listed = world.atoms() if atoms.count <= _MOST_LISTED else None

    def observation(state: State) -> PartialState:
        if listed is None:
            seen = frozenset(atoms.sample(share, rng))
        else:
            seen = frozenset(atom for atom in listed if rng.random() < share)
        return PartialState(true=seen & state, false=seen - state)

    return run.with_states([observation(state) for state in run.states])
