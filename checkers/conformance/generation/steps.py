"""Draw short trajectories of any domain, each from a random state of a random small world."""

from random import Random

from consam.reference.logic import fresh
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.random_walk import walk

_LONGEST = 3


def random_trajectory(rng: Random, domain: Domain) -> Trajectory:
    """Draw a random walk. A type may have no objects, and the trajectory no steps."""
    signature = domain.signature
    objects = {
        fresh(f"{type_}{i + 1}", signature.constants): type_
        for type_ in signature.types or ["object"]
        for i in range(rng.choice((0, 1, 2, 2, 3)))
    }
    world = World(signature, objects)
    # Lopsided predicates let universal preconditions hold now and then.
    density = {p: rng.choice((0, 0.5, 0.5, 0.5, 1)) for p in signature.predicates}
    init = frozenset(a for a in world.atoms() if rng.random() < density[a.predicate])
    steps = walk(domain, world, init, rng.randint(1, _LONGEST), rng.getrandbits(32))
    return Trajectory(world.objects, init, tuple(steps))


def random_trajectories(rng: Random, domain: Domain, count: int) -> list[Trajectory]:
    """Up to `count` trajectories that have steps; or one without, if none was found."""
    found: list[Trajectory] = []
    for _ in range(5 * count):
        if len(found) >= count:
            break
        trajectory = random_trajectory(rng, domain)
        if trajectory.steps:
            found.append(trajectory)
    return found or [random_trajectory(rng, domain)]
