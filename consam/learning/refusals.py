"""These errors stop the learner. The package `diagnosis` turns each of these into advice."""

from collections.abc import Sequence
from typing import Any

from consam.reference.assumption_errors import (
    UnexplainedChangeError,
    UnexplainedFailureError,
    UnnamedChangeError,
)
from consam.reference.errors import LimitError, SourceLocation
from consam.reference.logic import Atom, Literal
from consam.reference.model import Objects
from consam.reference.trajectories import Failure, Step


class UnexplainedFailure(UnexplainedFailureError):
    """A call failed, though every possible precondition held."""

    def __init__(self, failure: Failure) -> None:
        cause = f"{failure.call} failed, though every possible precondition held"
        super().__init__(f"{failure.location}: {cause}", [failure.location])
        self.failure = failure


class NotUniform(UnexplainedChangeError):
    """Each pattern of arguments has an explanation, and no one schema gives them all."""

    def __init__(
        self, action: str, places: Sequence[SourceLocation], result: Literal | None = None
    ) -> None:
        what = f"when {result} results" if result else "a change"
        steps = ", ".join(map(str, places[:12]))
        super().__init__(
            f"{action}: no one schema explains {what}, in calls with and without repeated "
            f"arguments. These steps conflict: {steps}. Leave out --uniform, or raise -n.",
            places,
        )


class UnnamedChange(UnnamedChangeError):
    """An atom changed that no literal names. `others` are its objects that no term stands for."""

    def __init__(self, step: Step[Any], atom: Atom, others: Objects) -> None:
        self.action = step.call.action
        self.atom = atom
        self.others = others
        cause = f"{step.call} changes {atom}, which no literal of {self.action} can name"
        super().__init__(f"{step.location}: {cause}", [step.location])


class TooManyAtoms(LimitError):
    """An action has too many parameter-bound atoms."""


class TooManyCandidates(LimitError):
    """An action has too many candidates of one `kind`, which is "antecedents" or "clauses"."""

    def __init__(self, action: str, kind: str, count: str, limit: int, quantified: bool) -> None:
        super().__init__(f"{action} needs {count} candidate {kind}, past the limit of {limit:,}")
        self.action = action
        self.kind = kind
        self.quantified = quantified


class InconsistentObservations(UnexplainedChangeError):
    """An atom would have to be both true and false in some partial state."""

    def __init__(self, atom: Atom, steps: Sequence[Step[Any]]) -> None:
        lines = [f"no possible effects explain the values of {atom} around these steps:"]
        lines += [f"  {step.location}: {step.call}" for step in steps[:12]]
        super().__init__("\n".join(lines), [step.location for step in steps])
