"""Hold the promise: what the user assumes of the real domain. A model is safe only under it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from consam.reference.model import Signature
from consam.system.wording import counted


@dataclass(frozen=True)
class Settings:
    """Describes the class of domains for which a learned model is safe."""

    n: int
    """The most literals in an antecedent. Equalities are free."""
    k: int = 1
    """The most quantified variables around a literal."""
    universal: Mapping[str, Collection[str]] = field(default_factory=dict)
    """Each action that is listed quantifies over these types only, even with k = 0."""
    disjunctive: bool = False
    """Antecedents are CNF formulas, not only conjunctions."""
    antecedents: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The antecedents of each action that is listed use these predicates only."""
    clauses: int = 1
    """The most literals in a clause of a precondition. Equalities are free."""
    uniform: bool = False
    """Each action is one plain schema: no type is tested, and equality only in a precondition."""
    silent_failures: bool = False
    """A step that changes nothing may have failed."""
    partial: bool = False
    """A state lists the literals that are known, and any other atom is unknown."""

    @property
    def quantifies(self) -> bool:
        return self.k > 0 or any(self.universal.values())

    def tells_types(self, action: str) -> bool:
        """Tell whether the action may treat an argument differently by the argument's own type."""
        return self.k > 0 or bool(self.universal.get(action))

    def variable_count(self, action: str) -> int:
        """Return the most quantified variables around a literal of this action."""
        return max(self.k, 1) if action in self.universal else self.k

    def variable_types(self, action: str, signature: Signature) -> list[str]:
        """Return the types at which an object that the action quantifies over may be declared."""
        named = self.universal.get(action, ["object"] if self.k else [])
        return sorted({exact for type_ in named for exact in signature.below(type_)})

    def assumptions(self) -> list[str]:
        """Return the promise, in words."""
        shape = "a CNF formula" if self.disjunctive else "a conjunction"
        parts = "literals" if self.clauses == 1 else f"clauses of at most {self.clauses} literals"
        failed = "is marked or changes nothing" if self.silent_failures else "is marked"
        seen = "states are fully observed"
        if self.partial:
            seen = "states are partial, but each literal that they list is right"
        promises = [
            f"{seen}, actions are deterministic, and any failed step {failed}",
            f"preconditions are conjunctions of {parts}, universally quantified or not",
            f"each result has one antecedent, {shape} of at most n = {counted(self.n, 'literal')}",
            f"a literal lies under at most k = {counted(self.k, 'quantified variable')}; "
            "those of an effect appear in its result",
        ]
        for action, types in sorted(self.universal.items()):
            promises.append(f"{action} quantifies only over: {listed(types)}")
        for action, used in sorted(self.antecedents.items()):
            promises.append(f"the antecedents of {action} use only: {listed(used)}")
        if self.uniform:
            promises += [
                "each term fits its predicate, each quantified variable is used, and no type is "
                "tested",
                "equality appears only as a conjunct of a precondition",
            ]
        elif self.k == 0:
            promises.append(
                "in an action that quantifies over nothing, each term fits its predicate and no "
                "type is tested"
            )
        return [
            *promises,
            "no action adds and deletes one atom at once, or adds one that is ill-typed",
        ]


def listed(names: Collection[str]) -> str:
    """Return the names as text for a message, in order and with none twice."""
    return ", ".join(sorted(set(names))) or "nothing"
