"""Define the class of real domains. Numbers in brackets are the conditions of docs/guarantee.md."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Promise:
    """Holds the options of `learn` that say which real domains a model must be safe for."""

    n: int
    """The most literals in an antecedent."""
    k: int = 1
    """The most quantified variables around a literal."""
    universal: Mapping[str, Collection[str]] = field(default_factory=dict)
    disjunctive: bool = False
    antecedents: Mapping[str, Collection[str]] = field(default_factory=dict)
    clauses: int = 1
    """The most literals in one clause of a precondition."""
    uniform: bool = False
    silent_failures: bool = False
    partial: bool = False
    paper: bool = False
    """An action has at most one variable of each type, and uses each of its variables."""

    def quantified_types(self, action: str) -> Collection[str]:
        """Return the types that the action may quantify over (6)."""
        return self.universal.get(action, ["object"] if self.k else [])

    def most_variables(self, action: str) -> int:
        """Return the most quantified variables around a literal of the action (4 and 6)."""
        return max(self.k, 1) if action in self.universal else self.k

    def may_depend_on_subtypes(self, action: str) -> bool:
        """Tell whether the action may treat an argument according to its exact type (7)."""
        return self.k > 0 or bool(self.universal.get(action))

    def allows_in_antecedent(self, action: str, predicate: str) -> bool:
        """Tell whether an antecedent of the action may test this predicate (3 and 6)."""
        is_listed = action not in self.antecedents or predicate in self.antecedents[action]
        return self.n > 0 and is_listed

    @property
    def uses_every_variable(self) -> bool:
        """Each quantified variable of a precondition appears in a literal of its clause."""
        return self.uniform or self.paper


class NotCertifiedError(Exception):
    """The certifier can neither prove nor refute the model. The message says why."""
