"""A safe learner needs Omega(|F| |A| (|F|/3n)^n / epsilon) trajectories on the hard domain.

The adversary shows that a safe model solves only the goals that it saw, and the learner is checked
to solve all of those. So the samples needed are the draws until 3/4 of the goals have been seen.
On the smaller domains the learner is run in every trial. On the larger, the draws are only counted.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from math import ceil
from random import Random
from typing import Any

from consam.checkers.safety.prover import prove_safe
from consam.learning.paper import learn_as_printed
from consam.learning.settings import Settings
from consam.proofs.support.bounds import failure_rate_bound, lower_bound, upper_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.grounded import States, fresh_knowledge, observe
from consam.proofs.support.hard_domain import Goal, HardDomain
from consam.reference.logic import Literal, conjoin
from consam.reference.semantics import World
from consam.simulation.replay import replay_steps

DELTA, CONFIDENCE = 0.05, 0.95
MOST_GOALS_LEARNED = 24
EXAMPLE = HardDomain(actions=2, width=3, n=2)


def adversary_wins(hard: HardDomain, seen: Sequence[Goal], goal: Goal) -> bool:
    """Its domain replays the data, and refutes a model that permits no more than this one step."""
    adversary, init = hard.adversary(goal), hard.problem(goal).init
    only_here = conjoin(Literal(a, a in init) for a in World(hard.real.signature, {}).atoms())
    action = replace(hard.real.actions[goal.call.action], precondition=only_here)
    bold = replace(hard.real, actions={action.name: action})
    replays = replay_steps(adversary, map(hard.trajectory, seen)).exact
    return replays and prove_safe(bold, adversary).verdict == "unsafe"


def learner_solves_just(hard: HardDomain, seen: Sequence[Goal]) -> bool:
    model = learn_as_printed(hard.real.signature, map(hard.trajectory, seen), Settings(hard.n, 0))
    solved = {goal for goal in hard.goals if replay_steps(model, [hard.trajectory(goal)]).exact}
    return solved == set(seen)


def draws(goals: int, epsilon: float, chance: Random) -> dict[int, int]:
    """Each goal with the draw that first gave it, until 3/4 of them have been seen."""
    seen: dict[int, int] = {}
    drawn = 0
    while len(seen) < 3 * goals / 4:
        drawn += 1
        if (ticket := int(chance.random() * goals / (4 * epsilon))) < goals:
            seen.setdefault(ticket, drawn)
    return seen


class Learning:
    """Runs the learner on the draws of a trial."""

    def __init__(self, hard: HardDomain) -> None:
        atoms, self.hard = World(hard.real.signature, {}).atoms(), hard
        steps = (hard.trajectory(goal).steps[0] for goal in hard.goals)
        self.steps = [
            [sum(1 << f for f, a in enumerate(atoms) if a in s) for s in (step.before, step.after)]
            for step in steps
        ]
        self.starts = [
            States.of(
                [
                    before
                    for goal, (before, _) in zip(hard.goals, self.steps, strict=True)
                    if goal.action == a
                ],
                hard.fluents,
            )
            for a in range(hard.actions)
        ]

    def samples_needed(self, seen: dict[int, int]) -> int:
        """Until the model solves 3/4 of the goals. More data never permits less, so this goes
        back from the end.
        """
        order = list(seen)
        enough = list(
            takewhile(lambda c: self._solved(order[:c]) >= 3 / 4, range(len(order), 0, -1))
        )
        return seen[order[enough[-1] - 1]] if enough else sys.maxsize

    def _solved(self, goals: Sequence[int]) -> float:
        hard = self.hard
        spaces = [fresh_knowledge(hard.fluents, hard.n) for _ in range(hard.actions)]
        for i in goals:
            observe(spaces[hard.goals[i].action], *self.steps[i])
        return sum(map(States.permitted, self.starts, spaces)) / len(hard.goals)


def measure(x: float, hard: HardDomain, epsilon: float, trials: int) -> dict[str, Any]:
    chance, learning = Random(0), Learning(hard) if len(hard.goals) <= MOST_GOALS_LEARNED else None
    runs = (draws(len(hard.goals), epsilon, chance) for _ in range(trials))
    counts = sorted(
        learning.samples_needed(seen) if learning else max(seen.values()) for seen in runs
    )
    lower = lower_bound(hard.fluents, hard.actions, hard.n, epsilon)
    upper = upper_bound(hard.fluents, hard.actions + 1, hard.n, epsilon, DELTA)
    return {
        "x": x,
        "fluents": hard.fluents,
        "actions": hard.actions,
        "n": hard.n,
        "epsilon": epsilon,
        "lower": round(lower),
        "needed": counts[ceil((1 - DELTA) * trials) - 1],
        "by": "learning" if learning else "counting",
        "upper": upper,
        "outside": sum(not lower <= count <= upper for count in counts),
    }


def check(thorough: bool) -> list[Claim]:
    trials, chance = 300 if thorough else 60, Random(0)
    domains = [EXAMPLE, HardDomain(3, 4, 1), HardDomain(2, 4, 3)]
    if thorough:
        domains.append(HardDomain(2, 6, 2))
    samples = {hard: chance.sample(hard.goals, len(hard.goals) // 2) for hard in domains}
    unseen = [
        (hard, s, goal) for hard, s in samples.items() for goal in hard.goals if goal not in s
    ]
    series = {
        "|F|": [measure(2 + 2 * w, HardDomain(2, w, 2), 0.1, trials) for w in (3, 5, 8, 12)],
        "|A|": [measure(a, HardDomain(a, 10 - a // 2, 2), 0.1, trials) for a in (2, 4, 6)],
        "1/epsilon": [measure(x, HardDomain(2, 5, 2), 1 / x, trials) for x in (5, 10, 20, 40)],
        "n, with |F| = 6n + 2": [
            measure(n, HardDomain(2, 3 * n, n), 0.1, trials) for n in (1, 2, 3, 4)
        ],
    }
    outside = max(row["outside"] for rows in series.values() for row in rows)
    growth = [row["needed"] for row in series["n, with |F| = 6n + 2"]]
    rate = failure_rate_bound(outside, trials, CONFIDENCE)
    confirmed = (
        all(adversary_wins(*case) for case in unseen)
        and all(learner_solves_just(*case) for case in samples.items())
        and rate < DELTA
        and all(later > 4 * earlier for earlier, later in pairwise(growth))
    )
    seen = samples[EXAMPLE]
    figures = ", ".join(
        f"{row['needed']:,} by {row['by']}" for row in series["n, with |F| = 6n + 2"]
    )
    return [
        Claim(
            "lower-bound",
            "On the hard domain an adversary refutes each unseen goal, and the samples needed lie "
            f"between the bounds. For n = 1 to 4: {figures}.",
            "sampled",
            f"in {trials} trials a size, with {CONFIDENCE:.0%} confidence (exact binomial); "
            f"adversaries for all {len(unseen)} unseen goals of {len(domains)} domains",
            confirmed,
            {"an adversary for a goal that was seen": not adversary_wins(EXAMPLE, seen, seen[0])},
            {"delta": DELTA, "outside_rate_below": rate, "series": series},
        )
    ]
