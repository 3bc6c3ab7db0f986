"""Count the trajectories that a learner needs, on the hard domain of the lower bound's proof.

A safe model solves only the goals that it saw. So a trial is the draws until 3/4 of the goals have
been seen, provided that the learner solves all of those. That is checked by running it.
"""

from math import ceil, log, log1p
from random import Random
from typing import Any

from consam.proofs.support.grounded import Steps, all_literals, as_triplets
from consam.proofs.support.hard_domain import HardDomain
from consam.reference.semantics import World


def enough_goals(hard: HardDomain) -> int:
    return ceil(3 * hard.goal_count / 4)


def draws_needed(hard: HardDomain, epsilon: float, rng: Random) -> int:
    """Run one trial, and count its draws. The wait for each new goal is geometric."""
    goals = hard.goal_count
    rates = (4 * epsilon * (goals - seen) / goals for seen in range(enough_goals(hard)))
    return sum(int(log(1 - rng.random()) / log1p(-rate)) + 1 for rate in rates)


def quantile(counts: list[int], delta: float) -> int:
    """Return the number of trajectories that was enough in all but delta of the trials."""
    return sorted(counts)[ceil((1 - delta) * len(counts)) - 1]


def learner_needs_just_those(algorithm: Any, hard: HardDomain, rng: Random) -> bool:
    """Tell whether a model that is learned from 3/4 of the goals solves exactly those."""
    atoms = World(hard.real.signature, {}).atoms()

    def number(state: frozenset[Any]) -> int:
        return sum(1 << f for f, atom in enumerate(atoms) if atom in state)

    goals = rng.sample(hard.goals, hard.goal_count)
    first_steps = (hard.trajectory(goal).steps[0] for goal in goals)
    steps = [(number(s.before), s.call.action, number(s.after)) for s in first_steps]
    seen = as_triplets(steps[: enough_goals(hard)], hard.fluents)
    model = algorithm(seen, all_literals(hard.fluents), hard.n)
    return Steps(steps, hard.fluents).predicted_by(model) == (1 << len(seen)) - 1
