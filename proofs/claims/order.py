"""The order of the data does not matter."""

from collections.abc import Sequence
from itertools import permutations

from consam.proofs.support.claim import Claim
from consam.proofs.support.tables import Learner, Table, Triplets, reference_learner
from consam.proofs.support.tiny_models import Experiment, learned, on_two_fluents


def ignores_order(learner: Learner, experiments: Sequence[Experiment]) -> bool:
    return all(
        learner(order, 2, e.n) == learned(learner, e)
        for e in experiments
        for order in permutations(e.data.pairs())
    )


def _forgetful(triplets: Triplets, fluents: int, n: int) -> Table | None:
    return reference_learner(triplets[-2:], fluents, n)


def check(thorough: bool) -> list[Claim]:
    experiments = [e for e in on_two_fluents() if thorough or e.n == 1]
    return [
        Claim(
            "order",
            "The order of the data does not matter.",
            "exhaustive",
            f"on 2 fluents, in every order, for {'every n' if thorough else 'n = 1'}",
            ignores_order(reference_learner, experiments),
            {"a learner that forgets early steps": not ignores_order(_forgetful, experiments)},
            {"data sets": len(experiments)},
        )
    ]
