"""Within the paper's assumptions, the general learner permits no more than the reference.

Give both the same variables. Then the general model is safe for the reference's: it never permits
more, and the outcomes agree. If each quantified type has k objects in each observed step, the two
are equal. Otherwise the general one may permit less. It allows for a real precondition such as
`(forall (?c - cat) (shut))`, about which a step with no cat says nothing; the paper does not.

With no --universal, the general learner also quantifies over the types of the parameters and over
`object`, and may permit less again.
"""

from consam.checkers.safety.prove_safe import prove_safe
from consam.learning.learner import learn
from consam.learning.paper import narrowed
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import WITHOUT_LINE_17, Algorithm, lifted_with
from consam.proofs.support.random_instances import Instance, random_instances
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.model import Domain


def general(instance: Instance, narrow: bool = True) -> Domain:
    """Return the general learner's model. With `narrow`, it has only the paper's variables."""
    signature = instance.real.signature
    settings = instance.settings
    if narrow:
        settings = narrowed(signature, settings)
    return learn(signature, instance.data, settings).domain


def relation_holds(instance: Instance, algorithm: Algorithm, equal: bool) -> bool:
    """Tell whether the general model is within the algorithm's, and that within the real one.

    With `equal`, the two learned models must also be equivalent.
    """
    ours = general(instance)
    paper = instance.by(algorithm)
    safe = prove_safe(ours, paper).safe and prove_safe(paper, instance.real).safe
    return safe and (not equal or prove_safe(paper, ours).safe)


def check(thorough: bool) -> list[Claim]:
    drawn = random_instances(1000 if thorough else 80)
    populated = sum(instance.is_populated for instance in drawn)
    confirmed = all(relation_holds(x, conditional_sam, x.is_populated) for x in drawn) and all(
        prove_safe(general(x, narrow=False), general(x)).safe for x in drawn
    )

    def differs_with_an_empty_type() -> bool:
        return not all(
            relation_holds(x, conditional_sam, True) for x in drawn if not x.is_populated
        )

    def fails_without_line_17() -> bool:
        unguarded = lifted_with(WITHOUT_LINE_17)
        return not all(relation_holds(x, unguarded, x.is_populated) for x in drawn)

    return [
        Claim(
            name="two-learners",
            statement=(
                "Within the paper's assumptions Algorithms 3 and 4 are safe, and the general "
                "learner permits no more. The two are equal if every step has k objects of each "
                "quantified type."
            ),
            kind="sampled",
            extent=(
                f"on {len(drawn)} seeded domains and data sets, {populated} with such objects; "
                "each relation is proved for all sizes"
            ),
            code="Algorithms 3 and 4, and the general learner",
            confirmed=confirmed,
            controls=tried(
                {
                    "equal even with an empty type": differs_with_an_empty_type,
                    "without line 17": fails_without_line_17,
                }
            ),
            details={"data sets": len(drawn), "populated": populated},
        )
    ]
