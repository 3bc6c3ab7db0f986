"""A safe learner needs Omega(|F| |A| (|F|/3n)^n / epsilon) trajectories on the hard domain.

An adversary shows that a safe model solves only the goals that it saw. The need is then measured,
and must lie between the two theorems. This is also where the upper bound is tightest.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Any

from consam.checkers.safety.prove_safe import prove_safe
from consam.proofs.support.bounds import failure_rate_bound, lower_bound, upper_bound
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.hard_domain import Goal, HardDomain
from consam.proofs.support.hard_samples import draws_needed, learner_needs_just_those, quantile
from consam.proofs.support.mutants import WITHOUT_LINE_15, grounded_with
from consam.reference.algorithms.algorithm_1 import conditional_sam
from consam.reference.logic import Literal, conjoin
from consam.reference.semantics import World
from consam.simulation.replay import replay_steps

DELTA = 0.05
CONFIDENCE = 0.95
MOST_GOALS_LEARNED = 120
EXAMPLE = HardDomain(actions=2, width=3, n=2)
Row = dict[str, Any]


def adversary_wins(hard: HardDomain, seen: Sequence[Goal], goal: Goal) -> bool:
    """Tell whether the adversary replays the data, and refutes a model that solves this goal."""
    adversary = hard.adversary(goal)
    init = hard.problem(goal).init
    only_here = conjoin(Literal(a, a in init) for a in World(hard.real.signature, {}).atoms())
    action = replace(hard.real.actions[goal.call.action], precondition=only_here)
    bold = replace(hard.real, actions={action.name: action})
    replays = replay_steps(adversary, map(hard.trajectory, seen)).exact
    return replays and prove_safe(bold, adversary).verdict == "unsafe"


def measure(x: float, hard: HardDomain, epsilon: float, trials: int) -> Row:
    """Run the trials at one size, and return its row. `x` is the quantity that is varied."""
    rng = Random(0)
    is_small = hard.goal_count <= MOST_GOALS_LEARNED
    counts = [draws_needed(hard, epsilon, rng) for _ in range(trials)]
    lower = lower_bound(hard.fluents, hard.actions, hard.n, epsilon)
    upper = upper_bound(hard.fluents, hard.actions + 1, hard.n, epsilon, DELTA)
    is_as_counted = not is_small or learner_needs_just_those(conditional_sam, hard, rng)
    return {
        "x": x,
        "fluents": hard.fluents,
        "actions": hard.actions,
        "n": hard.n,
        "epsilon": epsilon,
        "lower": round(lower),
        "needed": quantile(counts, DELTA),
        "by": "learning" if is_small else "counting",
        "upper": upper,
        "outside": sum(not (lower <= count <= upper and is_as_counted) for count in counts),
    }


def check(thorough: bool) -> list[Claim]:
    trials = 300 if thorough else 60
    rng = Random(0)
    domains = [EXAMPLE, HardDomain(3, 4, 1), HardDomain(2, 4, 3)]
    if thorough:
        domains.append(HardDomain(2, 6, 2))
    samples = {hard: rng.sample(hard.goals, len(hard.goals) // 2) for hard in domains}
    unseen = [
        (hard, s, goal) for hard, s in samples.items() for goal in hard.goals if goal not in s
    ]
    in_n = [measure(n, HardDomain(2, 3 * n, n), 0.1, trials) for n in (1, 2, 3, 4)]
    series = {
        "|F|": [measure(2 + 2 * w, HardDomain(2, w, 2), 0.1, trials) for w in (3, 5, 8, 12)],
        "|A|": [measure(a, HardDomain(a, 20 - a // 2, 1), 0.1, trials) for a in (2, 4, 6, 8)],
        "1/epsilon": [measure(x, HardDomain(2, 7, 1), 1 / x, trials) for x in (5, 10, 20, 40)],
        "n, with |F| = 6n + 2": in_n,
    }
    rows = [row for rows in series.values() for row in rows]
    rate = failure_rate_bound(max(row["outside"] for row in rows), trials, CONFIDENCE)
    slack_above = min(row["upper"] / row["needed"] for row in rows)
    slack_below = min(row["needed"] / row["lower"] for row in rows)

    def is_between(above: float = 1, below: float = 1) -> bool:
        return all(below * row["lower"] <= row["needed"] <= row["upper"] / above for row in rows)

    confirmed = (
        all(adversary_wins(*case) for case in unseen)
        and rate < DELTA
        and is_between()
        and all(later["needed"] > 4 * earlier["needed"] for earlier, later in pairwise(in_n))
    )
    seen = samples[EXAMPLE]
    return [
        Claim(
            name="lower-bound",
            statement=(
                "On the hard domain an adversary refutes each unseen goal, and the samples needed "
                f"lie between the bounds: at the closest, {slack_below:.1f} times the lower and "
                f"1/{slack_above:.0f} of the upper. For n = 1 to 4: "
                + ", ".join(f"{row['needed']:,}" for row in in_n)
                + "."
            ),
            kind="sampled",
            extent=(
                f"in {trials} trials a size, with {CONFIDENCE:.0%} confidence (exact binomial); "
                f"adversaries for all {len(unseen)} unseen goals of {len(domains)} domains"
            ),
            code=(
                "both bounds; Algorithms 1 and 2 once at each size with up to "
                f"{MOST_GOALS_LEARNED} goals. The trials count draws"
            ),
            confirmed=confirmed,
            controls=tried(
                {
                    "an adversary for a goal that was seen": lambda: (
                        not adversary_wins(EXAMPLE, seen, seen[0])
                    ),
                    "without line 15": lambda: (
                        not learner_needs_just_those(grounded_with(WITHOUT_LINE_15), EXAMPLE, rng)
                    ),
                    "the upper bound divided by 200": lambda: not is_between(above=200),
                    "three times the lower bound": lambda: not is_between(below=3),
                }
            ),
            details={"delta": DELTA, "outside_rate_below": rate, "series": series},
        )
    ]
