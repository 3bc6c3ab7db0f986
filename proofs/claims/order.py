"""The order of the data does not matter."""

from collections.abc import Sequence
from itertools import permutations

from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.small_data_sets import DataSet, learned, on_two_fluents
from consam.proofs.support.truth_tables import TableLearner, reference_learner, variant


def ignores_order(learner: TableLearner, data_sets: Sequence[DataSet]) -> bool:
    return all(
        learner(order, 2, e.n) == learned(learner, e)
        for e in data_sets
        for order in permutations(e.data.pairs())
    )


def check(thorough: bool) -> list[Claim]:
    data_sets = [e for e in on_two_fluents() if thorough or e.n == 1]
    forgetful = {"apply_rules(known, T)": "apply_rules(known, T[-2:])"}
    return [
        Claim(
            name="order",
            statement="The order of the data does not matter.",
            kind="exhaustive",
            extent=f"on 2 fluents, in every order, for {'every n' if thorough else 'n = 1'}",
            code="Algorithms 1 and 2",
            confirmed=ignores_order(reference_learner, data_sets),
            controls=tried(
                {
                    "a learner that forgets early steps": lambda: (
                        not ignores_order(variant(forgetful), data_sets)
                    )
                }
            ),
            details={"data sets": len(data_sets)},
        )
    ]
