"""Domains and problems as plain data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from consam.reference.logic import FALSE, TRUE, Atom, Formula, Literal, Variable, predicates_in

State = frozenset[Atom]
"""The atoms that are true. All others are false."""

Objects = Mapping[str, str]
"""The type at which each object is declared."""

Parameters = tuple[Variable, ...]

Hierarchy = Mapping[str, tuple[str, ...]]
"""The parents of each type but `object`."""


def either(types: Sequence[str]) -> str:
    """The name of the union of some types."""
    names = sorted(set(types))
    return names[0] if len(names) == 1 else f"(either {' '.join(names)})"


def members(type_: str) -> list[str]:
    """The types in a union, or the type itself."""
    return type_[1:-1].split()[1:] if type_.startswith("(") else [type_]


class Definition(NamedTuple):
    """A derived predicate holds of just the objects that fit `parameters` and meet `formula`."""

    parameters: Parameters
    formula: Formula


@dataclass(frozen=True)
class Signature:
    """What a domain declares: all that the learner is told."""

    name: str
    types: Hierarchy
    constants: Objects
    predicates: Mapping[str, Parameters]
    actions: Mapping[str, Parameters]
    functions: Mapping[str, Parameters] = field(default_factory=dict)
    """Cost functions. They are kept for output and have no meaning here."""
    derived: Mapping[str, Definition | None] = field(default_factory=dict)
    """Formulas have these expanded, so they matter for goals alone. None is past our reading."""
    loose: frozenset[str] = field(default=frozenset(), compare=False)
    """The predicates of which some effect may add an ill-typed atom. A state may have those."""
    _below: dict[str, frozenset[str]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {}
        for child, parents in sorted(self.types.items()):
            for parent in parents:
                children.setdefault(parent, []).append(child)
        return children

    def children(self, type_: str) -> list[str]:
        return self._children.get(type_, [])

    def below(self, type_: str) -> frozenset[str]:
        """The types at which an object of this type may be declared."""
        if type_ not in self._below:
            found: set[str] = set()
            todo = members(type_)
            while todo:
                found.update(todo)
                todo = list({child for t in todo for child in self.children(t)} - found)
            self._below[type_] = frozenset(found)
        return self._below[type_]

    def fits(self, type_: str, wanted: str) -> bool:
        """Is every object of `type_` also a `wanted`?"""
        return type_ == wanted or self.below(type_) <= self.below(wanted)

    def overlap(self, one: str, other: str) -> bool:
        """Can one object have both types?"""
        return not self.below(one).isdisjoint(self.below(other))

    def common(self, one: str, other: str) -> str:
        """The type of the objects that have both types."""
        return self.union(self.below(one) & self.below(other))

    def union(self, types: Iterable[str]) -> str:
        """The type of the objects that have any of these. Equal sets of objects get one name."""
        names = {name for type_ in types for name in members(type_)}
        covered = self.below(either([child for name in names for child in self.children(name)]))
        return either(sorted(names - covered))


@dataclass(frozen=True)
class Effect:
    """For all `variables`: if `antecedent` holds before the action, `result` holds after it."""

    result: Literal
    antecedent: Formula = TRUE
    variables: Parameters = ()


@dataclass(frozen=True)
class Action:
    name: str
    parameters: Parameters
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()

    def formulas(self) -> list[Formula]:
        return [self.precondition, *(f for e in self.effects for f in (e.antecedent, e.result))]

    def predicates(self) -> set[str]:
        """Those that it tests or changes."""
        return predicates_in(*self.formulas())


@dataclass(frozen=True)
class Domain:
    """An action model."""

    signature: Signature
    actions: Mapping[str, Action]

    def loose_adds(self) -> Iterator[tuple[Action, Effect, Variable, Variable]]:
        """Each variable of an add that may not fit its place, with that place."""
        for action in self.actions.values():
            for effect in (effect for effect in action.effects if effect.result.positive):
                types, (predicate, terms) = (
                    dict(action.parameters + effect.variables),
                    effect.result.atom,
                )
                for term, place in zip(terms, self.signature.predicates[predicate], strict=True):
                    if term in types and not self.signature.fits(types[term], place.type):
                        yield action, effect, Variable(term, types[term]), place

    def changing_predicates(self) -> set[str]:
        return {e.result.atom.predicate for a in self.actions.values() for e in a.effects}

    def completed(self) -> Domain:
        """The same model, in which each declared action that it left out never applies."""
        never = {name: Action(name, ps, FALSE) for name, ps in self.signature.actions.items()}
        return Domain(self.signature, {**never, **self.actions})


@dataclass(frozen=True)
class Problem:
    name: str
    objects: Objects
    """The domain's constants included."""
    init: State
    goal: Formula = TRUE


class Call(NamedTuple):
    """A grounded action."""

    action: str
    args: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"({' '.join((self.action, *self.args))})"
