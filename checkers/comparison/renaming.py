"""A correspondence between the names and places of two domains."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from consam.reference.logic import Atom, Formula, Literal, Variable, rewrite
from consam.reference.model import Action, Effect, Parameters, Signature, either, members

T = TypeVar("T")


class Partner(NamedTuple):
    name: str
    order: tuple[int | None, ...]
    """For each place, its position in the partner. A parameter may have none."""

    @property
    def in_order(self) -> bool:
        return self.order == tuple(range(len(self.order)))


@dataclass(frozen=True)
class Renaming:
    """From the words of one domain to those of another. What is not listed has no partner."""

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
        predicate, args = literal.atom.bind(self.constants)
        if partner := self.predicates.get(predicate):
            predicate, args = partner.name, reordered(args, partner)
        return Literal(Atom(predicate, args), literal.positive)

    def formula(self, formula: Formula) -> Formula:
        return rewrite(formula, self.literal, self.variable)

    def effect(self, effect: Effect) -> Effect:
        return Effect(
            self.literal(effect.result),
            self.formula(effect.antecedent),
            self.variables(effect.variables),
        )

    def action(self, action: Action) -> Action:
        """Its name and the order of its parameters stay."""
        effects = tuple(map(self.effect, action.effects))
        return Action(
            action.name,
            self.variables(action.parameters),
            self.formula(action.precondition),
            effects,
        )


def reordered(items: Sequence[T], partner: Partner) -> tuple[T, ...]:
    """A predicate's places, in its partner's order."""
    return tuple(items[partner.order.index(i)] for i in range(len(items)))


def by_name(ours: Signature, theirs: Signature, *, any_arity: bool = False) -> Renaming:
    """Each name that both use stands for itself, with its places in order."""

    def shared(
        one: Mapping[str, Parameters], two: Mapping[str, Parameters], loose: bool
    ) -> dict[str, Partner]:
        return {
            name: Partner(
                name, tuple(i if i < len(two[name]) else None for i in range(len(places)))
            )
            for name, places in one.items()
            if name in two and (loose or len(places) == len(two[name]))
        }

    return Renaming(
        {name: name for name in ours.types if name in theirs.types},
        {name: name for name in ours.constants if name in theirs.constants},
        shared(ours.predicates, theirs.predicates, False),
        shared(ours.actions, theirs.actions, any_arity),
    )


class Change(NamedTuple):
    """One line of a printed mapping."""

    kind: str
    model: str
    other: str


def changes(renaming: Renaming, ours: Signature, theirs: Signature) -> Iterator[Change]:
    """All that is renamed or reordered. `_` is a parameter that the model lacks."""
    for kind, names in (("type", renaming.types), ("constant", renaming.constants)):
        yield from (Change(kind, a, b) for a, b in sorted(names.items()) if a != b)
    for kind, partners, own, other in (
        ("predicate", renaming.predicates, ours.predicates, theirs.predicates),
        ("action", renaming.actions, ours.actions, theirs.actions),
    ):
        for name, (partner, order) in sorted(partners.items()):
            places = [variable.name for variable in own[name]]
            moved = [
                places[order.index(i)] if i in order else "_" for i in range(len(other[partner]))
            ]
            if (name, places) != (partner, moved):
                yield Change(kind, str(Atom(name, tuple(places))), str(Atom(partner, tuple(moved))))
