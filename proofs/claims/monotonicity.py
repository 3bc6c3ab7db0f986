"""More data never permits less."""

from collections.abc import Sequence
from itertools import combinations

from proofs.support.claim import Claim
from proofs.support.naive import Naive
from proofs.support.tables import Learner, Table, reference_learner
from proofs.support.tiny_models import Experiment, learned, on_two_fluents, sweep, within


def is_monotone(learner: Learner, experiments: Sequence[Experiment]) -> bool:
    """Leaving out any one triplet gives a model within the full one."""
    for n, data in experiments:
        pairs, full = data.pairs(), learned(learner, Experiment(n, data))
        for fewer in combinations(pairs, len(pairs) - 1) if full else ():
            less = learned(learner, Experiment(n, Table.of(len(data.after), fewer)))
            if not (less and full and within(less, full)):
                return False
    return True


def check(thorough: bool) -> list[Claim]:
    experiments, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")
    return [
        Claim(
            "monotonicity",
            "More data never permits less.",
            "exhaustive",
            extent,
            is_monotone(reference_learner, experiments),
            {"without the guard of line 15": not is_monotone(Naive(line_15=False), experiments)},
            {"data sets": len(experiments)},
        )
    ]
