"""With m trajectories, the model fails on more than epsilon of the problems at a rate below delta.

A problem is a pair of states of a small random domain, and its plan is a shortest one. There are
few enough of them to work out each model's error exactly: the weight of those it cannot solve.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import ceil
from random import Random
from statistics import fmean
from typing import Any

from consam.proofs.support.bounds import failure_rate_bound, upper_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.tables import Table, reference_learner
from consam.proofs.support.tiny_models import Experiment, conjunctions, effects, learned

FLUENTS, ACTIONS, EPSILON, DELTA, CONFIDENCE = 4, 3, 0.1, 0.05, 0.99

Moves = Sequence[Mapping[int, int]]
"""For each action, the next state of each state that permits it."""
Plan = tuple[tuple[int, int], ...]
"""Each action with the state that it starts from."""


def shortest_plans(moves: Moves, start: int) -> dict[int, Plan]:
    plans: dict[int, Plan] = {start: ()}
    queue = [start]
    for state in queue:
        for action, move in enumerate(moves):
            if state in move and move[state] not in plans:
                plans[move[state]] = (*plans[state], (action, state))
                queue.append(move[state])
    return plans


class Distribution:
    """The i-th problem, in a random order, has weight 1 / i^skew."""

    def __init__(self, n: int, skew: float, seed: int) -> None:
        self.n, self.chance = n, Random(seed)
        self.moves = [self._random_action() for _ in range(ACTIONS)]
        self.problems = [
            (start, goal, plan)
            for start in range(2**FLUENTS)
            for goal, plan in shortest_plans(self.moves, start).items()
            if plan
        ]
        self.chance.shuffle(self.problems)
        weights = [i**-skew for i in range(1, len(self.problems) + 1)]
        self.weights = [weight / sum(weights) for weight in weights]
        self._error = cache(self._error_of)

    def _random_action(self) -> dict[int, int]:
        pre = self.chance.choice(conjunctions(FLUENTS, 1))
        after = [self.chance.choice(effects(FLUENTS, self.n, f, pre)) for f in range(FLUENTS)]
        return dict(Table(pre, tuple(after)).pairs())

    def draw(self, count: int) -> list[int]:
        return self.chance.choices(range(len(self.problems)), self.weights, k=count)

    def error(self, sample: Iterable[int]) -> float:
        return self._error(frozenset(step for i in set(sample) for step in self.problems[i][2]))

    def _error_of(self, steps: frozenset[tuple[int, int]]) -> float:
        moves = []
        for action, move in enumerate(self.moves):
            data = Table.of(FLUENTS, ((s, move[s]) for a, s in steps if a == action))
            model = learned(reference_learner, Experiment(self.n, data))
            moves.append(dict(model.pairs()) if model else {})
        reached = [shortest_plans(moves, start) for start in range(2**FLUENTS)]
        pairs = zip(self.problems, self.weights, strict=True)
        return sum(weight for (start, goal, _), weight in pairs if goal not in reached[start])


def measure(name: str, distribution: Distribution, trials: int) -> dict[str, Any]:
    m = upper_bound(FLUENTS, ACTIONS, distribution.n, EPSILON, DELTA)
    samples = [distribution.draw(m) for _ in range(trials)]
    sizes = [4**i for i in range(5)] + [m]
    errors = {size: [distribution.error(s[:size]) for s in samples] for size in sizes}

    def failure_bound(size: int) -> float:
        return failure_rate_bound(sum(e > EPSILON for e in errors[size]), trials, CONFIDENCE)

    def enough(size: int) -> bool:
        good = sum(distribution.error(sample[:size]) <= EPSILON for sample in samples)
        return good >= ceil((1 - DELTA) * trials)

    ample = next(filter(enough, sizes), m)  # more data never permits less, so bisect below it
    return {
        "distribution": name,
        "n": distribution.n,
        "problems": len(distribution.problems),
        "bound": m,
        "needed": bisect_left(range(ample), True, key=enough),
        "failures": sum(error > EPSILON for error in errors[m]),
        "failure_rate_below": failure_bound(m),
        "failure_rate_below_with_one_sample": failure_bound(1),
        "mean_error": [[size, fmean(values)] for size, values in errors.items()],
    }


def check(thorough: bool) -> list[Claim]:
    trials = 1000 if thorough else 100
    rows = [
        measure("uniform", Distribution(1, 0, seed=1), trials),
        measure("long-tailed", Distribution(1, 1, seed=2), trials),
        measure("concentrated", Distribution(2, 1.5, seed=3), trials),
    ]
    return [
        Claim(
            "sample-complexity",
            f"With the bound's m, the error exceeds epsilon = {EPSILON} at a rate below "
            f"delta = {DELTA}. Needed, against the bound: "
            + ", ".join(f"{row['needed']} of {row['bound']:,}" for row in rows)
            + ".",
            "sampled",
            f"in {trials} trials on each of {len(rows)} distributions, with {CONFIDENCE:.0%} "
            "confidence (exact binomial)",
            all(row["failure_rate_below"] < DELTA for row in rows),
            {"m = 1": all(row["failure_rate_below_with_one_sample"] >= DELTA for row in rows)},
            {"epsilon": EPSILON, "delta": DELTA, "distributions": rows},
        )
    ]
