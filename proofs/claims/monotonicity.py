"""More data never permits less.

The outcomes stay the same too, unless the further data break the assumptions: they may leave an
add and a delete no antecedents but ones that meet, and then the add wins.
"""

from collections.abc import Sequence
from itertools import combinations

from consam.proofs.support.claim import Claim
from consam.proofs.support.naive import Naive
from consam.proofs.support.tables import Learner, Table, reference_learner
from consam.proofs.support.tiny_models import (
    Experiment,
    agreement,
    learned,
    on_two_fluents,
    sweep,
    within,
)


def is_monotone(learner: Learner, experiments: Sequence[Experiment]) -> bool:
    """Leaving out any one triplet gives a model within the full one."""
    for experiment in experiments:
        if (full := learned(learner, experiment)) is None:
            continue
        (n, data), conflict_free = experiment, agreement(experiment, strict=True) is not None
        for fewer in combinations(data.pairs(), data.permitted.bit_count() - 1):
            less = learned(learner, Experiment(n, Table.of(len(data.after), fewer)))
            if less is None or less.permitted & ~full.permitted:
                return False
            if conflict_free and not within(less, full):
                return False
    return True


def check(thorough: bool) -> list[Claim]:
    experiments, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")
    return [
        Claim(
            "monotonicity",
            "More data never permits less, and within the assumptions changes no outcome.",
            "exhaustive",
            extent,
            is_monotone(reference_learner, experiments),
            {"without the guard of line 15": not is_monotone(Naive(line_15=False), experiments)},
            {"data sets": len(experiments)},
        )
    ]
