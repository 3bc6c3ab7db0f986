"""How the general learner's model relates to the reference's, within the paper's assumptions.

Give both the same variables. Then the general model is safe for the reference's: it never permits
more, and the outcomes agree. If each quantified type has an object in each observed step, the two
are equal. Otherwise the general one may permit less. It allows for a real precondition such as
`(forall (?c - cat) (shut))`, about which a step with no cat says nothing; the paper does not.

With no --universal, the general learner also quantifies over the types of the parameters and over
`object`, and may permit less again.
"""

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from consam.checkers.conformance.generation.domains import Drawer
from consam.checkers.conformance.generation.steps import random_trajectories
from consam.checkers.safety.prover import prove_safe
from consam.learning.learner import learn
from consam.learning.paper import narrowed, require_supported, uqv_types
from consam.learning.settings import Settings
from consam.proofs.support.claim import Claim
from consam.proofs.support.edited import Algorithm, lifted_with
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.logic import Variable
from consam.reference.model import Domain, Signature, Trajectory

_PROMISES = [
    Settings(0, 0),
    Settings(0, 1),
    Settings(1, 1),
    Settings(2, 1),
    Settings(2, 0, disjunctive=True),
]
_TYPES = ("ball", "room")


class Lesson(NamedTuple):
    real: Domain
    data: list[Trajectory]
    settings: Settings

    @property
    def is_populated(self) -> bool:
        quantified = set(uqv_types("a", self.real.signature, self.settings))
        return all(quantified <= set(run.objects.values()) for run in self.data)

    def general(self, narrow: bool = True) -> Domain:
        settings = narrowed(self.real.signature, self.settings) if narrow else self.settings
        return learn(self.real.signature, self.data, settings).domain

    def by(self, algorithm: Algorithm) -> Domain:
        signature, settings = self.real.signature, self.settings
        triplets, schemas = require_supported(signature, self.data, settings)
        return Domain(
            signature, algorithm(triplets, signature, schemas, settings.n, settings.disjunctive)
        )


def lessons(count: int) -> Iterator[Lesson]:
    """The parameters are rooms, and the variables balls, so that the binding assumption holds."""
    for seed in range(count):
        chance, settings = Random(seed), _PROMISES[seed % len(_PROMISES)]

        def typed(
            most: int, types: tuple[str, ...], chance: Random = chance
        ) -> tuple[Variable, ...]:
            return tuple(
                Variable(f"?x{i}", chance.choice(types)) for i in range(chance.randint(0, most))
            )

        predicates = {"p": (Variable("?x0", "ball"),), "q": typed(2, _TYPES), "r": typed(1, _TYPES)}
        actions = {"a": (Variable("?here", "room"), *typed(1, ("room",)))}
        signature = Signature("d", dict.fromkeys(_TYPES, ("object",)), {}, predicates, actions)
        action = Drawer(chance, signature, settings, equality=False).action("a")
        if "- room" in " ".join(
            map(str, [action.precondition, *(v for e in action.effects for v in e.variables)])
        ):
            continue
        real = Domain(signature, {"a": action})
        runs = random_trajectories(chance, real, chance.choice([2, 6, 20]))
        distinct = (
            replace(r, steps=tuple(s for s in r.steps if len({*s.call.args}) == len(s.call.args)))
            for r in runs
        )
        data = [
            run for run in distinct if run.steps and (seed % 2 or "ball" in run.objects.values())
        ]
        if data:
            yield Lesson(real, data, settings)


def relation_holds(lesson: Lesson, algorithm: Algorithm, equal: bool) -> bool:
    general, paper = lesson.general(), lesson.by(algorithm)
    safe = prove_safe(general, paper).safe and prove_safe(paper, lesson.real).safe
    return safe and (not equal or prove_safe(paper, general).safe)


def check(thorough: bool) -> list[Claim]:
    drawn = list(lessons(1000 if thorough else 100))
    unguarded = lifted_with({"pre_u_star.append(disjoin([l, formula(NotAnte)]))": "pass"})
    populated = sum(lesson.is_populated for lesson in drawn)
    return [
        Claim(
            "two-learners",
            "Within the paper's assumptions Algorithms 3 and 4 are safe, and the general learner "
            "permits no more. The two are equal if every step has an object of each quantified "
            "type.",
            "sampled",
            f"on {len(drawn)} seeded domains and data sets, {populated} with such objects; each "
            "relation is proved for all sizes",
            all(relation_holds(x, conditional_sam, x.is_populated) for x in drawn)
            and all(prove_safe(x.general(narrow=False), x.general()).safe for x in drawn),
            {
                "equal even with an empty type": not all(
                    relation_holds(x, conditional_sam, True) for x in drawn if not x.is_populated
                ),
                "without line 17": not all(
                    relation_holds(x, unguarded, x.is_populated) for x in drawn
                ),
            },
            {"data sets": len(drawn), "populated": populated},
        )
    ]
