"""The grounded model permits all that a safe model can. The paper does not claim this.

The class: a conjunctive precondition; at most one effect for each literal, with at most n
literals in its antecedent; no add and delete of one fluent fire together in an observed state;
and where they do in another state, the one that changes the fluent wins. Each such action is an
ordinary conflict-free one with n + 1 literals: let each effect also test that its result is false.

For the narrower class with n literals and no conflict in any state, the model is safe but not
maximal, since the learner does not use an add's antecedent to rule out a delete's.
"""

from collections.abc import Sequence

from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import LINE_13_AS_STRICT_AS_LINE_15
from consam.proofs.support.small_data_sets import DataSet, agreement, learned, sweep
from consam.proofs.support.truth_tables import TableLearner, reference_learner, variant


def is_maximal(learner: TableLearner, data_sets: Sequence[DataSet]) -> bool:
    """Tell whether the model forbids a state just where an explanation does, or two disagree."""
    pairs = ((learned(learner, e), agreement(e, strict=False)) for e in data_sets)
    return all(model and model.permitted == agreed.permitted for model, agreed in pairs if agreed)


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(thorough)
    not_maximal = 0
    for data_set in data_sets:
        agreed = agreement(data_set, strict=True)
        if agreed is not None and agreed != learned(reference_learner, data_set):
            not_maximal += 1
    return [
        Claim(
            name="maximality",
            statement=(
                "Where the model forbids an action, some action that fits the data forbids it, or "
                "two disagree; among actions with no conflict in an observed state."
            ),
            kind="exhaustive",
            extent=extent,
            code="Algorithms 1 and 2",
            confirmed=is_maximal(reference_learner, data_sets),
            controls=tried(
                {
                    "with line 13 as strict as line 15": lambda: (
                        not is_maximal(variant(LINE_13_AS_STRICT_AS_LINE_15), data_sets)
                    )
                }
            ),
            details={
                "data sets": len(data_sets),
                "data sets on which it is not maximal among conflict-free actions": not_maximal,
            },
        )
    ]
