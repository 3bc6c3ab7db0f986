"""More data never permits less.

The outcomes stay the same too, unless the further data break the assumptions: they may force
an action to add and delete the same atom, and then the add wins.
"""

from collections.abc import Sequence
from itertools import combinations

from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import WITHOUT_LINE_15
from consam.proofs.support.small_data_sets import (
    DataSet,
    agreement,
    learned,
    on_two_fluents,
    sweep,
    within,
)
from consam.proofs.support.truth_tables import Table, TableLearner, reference_learner, variant


def is_monotone(learner: TableLearner, data_sets: Sequence[DataSet]) -> bool:
    """Tell whether leaving out any one triplet gives a model within the full one."""
    for data_set in data_sets:
        full = learned(learner, data_set)
        if full is None:
            continue
        n, data = data_set
        conflict_free = agreement(data_set, strict=True) is not None
        for fewer in combinations(data.pairs(), data.permitted.bit_count() - 1):
            less = learned(learner, DataSet(n, Table.of(len(data.after), fewer)))
            if less is None or less.permitted & ~full.permitted:
                return False
            if conflict_free and not within(less, full):
                return False
    return True


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")
    return [
        Claim(
            name="monotonicity",
            statement=(
                "More data never permits less, and within the assumptions changes no outcome."
            ),
            kind="exhaustive",
            extent=extent,
            code="Algorithms 1 and 2",
            confirmed=is_monotone(reference_learner, data_sets),
            controls=tried(
                {
                    "without the guard of line 15": lambda: (
                        not is_monotone(variant(WITHOUT_LINE_15), data_sets)
                    )
                }
            ),
            details={"data sets": len(data_sets)},
        )
    ]
