"""With m trajectories, the model fails on more than epsilon of the problems at a rate below delta.

A problem is a state of a random domain, and the state that one action makes of it. The model
solves it if it permits that step. There are far more states than m, so a learner that only
memorises cannot pass. A trial stops once its error is low enough, since more data never permits
less.
"""

from collections.abc import Iterator
from math import ceil, prod
from random import Random
from statistics import fmean
from typing import Any

from consam.proofs.support.bounds import failure_rate_bound, upper_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.grounded import States, fresh_knowledge, observe

FLUENTS, ACTIONS, EPSILON, DELTA, CONFIDENCE = 24, 2, 0.1, 0.05, 0.99
TESTS, MARGIN = 2**15, 0.015
"""The error is measured on so many problems for each action. By Hoeffding's inequality, the chance
that it is too low by the margin is below one in a million."""
TRIALS = 90
"""The fewest that can put a rate below delta, with that confidence."""
_EFFECTS = 4


class Distribution:
    """Each action has one literal as its precondition. `rare` fluents are true with chance
    1/2, 1/4, ...
    """

    def __init__(self, n: int, rare: int, seed: int) -> None:
        self.n, self.chance = n, Random(seed)
        self.halvings = [f + 1 if f < rare else 1 for f in range(FLUENTS)]
        self.required = self.chance.sample(range(rare, FLUENTS), ACTIONS)
        self.effects = [
            [self._effect(f) for f in self.chance.sample(range(FLUENTS), _EFFECTS)]
            for _ in range(ACTIONS)
        ]
        self.tests = [
            States([self._bits(a, f, TESTS) for f in range(FLUENTS)], TESTS) for a in range(ACTIONS)
        ]

    def _effect(self, fluent: int) -> tuple[int, int, int, int]:
        """The fluent, its new value, and the antecedent as a mask and the values under it."""
        mask = sum(1 << f for f in self.chance.sample(range(FLUENTS), self.n))
        return fluent, self.chance.getrandbits(1), mask, self.chance.getrandbits(FLUENTS) & mask

    def _bits(self, action: int, fluent: int, count: int) -> int:
        bits = (1 << count) - 1
        for _ in range(0 if fluent == self.required[action] else self.halvings[fluent]):
            bits &= self.chance.getrandbits(count)
        return bits

    def draw(self) -> tuple[int, int, int]:
        action = self.chance.randrange(ACTIONS)
        after = before = sum(self._bits(action, f, 1) << f for f in range(FLUENTS))
        for fluent, value, mask, wanted in self.effects[action]:
            if before & mask == wanted:
                after = after & ~(1 << fluent) | value << fluent
        return action, before, after

    @property
    def heaviest_state(self) -> float:
        """No state starts a larger share of the problems."""
        return 2 * prod(1 - 0.5**halvings for halvings in self.halvings)

    def errors(self, most: int) -> Iterator[tuple[int, float]]:
        """One trial: the error after more and more trajectories, until it is below epsilon."""
        spaces, seen, size = [fresh_knowledge(FLUENTS, self.n) for _ in range(ACTIONS)], 0, 1
        while seen < most:
            for action, before, after in (self.draw() for _ in range(size - seen)):
                observe(spaces[action], before, after)
            error = 1 - fmean(map(States.permitted, self.tests, spaces)) / TESTS
            yield size, error
            if error <= EPSILON - MARGIN:
                return
            seen, size = size, min(max(2 * size, 16 * self.n**2), most)


def measure(name: str, distribution: Distribution, trials: int) -> dict[str, Any]:
    m = upper_bound(FLUENTS, ACTIONS, distribution.n, EPSILON, DELTA)
    curves = [dict(distribution.errors(m)) for _ in range(trials)]
    failures = sum(curve[max(curve)] > EPSILON - MARGIN for curve in curves)
    sizes = sorted(set.intersection(*map(set, curves)))
    return {
        "distribution": name,
        "n": distribution.n,
        "problems": ACTIONS * 2 ** (FLUENTS - 1),
        "bound": m,
        "needed": sorted(map(max, curves))[ceil((1 - DELTA) * trials) - 1],
        "failures": failures,
        "failure_rate_below": failure_rate_bound(failures, trials, CONFIDENCE),
        "failure_rate_below_with_one_sample": failure_rate_bound(
            sum(curve[1] > EPSILON for curve in curves), trials, CONFIDENCE
        ),
        # A memoriser solves only the problems that start where one of its m steps did.
        "memoriser_error_above": 1 - m * distribution.heaviest_state,
        "mean_error": [[size, fmean(curve[size] for curve in curves)] for size in sizes],
    }


def check(thorough: bool) -> list[Claim]:
    trials = 400 if thorough else TRIALS
    rows = [
        measure("uniform", Distribution(1, 0, seed=1), trials),
        measure("long-tailed", Distribution(1, 6, seed=2), trials),
    ]
    if thorough:  # plain sets are slow at n = 2
        rows.append(measure("uniform", Distribution(2, 0, seed=3), TRIALS))
    return [
        Claim(
            "sample-complexity",
            f"With the bound's m, the error exceeds epsilon = {EPSILON} at a rate below "
            f"delta = {DELTA}. Enough, against the bound: "
            + ", ".join(f"{row['needed']} of {row['bound']:,}" for row in rows)
            + ".",
            "sampled",
            f"on {FLUENTS} fluents, in {TRIALS} or more trials on each of {len(rows)} "
            f"distributions, with {CONFIDENCE:.0%} "
            "confidence (exact binomial)",
            all(row["failure_rate_below"] < DELTA for row in rows),
            {
                "m = 1": all(row["failure_rate_below_with_one_sample"] >= DELTA for row in rows),
                "a learner that only memorises": all(
                    row["memoriser_error_above"] > EPSILON for row in rows
                ),
            },
            {"epsilon": EPSILON, "delta": DELTA, "distributions": rows},
        )
    ]
