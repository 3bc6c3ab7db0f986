"""Put a model that consam has learned to the certifier, and say what came of it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from consam.checkers.certifier.certify import Query, Status, certify
from consam.checkers.certifier.promise import Promise
from consam.formats.text import Text
from consam.learning.settings import Settings
from consam.reference.errors import DisagreementError
from consam.reference.model import Signature
from consam.reference.trajectories import AnyTrajectory
from consam.system.deadline import Deadline
from consam.system.timeouts import TIME


class Certified(NamedTuple):
    """Says whether the certifier proved a learned model safe, and if it did not, why."""

    is_certified: bool
    why_not: str = ""

    def __str__(self) -> str:
        if self.is_certified:
            return "consam's own model is certified, so the verdict does not rest on the learner."
        return (
            f"consam's own model is not certified ({self.why_not}), "
            "so the verdict rests on the learner."
        )

    def as_json(self) -> dict[str, Any]:
        if self.is_certified:
            return {"certified": True}
        return {"certified": False, "not_certified": self.why_not}


OUT_OF_TIME = Certified(False, TIME)
"""What a report says until the certifier has answered."""


def promise_of(settings: Settings, paper: bool = False) -> Promise:
    """Restate the learner's settings for the certifier, which may not import them."""
    return Promise(
        n=settings.n,
        k=settings.k,
        universal=settings.universal,
        disjunctive=settings.disjunctive,
        antecedents=settings.antecedents,
        clauses=settings.clauses,
        uniform=settings.uniform,
        silent_failures=settings.silent_failures,
        partial=settings.partial,
        paper=paper,
    )


def certify_learned(
    model: Text,
    declarations: Signature,
    trajectories: Iterable[AnyTrajectory],
    promise: Promise,
    deadline: Deadline,
    on_proof: Callable[[Query], object] = lambda _: None,
) -> Certified:
    """Certify a model of consam's own. If it is refuted, the learner or the certifier has a bug."""
    status, reason = certify(model, declarations, trajectories, promise, deadline, on_proof)
    if status is Status.REFUTED:
        raise DisagreementError(f"the certifier refutes the learner's model: {reason}")
    return Certified(status is Status.CERTIFIED, reason)
