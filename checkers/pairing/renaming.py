"""Define a correspondence between the names and the argument orders of two domains."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from consam.reference.errors import DisagreementError
from consam.reference.logic import Atom, Comparison, Formula, Literal, Variable, fresh
from consam.reference.model import Parameters, Signature, either, members

T = TypeVar("T")


class Partner(NamedTuple):
    """Names the predicate or the action of the other domain that one of the model stands for."""

    name: str
    order: tuple[int | None, ...]
    """The position of each argument in the partner. An action's parameter may have none."""

    def require_fit(self, action: str, own: Parameters, partners: Parameters) -> None:
        """Raise unless each of the action's parameters has its own position here, or none."""
        paired = [position for position in self.order if position is not None]
        distinct_and_in_range = set(paired) & set(range(len(partners)))
        if len(self.order) != len(own) or len(distinct_and_in_range) < len(paired):
            raise DisagreementError(f"the mapping does not pair the parameters of {action}")


@dataclass(frozen=True)
class Renaming:
    """Maps the words of one domain to those of another. What is not listed has no partner."""

    types: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    predicates: Mapping[str, Partner] = field(default_factory=dict)
    actions: Mapping[str, Partner] = field(default_factory=dict)

    def type(self, type_: str) -> str:
        return either([m for name in members(type_) for m in members(self.types.get(name, name))])

    def variable(self, variable: Variable) -> Variable:
        return Variable(variable.name, self.type(variable.type))

    def variables(self, variables: Parameters) -> Parameters:
        return tuple(map(self.variable, variables))

    def literal(self, literal: Literal) -> Literal:
        atom = literal.atom.bind(self.constants)
        if partner := self.predicates.get(atom.predicate):
            atom = Atom(partner.name, reordered(atom.args, partner))
        return Literal(atom, literal.positive)

    def comparison(self, comparison: Comparison) -> Formula:
        return comparison.bind(self.constants)

    def require_one_to_one(self, own: Signature, other: Signature) -> None:
        """Raise unless this pairs declared words, each with a partner of its own."""
        predicates = {name: partner.name for name, partner in self.predicates.items()}
        actions = {name: partner.name for name, partner in self.actions.items()}
        for pairs, ours, theirs in (
            (self.types, {"object", *own.types}, {"object", *other.types}),
            (self.constants, own.constants, other.constants),
            (predicates, own.predicates, other.predicates),
            (actions, own.actions, other.actions),
        ):
            partners = set(pairs.values())
            if len(partners) < len(pairs) or not (
                pairs.keys() <= {*ours} and partners <= {*theirs}
            ):
                raise DisagreementError("the mapping does not pair declared names one to one")
        for name, (partner, order) in self.predicates.items():
            arity = len(other.predicates[partner])
            is_permutation = len(order) == arity and set(order) == set(range(arity))
            if len(own.predicates[name]) != arity or not is_permutation:
                raise DisagreementError(f"the mapping does not pair the arguments of {name}")
        for name, action in self.actions.items():
            action.require_fit(name, own.actions[name], other.actions[action.name])

    def total(self, own: Signature, other: Signature, suffix: str) -> Renaming:
        """Add each word with no partner. It gets the suffix if the other has that word too."""

        def unpaired(
            names: Collection[str], paired: Collection[str], taken: Collection[str]
        ) -> dict[str, str]:
            lone = (name for name in names if name not in paired)
            return {n: fresh(n + suffix, {*taken, *names}) if n in taken else n for n in lone}

        predicates = unpaired(own.predicates, self.predicates, {*other.predicates, *other.derived})
        actions = unpaired(own.actions, self.actions, other.actions)
        return Renaming(
            unpaired(own.types, self.types, other.types) | dict(self.types),
            unpaired(own.constants, self.constants, other.constants) | dict(self.constants),
            {a: Partner(b, tuple(range(len(own.predicates[a])))) for a, b in predicates.items()}
            | dict(self.predicates),
            {a: Partner(b, ()) for a, b in actions.items()} | dict(self.actions),
        )


def reordered(items: Sequence[T], partner: Partner) -> tuple[T, ...]:
    """Put a predicate's arguments in its partner's order."""
    return tuple(items[partner.order.index(i)] for i in range(len(items)))


def in_order(own: Parameters, other: Parameters) -> tuple[int | None, ...]:
    """Pair parameters by position, as far as the other has any."""
    return tuple(i if i < len(other) else None for i in range(len(own)))


def by_name(ours: Signature, theirs: Signature) -> Renaming:
    """Pair each name with itself, if both domains declare it with as many arguments."""

    def shared(one: Mapping[str, Parameters], two: Mapping[str, Parameters]) -> dict[str, Partner]:
        alike = (name for name in one if name in two and len(one[name]) == len(two[name]))
        return {name: Partner(name, in_order(one[name], two[name])) for name in alike}

    return Renaming(
        {name: name for name in ours.types if name in theirs.types},
        {name: name for name in ours.constants if name in theirs.constants},
        shared(ours.predicates, theirs.predicates),
        shared(ours.actions, theirs.actions),
    )
