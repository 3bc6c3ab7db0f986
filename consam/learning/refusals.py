"""Where the learner stops before it has any version space."""

from consam.reference.errors import LimitError, UnnamedChangeError
from consam.reference.logic import Atom
from consam.reference.model import Objects, Step


class Unnamed(UnnamedChangeError):
    """`others` are the atom's objects that are neither arguments nor constants."""

    def __init__(self, step: Step, atom: Atom, others: Objects) -> None:
        self.action, self.atom, self.others = step.call.action, atom, others
        cause = f"{step.call} changes {atom}, which no literal of {self.action} can name"
        super().__init__(f"{step.place}: {cause}", [step.place])


class TooManyAtoms(LimitError):
    """An action has too many parameter-bound atoms."""


class TooManyCandidates(LimitError):
    """`kind` is "antecedents" or "clauses"."""

    def __init__(self, action: str, kind: str, count: str, limit: int, quantified: bool) -> None:
        super().__init__(f"{action} needs {count} candidate {kind}, past the limit of {limit:,}")
        self.action, self.kind, self.quantified = action, kind, quantified
