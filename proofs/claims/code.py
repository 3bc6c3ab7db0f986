"""The code is what was proved: it equals a plain transcription of Algorithms 1-2, and is safe."""

from collections.abc import Sequence

from consam.proofs.support.claim import Claim
from consam.proofs.support.naive import Naive
from consam.proofs.support.tables import Learner, reference_learner
from consam.proofs.support.tiny_models import (
    Experiment,
    agreement,
    count_explanations,
    learned,
    on_two_fluents,
    sweep,
    within,
)


def equals_the_transcription(learner: Learner, experiments: Sequence[Experiment]) -> bool:
    """Both reject the same data, or permit the same states with the same outcomes."""
    return all(learned(learner, e) == learned(Naive(), e) for e in experiments)


def is_safe(learner: Learner, experiments: Sequence[Experiment]) -> bool:
    """For every real action that explains the data, it reproduces them and meets Equation 1."""
    return all(
        (model := learned(learner, e)) and within(e.data, model) and within(model, agreed)
        for e in experiments
        if (agreed := agreement(e, strict=True))
    )


def check(thorough: bool) -> list[Claim]:
    experiments, extent = sweep(thorough)
    two = on_two_fluents()
    three = experiments[len(two) :]
    confirmed = all(
        test(reference_learner, experiments) for test in (equals_the_transcription, is_safe)
    )
    controls = {
        "equality, without line 13": not equals_the_transcription(Naive(line_13=False), two),
        "safety, without line 13": not is_safe(Naive(line_13=False), experiments),
        "safety, without line 15": not is_safe(Naive(line_15=False), experiments),
    }
    counts = {
        "data sets on 2 fluents": len(two),
        "pairs of a real action and a data set on 2 fluents": sum(map(count_explanations, two)),
        "data sets on 3 fluents": len(three),
        "pairs of a real action and a data set on 3 fluents": sum(map(count_explanations, three)),
    }
    statement = "The learner equals a plain transcription of Algorithms 1 and 2, and is safe."
    extent += f" ({len(two):,} and {len(three):,} data sets)"
    return [Claim("code", statement, "exhaustive", extent, confirmed, controls, counts)]
