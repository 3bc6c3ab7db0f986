"""On the cases tagged `paper`, the general learner permits no more than the reference.

That matters because `conform` holds a learner against the general learner's model. This claim also
lists the cases where it permits less.
"""

from collections.abc import Sequence
from dataclasses import replace

from consam.checkers.conformance.case import PAPER, Case
from consam.checkers.conformance.storage import BUNDLED, read_cases
from consam.checkers.safety.prove_safe import prove_safe
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import WITHOUT_LINE_17, Algorithm, lifted_with
from consam.proofs.support.random_instances import Instance
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.model import Domain


def _reference(case: Case, algorithm: Algorithm) -> Domain:
    return Instance(case.real, list(case.trajectories), case.settings).by(algorithm).completed()


def _stricter(cases: Sequence[Case], algorithm: Algorithm) -> list[str]:
    """Name the cases whose expected model forbids something that the algorithm's permits."""
    return [
        c.name for c in cases if not prove_safe(_reference(c, algorithm), c.expected.completed())
    ]


def check(thorough: bool) -> list[Claim]:
    told = [c for c in read_cases([BUNDLED]) if PAPER in c.tags and c.expect != "rejection"]
    untold = [replace(c, tells_universal=False) for c in told]
    stricter = _stricter(told, conditional_sam)
    stricter_if_untold = _stricter(untold, conditional_sam)
    is_within = all(prove_safe(c.expected, _reference(c, conditional_sam)) for c in told + untold)
    return [
        Claim(
            name="paper-cases",
            statement=(
                f"On the {len(told)} `paper` cases with a model, `conform` asks for no more than "
                f"the reference permits. It asks for less on {len(stricter)}, or on "
                f"{len(stricter_if_untold)} of a learner that is not told the quantified types."
            ),
            kind="exhaustive",
            extent="over the bundled cases; each relation is proved for all sizes",
            code="Algorithms 3 and 4, and the general learner",
            confirmed=is_within,
            controls=tried(
                {
                    "without line 17": lambda: (
                        _stricter(told, lifted_with(WITHOUT_LINE_17)) != stricter
                    )
                }
            ),
            details={"stricter": stricter, "stricter if not told the types": stricter_if_untold},
        )
    ]
