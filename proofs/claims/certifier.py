"""The certifier agrees with a query that knows nothing of views.

A view is a call's arguments with a few further objects, and the certifier argues one view at a
time. The other query, in `any_domain`, covers every real action within the promise in all worlds
of a few objects. The two are asked about learned models, and about random mutants of those.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from random import Random
from typing import Any, NamedTuple

from consam.checkers.certificates.learned_models import promise_of
from consam.checkers.certifier import model_action
from consam.checkers.certifier.certify import Status, certify
from consam.checkers.certifier.circuit import FALSE
from consam.checkers.certifier.observations import Observations
from consam.checkers.certifier.real_action import RealAction
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.settings import Settings
from consam.proofs.claims import lifted_safety
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.model_mutants import mutated
from consam.proofs.support.planting import Fault, is_rejected
from consam.proofs.support.solvers import z3_says
from consam.reference.model import Action, Domain, Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline

MUTANTS = 4
"""How many mutants each learned model gets."""
DATA_SETS = 60
_SECONDS = 60


class Sample(NamedTuple):
    """Holds a model of one action, with the data and the promise that it is judged by."""

    signature: Signature
    settings: Settings
    data: Sequence[Trajectory]
    action: Action
    is_mutant: bool

    def status(self) -> Status:
        text = Text(format_domain(Domain(self.signature, {self.action.name: self.action})))
        promise = promise_of(self.settings)
        return certify(text, self.signature, self.data, promise, Deadline(_SECONDS)).status

    def is_safe_in_small_worlds(self) -> bool:
        question = lifted_safety.ask(
            lambda *_: self.action, self.signature, self.data, self.settings
        )
        return z3_says(question.unsafe) == "unsat"


def samples(seed: int) -> Iterator[Sample]:
    """Yield the model that is learned from one random data set, and then its mutants."""
    rng = Random(seed)
    name, declarations = rng.choice(
        [*(lifted_safety.SIGNATURES | lifted_safety.WITH_REPEATS).items()]
    )
    signature = lifted_safety.signature_of(declarations)
    uniform = name in lifted_safety.WITH_REPEATS or rng.random() < 0.3
    settings = rng.choice(list(lifted_safety.promises(signature, uniform)))
    data = lifted_safety.draw_data(rng, signature, settings)
    learned = lifted_safety.general(signature, data, settings)
    yield Sample(signature, settings, data, learned, is_mutant=False)
    for _ in range(MUTANTS):
        yield Sample(signature, settings, data, mutated(rng, learned, signature), is_mutant=True)


def comparison(sample: Sample) -> str:
    """Say what the certifier and the query for small worlds make of one model."""
    kind = "mutant" if sample.is_mutant else "learned"
    in_small_worlds = "safe" if sample.is_safe_in_small_worlds() else "unsafe"
    return f"{kind}: {sample.status().value}, and {in_small_worlds} in small worlds"


def is_wrong(outcome: str) -> bool:
    """Tell whether an unsafe model was certified, or a learned one was not."""
    is_certified = f": {Status.CERTIFIED.value}," in outcome
    return "unsafe" in outcome if is_certified else outcome.startswith("learned")


def _first_only(shipped: Callable[..., Iterator[Any]], *args: Any) -> list[Any]:
    return list(shipped(*args))[:1]


CONTROLS = {
    "no query for the precondition": Fault(RealAction.forbids, lambda *_: FALSE),
    "no query for the effects": Fault(RealAction.may_give, lambda *_: FALSE),
    "no query for stray effects": Fault(model_action.reach_of, lambda *_: set()),
    "one pattern stands for all": Fault(model_action.patterns_of, _first_only),
    "a schema requires no equality": Fault(Observations.unseen_equalities, lambda *_: []),
}


@cache
def _unsafe_mutants(seed: int) -> list[Sample]:
    return [sample for sample in samples(seed) if not sample.is_safe_in_small_worlds()]


def _certifies_no_unsafe_mutant(data_sets: int) -> bool:
    unsafe = (sample for seed in range(data_sets) for sample in _unsafe_mutants(seed))
    return all(sample.status() is not Status.CERTIFIED for sample in unsafe)


def check(thorough: bool) -> list[Claim]:
    data_sets = 10 * DATA_SETS if thorough else DATA_SETS
    outcomes = Counter(comparison(sample) for seed in range(data_sets) for sample in samples(seed))
    is_sound = partial(_certifies_no_unsafe_mutant, 1000)
    return [
        Claim(
            name="certifier",
            statement=(
                "The certifier certifies each learned model, and no mutant that some real domain "
                "within the promise refutes."
            ),
            kind="sampled",
            extent=(
                f"on {data_sets} seeded data sets, with {MUTANTS} mutants of each model; on each, "
                f"against all real domains with up to {lifted_safety.OBJECTS} objects"
            ),
            code="the certifier",
            confirmed=not any(map(is_wrong, outcomes)),
            controls=tried(
                {name: is_rejected(is_sound, fault) for name, fault in CONTROLS.items()}
            ),
            details=dict(sorted(outcomes.items())),
        )
    ]
