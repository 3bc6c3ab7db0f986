"""With m trajectories, the model fails on more than epsilon of the problems at a rate below delta.

A problem is a state of a random domain, with a plan of several steps from it. The model solves it
if it permits each step and predicts each state. A trial stops once its error is low enough, since
more data never permits less. `lower-bound` tests the bound where it is tightest.
"""

from collections.abc import Iterator
from functools import partial
from math import ceil
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

from consam.proofs.support.bounds import failure_rate_bound, upper_bound
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.grounded import Step, Steps, all_literals, as_triplets
from consam.proofs.support.mutants import EFFECTS_ALWAYS_FIRE, Edits, grounded_module_with
from consam.reference.algorithms import algorithm_1

ACTIONS = ("a", "b")
EFFECTS = 3
PLAN_LENGTH = 3
SIZES = [(24, 1, 0), (12, 1, 6), (7, 2, 0), (7, 2, 3)]
"""For each domain: its fluents, its n, and how many of the fluents are rarely true."""
EPSILON = 0.1
DELTA = 0.05
CONFIDENCE = 0.95
TESTS = 2**14
MARGIN = 0.02
"""The error is measured on so many problems. By Hoeffding's inequality, the chance that it is too
low by the margin is about two in a million."""
TRIALS = 59
"""The fewest that can put a rate below delta, with that confidence."""
_GIVE_UP = 1024
"""A trial that needs more trajectories fails, though the bound would allow it more."""


class Condition(NamedTuple):
    """Holds a conjunction of literals: the fluents in `mask` have the bits in `values`."""

    mask: int
    values: int

    def holds(self, state: int) -> bool:
        return state & self.mask == self.values


class Distribution:
    """Draws problems and their plans, from one random domain.

    The first `rare` fluents are true at the start with probability 1/2, 1/4, and so on. The last
    fluent says whose turn it is: each action requires one of its values, and gives it the other.
    """

    def __init__(self, fluents: int, n: int, rare: int, seed: int) -> None:
        self.fluents = fluents
        self.n = n
        self.rare = rare
        self.rng = Random(seed)
        self.name = "long-tailed" if rare else "uniform"
        self.effects = {
            action: [
                (fluent, self.rng.getrandbits(1), self._antecedent())
                for fluent in self.rng.sample(range(fluents - 1), EFFECTS)
            ]
            for action in ACTIONS
        }
        plans = [self.draw() for _ in range(TESTS)]
        self.tests = [Steps(steps, fluents) for steps in zip(*plans, strict=True)]

    def _antecedent(self) -> Condition:
        mask = sum(1 << f for f in self.rng.sample(range(self.fluents), self.n))
        return Condition(mask, self.rng.getrandbits(self.fluents) & mask)

    def draw(self) -> list[Step]:
        """Draw an initial state, and return the steps of the plan from it."""
        state = self.rng.getrandbits(self.fluents)
        steps = []
        for fluent in range(self.rare):
            if self.rng.random() > 0.5**fluent:
                state &= ~(1 << fluent)
        for _ in range(PLAN_LENGTH):
            action = ACTIONS[state >> (self.fluents - 1)]
            after = state
            for fluent, value, antecedent in self.effects[action]:
                if antecedent.holds(state):
                    after = (after & ~(1 << fluent)) | (value << fluent)
            after ^= 1 << (self.fluents - 1)
            steps.append((state, action, after))
            state = after
        return steps

    def errors(self, algorithm: Any, most: int) -> Iterator[tuple[int, float]]:
        """Run one trial, and yield the error after ever more trajectories, until it is low."""
        known = algorithm.initialize(ACTIONS, all_literals(self.fluents), self.n)
        seen = 0
        size = 1
        while seen < most:
            steps = [step for _ in range(size - seen) for step in self.draw()]
            algorithm.apply_rules(known, as_triplets(steps, self.fluents))
            model = algorithm.build_action_model(known)
            solved = -1
            for step in self.tests:
                solved &= step.predicted_by(model)
            error = 1 - solved.bit_count() / TESTS
            yield size, error
            if error <= EPSILON - MARGIN:
                return
            seen = size
            size = min(max(2 * size, 16 * self.n), most)

    def curves(self, algorithm: Any, most: int, trials: int) -> list[dict[int, float]]:
        """Run some trials, and return for each the error by the number of trajectories."""
        return [dict(self.errors(algorithm, min(most, _GIVE_UP))) for _ in range(trials)]


def _has_failed(curve: dict[int, float]) -> bool:
    return curve[max(curve)] > EPSILON - MARGIN


def measure(distribution: Distribution, trials: int) -> dict[str, Any]:
    """Run the trials on one distribution, and return its row of the report."""
    m = upper_bound(distribution.fluents, len(ACTIONS), distribution.n, EPSILON, DELTA)
    curves = distribution.curves(algorithm_1, m, trials)
    failures = sum(map(_has_failed, curves))
    sizes = sorted(set.intersection(*map(set, curves)))
    return {
        "distribution": distribution.name,
        "fluents": distribution.fluents,
        "n": distribution.n,
        "problems": 2**distribution.fluents,
        "bound": m,
        "needed": sorted(map(max, curves))[ceil((1 - DELTA) * trials) - 1],
        "failures": failures,
        "failure_rate_below": failure_rate_bound(failures, trials, CONFIDENCE),
        "failure_rate_below_with_one_sample": failure_rate_bound(
            sum(curve[1] > EPSILON for curve in curves), trials, CONFIDENCE
        ),
        # A memoriser solves only the problems that start where one of its m trajectories did.
        "memoriser_error_above": max(0, 1 - m / 2 ** (distribution.fluents - distribution.rare)),
        "mean_error": [[size, fmean(curve[size] for curve in curves)] for size in sizes],
    }


def _is_rejected(distribution: Distribution, edits: Edits, most: int) -> bool:
    """Tell whether the edited algorithm fails in any of `TRIALS` trials."""
    algorithm = grounded_module_with(edits)
    return any(_has_failed(*distribution.curves(algorithm, most, 1)) for _ in range(TRIALS))


def check(thorough: bool) -> list[Claim]:
    trials = 400 if thorough else TRIALS
    distributions = [Distribution(*size, seed) for seed, size in enumerate(SIZES)]
    rows = [measure(distribution, trials) for distribution in distributions]
    small = distributions[1]
    needed = rows[1]["needed"]
    return [
        Claim(
            name="sample-complexity",
            statement=(
                f"With the bound's m, the error exceeds epsilon = {EPSILON} at a rate below "
                f"delta = {DELTA}. Enough, against the bound: "
                + ", ".join(f"{row['needed']} of {row['bound']:,}" for row in rows)
                + "."
            ),
            kind="sampled",
            extent=(
                f"on {len(rows)} random domains with n = 1 and 2, and plans of {PLAN_LENGTH} "
                f"steps; in {trials} trials each, with {CONFIDENCE:.0%} confidence (exact binomial)"
            ),
            code="Algorithms 1 and 2, and `sample-bound`",
            confirmed=all(row["failure_rate_below"] < DELTA for row in rows),
            controls=tried(
                {
                    "half of what was enough": partial(_is_rejected, small, {}, needed // 2),
                    "each effect negated": partial(
                        _is_rejected, small, {"Effect(l, ": "Effect(~l, "}, _GIVE_UP
                    ),
                    "effects that always fire": partial(
                        _is_rejected, small, EFFECTS_ALWAYS_FIRE, _GIVE_UP
                    ),
                }
            ),
            details={"epsilon": EPSILON, "delta": DELTA, "distributions": rows},
        )
    ]
