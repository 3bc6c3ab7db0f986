"""On the hard domain, the number of trajectories needed grows as both theorems say.

The hard domain is that of the lower bound's proof. An exponent is the slope of a least-squares line
through the logarithms. Ten independent batches of trials each give one, and those give an interval.
Each theorem's formula is fitted at the same sizes, and the whole interval must lie near both.
"""

from collections.abc import Callable, Iterator, Sequence
from math import exp, log, sqrt
from random import Random
from statistics import fmean, linear_regression, stdev
from typing import NamedTuple

from consam.proofs.support import bounds
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.hard_domain import HardDomain
from consam.proofs.support.hard_samples import draws_needed, learner_needs_just_those, quantile
from consam.proofs.support.planting import Fault, is_rejected
from consam.reference.algorithms.algorithm_1 import conditional_sam

BATCHES = 10
STUDENT_T = 2.262
"""The second gives a 95% interval for the mean of so many."""
TOLERANCE = 0.25


class Point(NamedTuple):
    """Holds one size of the experiment. `x` is the quantity that its series varies."""

    x: float
    hard: HardDomain
    epsilon: float = 0.1
    delta: float = 0.05

    def needed(self, rng: Random) -> int:
        """Return how many trajectories were enough in all but delta of some trials."""
        trials = round((1 if self.hard.goal_count > 1 else 10) / self.delta)
        counts = [draws_needed(self.hard, self.epsilon, rng) for _ in range(trials)]
        return quantile(counts, self.delta)

    def theorems(self) -> tuple[float, float]:
        """Return both bounds. With just one goal, only their terms with delta count."""
        sizes = self.hard.fluents, self.hard.actions, self.hard.n, self.epsilon
        upper = bounds.upper_bound(*sizes, self.delta)
        if self.hard.goal_count > 1:
            return bounds.lower_bound(*sizes), upper
        lower = bounds.lower_bound_for_confidence(self.epsilon, self.delta)
        return lower, upper - bounds.upper_bound(*sizes, 1 - 1e-9)


SERIES = {
    "|F|, n = 1": [Point(1 + 2 * w, HardDomain(1, w, 1)) for w in (10, 20, 40, 80)],
    "|F|, n = 2": [Point(1 + 2 * w, HardDomain(1, w, 2)) for w in (9, 13, 19, 27)],
    "|A|": [Point(a, HardDomain(a, 48 - a // 2, 1)) for a in (2, 4, 6)],
    "1/epsilon": [Point(x, HardDomain(2, 6, 1), 1 / x) for x in (5, 20, 80, 320)],
    "log(1/delta)": [Point(log(x), HardDomain(1, 1, 1), 0.01, 1 / x) for x in (5, 25, 125, 625)],
}
CONTROLS = {
    "|F| to the power of 1/2 more": Fault(
        bounds.upper_bound, lambda bound, f, *rest: bound(f, *rest) * sqrt(f)
    ),
    "|A| to the power of 1/2 less": Fault(
        bounds.lower_bound, lambda bound, f, a, *rest: bound(f, a, *rest) / sqrt(a)
    ),
    "1/epsilon to the power of 1/2 more": Fault(
        bounds.upper_bound, lambda bound, f, a, n, e, d: bound(f, a, n, e**1.5, d)
    ),
    "log(1/delta) to the power of 1/2 more": Fault(
        bounds.upper_bound, lambda bound, f, a, n, e, d: bound(f, a, n, e, exp(-((-log(d)) ** 1.5)))
    ),
}


def exponent(points: Sequence[Point], size: Callable[[Point], float]) -> float:
    """Return the power of `x` with which this size grows, by a fit to the logarithms."""
    return linear_regression([log(p.x) for p in points], [log(size(p)) for p in points]).slope


def interval(points: Sequence[Point], rng: Random) -> tuple[float, float]:
    """Return a 95% confidence interval for the exponent of the trajectories needed."""
    slopes = [exponent(points, lambda point: point.needed(rng)) for _ in range(BATCHES)]
    radius = STUDENT_T * stdev(slopes) / sqrt(BATCHES)
    return fmean(slopes) - radius, fmean(slopes) + radius


def exponents_of_the_theorems(points: Sequence[Point]) -> Iterator[float]:
    yield exponent(points, lambda point: point.theorems()[0])
    yield exponent(points, lambda point: point.theorems()[1])


def check(thorough: bool) -> list[Claim]:
    rng = Random(0)
    fitted = {name: interval(points, rng) for name, points in SERIES.items()}

    def matches() -> bool:
        return all(
            abs(end - expected) <= TOLERANCE
            for name, points in SERIES.items()
            for expected in exponents_of_the_theorems(points)
            for end in fitted[name]
        )

    most = 2000 if thorough else 400
    small = {p.hard for points in SERIES.values() for p in points if p.hard.goal_count <= most}
    is_as_counted = all(learner_needs_just_those(conditional_sam, h, Random(0)) for h in small)
    listed = "; ".join(f"{name}: {low:.2f} to {high:.2f}" for name, (low, high) in fitted.items())
    return [
        Claim(
            name="growth",
            statement=(
                f"On the hard domain, each exponent of the need is within {TOLERANCE} of both "
                f"theorems'. {listed}."
            ),
            kind="sampled",
            extent=f"in {BATCHES} batches of trials, with 95% intervals",
            code=(
                f"both bounds; Algorithms 1 and 2 once at each size with up to {most} goals. The "
                "trials count draws"
            ),
            confirmed=is_as_counted and matches(),
            controls=tried({name: is_rejected(matches, fault) for name, fault in CONTROLS.items()}),
            details={
                name: {
                    "interval": fitted[name],
                    "theorems": list(exponents_of_the_theorems(points)),
                }
                for name, points in SERIES.items()
            },
        )
    ]
