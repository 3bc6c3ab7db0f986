"""When run, Algorithms 1 and 2 are safe on all small data, and the general learner equals them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from consam.learning.build import SafeAction, build_safe_action
from consam.learning.rules import VersionSpace
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import WITHOUT_LINE_13, WITHOUT_LINE_15
from consam.proofs.support.planting import Fault, is_rejected
from consam.proofs.support.small_data_sets import (
    DataSet,
    agreement,
    count_explanations,
    equals_the_reference,
    learned,
    on_two_fluents,
    sweep,
    within,
)
from consam.proofs.support.truth_tables import (
    TableLearner,
    general_learner,
    reference_learner,
    variant,
)


def is_safe(learner: TableLearner, data_sets: Sequence[DataSet]) -> bool:
    """Tell whether each model replays its data, and is safe for each action that explains them."""
    for data_set in data_sets:
        agreed = agreement(data_set, strict=True)
        if agreed is None:  # No real action explains these data.
            continue
        model = learned(learner, data_set)
        if model is None or not within(data_set.data, model) or not within(model, agreed):
            return False
    return True


def _without_line_13(
    build: Callable[[VersionSpace], SafeAction], space: VersionSpace
) -> SafeAction:
    """Plant a fault: drop the guard of each result that has several antecedents."""
    safe = build(space)
    guards = {result: guard for result, guard in safe.guards.items() if result not in safe.eff}
    return replace(safe, guards=guards)


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(thorough)
    two = on_two_fluents()
    three = data_sets[len(two) :]
    confirmed = is_safe(reference_learner, data_sets) and equals_the_reference(
        general_learner, data_sets
    )
    controls = tried(
        {
            "equality, without line 13 in the general learner": is_rejected(
                # Models are cached for each learner, so the faulty one must be a new object.
                partial(equals_the_reference, partial(general_learner), two),
                Fault(build_safe_action, _without_line_13),
            ),
            "safety, without line 13": lambda: not is_safe(variant(WITHOUT_LINE_13), data_sets),
            "safety, without line 15": lambda: not is_safe(variant(WITHOUT_LINE_15), data_sets),
        }
    )
    counts = {
        "data sets on 2 fluents": len(two),
        "pairs of a real action and a data set on 2 fluents": sum(map(count_explanations, two)),
        "data sets on 3 fluents": len(three),
        "pairs of a real action and a data set on 3 fluents": sum(map(count_explanations, three)),
    }
    statement = "Algorithms 1 and 2, as coded, are safe; and the general learner equals them."
    extent += f" ({len(two):,} and {len(three):,} data sets)"
    ran = "Algorithms 1 and 2, and the general learner"
    return [
        Claim(
            name="code",
            statement=statement,
            kind="exhaustive",
            extent=extent,
            code=ran,
            confirmed=confirmed,
            controls=controls,
            details=counts,
        )
    ]
