"""The order of the data does not matter."""

from collections.abc import Sequence
from itertools import permutations

from consam.proofs.support.claim import Claim
from consam.proofs.support.tables import Table, TableLearner, Triplets, reference_learner
from consam.proofs.support.tiny_models import Observations, learned, on_two_fluents


def ignores_order(learner: TableLearner, data_sets: Sequence[Observations]) -> bool:
    return all(
        learner(order, 2, e.n) == learned(learner, e)
        for e in data_sets
        for order in permutations(e.data.pairs())
    )


def _forgetful(triplets: Triplets, fluents: int, n: int) -> Table | None:
    return reference_learner(triplets[-2:], fluents, n)


def check(thorough: bool) -> list[Claim]:
    data_sets = [e for e in on_two_fluents() if thorough or e.n == 1]
    return [
        Claim(
            "order",
            "The order of the data does not matter.",
            "exhaustive",
            f"on 2 fluents, in every order, for {'every n' if thorough else 'n = 1'}",
            ignores_order(reference_learner, data_sets),
            {"a learner that forgets early steps": not ignores_order(_forgetful, data_sets)},
            {"data sets": len(data_sets)},
        )
    ]
