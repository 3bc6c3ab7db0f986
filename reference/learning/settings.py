"""What the user promises about the real domain."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from consam.reference.errors import InputError, unknown
from consam.reference.model import Signature


@dataclass(frozen=True)
class Settings:
    """The class of domains for which a learned model is safe."""

    n: int
    """The most literals in an antecedent. Equalities are free."""
    k: int = 1
    """The most quantified variables in an effect or a precondition."""
    universal: Mapping[str, Collection[str]] = field(default_factory=dict)
    """For some actions, the only types that they quantify over, even with k = 0."""
    disjunctive: bool = False
    """Antecedents are CNF formulas, not only conjunctions."""
    antecedents: Mapping[str, Collection[str]] = field(default_factory=dict)
    """For some actions, the only predicates that their antecedents use."""

    def check(self, signature: Signature) -> None:
        if self.n < 0 or self.k < 0:
            raise InputError("n and k must be 0 or more")
        options = (
            ("--universal", self.universal, "type", [*signature.types, "object"]),
            ("--antecedents", self.antecedents, "predicate", list(signature.predicates)),
        )
        for option, mapping, kind, known in options:
            for action, names in mapping.items():
                if action not in signature.actions:
                    raise InputError(f"{option}: {unknown('action', action, signature.actions)}")
                for name in names:
                    if name not in known:
                        raise InputError(f"{option}: {unknown(kind, name, known)}")

    @property
    def quantifies(self) -> bool:
        return self.k > 0 or any(self.universal.values())

    def variable_count(self, action: str) -> int:
        return max(self.k, 1) if action in self.universal else self.k

    def variable_types(self, action: str, signature: Signature) -> list[str]:
        """The types at which the objects that the action quantifies over may be declared."""
        listed = self.universal.get(action, ["object"] if self.k else [])
        return sorted({exact for type_ in listed for exact in signature.below(type_)})

    def assumptions(self) -> list[str]:
        """The promise, in words."""
        shape = "a CNF formula" if self.disjunctive else "a conjunction"
        return [
            "states are fully observed, and actions are deterministic",
            "preconditions are conjunctions of literals, universally quantified or not",
            f"each result has one antecedent, {shape} of at most n = {self.n} literals",
            f"a literal has at most k = {self.k} quantified variables; "
            "each of them appears in the result",
            *(
                f"{action} quantifies only over: {', '.join(sorted(set(types))) or 'nothing'}"
                for action, types in sorted(self.universal.items())
            ),
            *(
                f"the antecedents of {action} use only: {', '.join(sorted(set(used))) or 'nothing'}"
                for action, used in sorted(self.antecedents.items())
            ),
            "no action adds and deletes one atom at once",
        ]
