"""List what a verdict on all problems assumes, where the two domains declare different things."""

from collections.abc import Iterator
from typing import NamedTuple

from consam.checkers.pairing.renaming import reordered
from consam.checkers.pairing.sides import Side, members_in
from consam.checkers.pairing.usage import used_names
from consam.reference.logic import (
    TRUE,
    Formula,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    type_test,
)
from consam.reference.model import Domain, Objects, Signature


class Condition(NamedTuple):
    """Holds one thing that a verdict assumes, as it is printed and as the prover may use it."""

    sentence: str
    met: bool = True
    """It is false if a problem is given, and breaks the condition."""
    formula: Formula = TRUE
    """The prover may assume this on the strength of the condition."""
    unassumed: Formula = TRUE
    """The part that Z3 may not assume: actions on such objects would then be trivially safe."""
    waiver: str = ""
    """A claim does without the condition if it lists this name as waived."""

    def __str__(self) -> str:
        return self.sentence if self.met else f"{self.sentence} (not so in the problem given)"


class Party(NamedTuple):
    """Holds one of the two domains, with the name that a sentence calls it by."""

    name: str
    domain: Domain
    side: Side

    @property
    def constants(self) -> set[str]:
        """The constants that the domain itself declares, in the common words."""
        return {self.side.to_common.constants.get(c, c) for c in self.domain.signature.constants}

    @property
    def types(self) -> set[str]:
        return {self.side.to_common.type(t) for t in self.domain.signature.types}

    def members(self, own_type: str) -> set[str]:
        """Return the types, of either domain, whose objects have this type of the party's."""
        return members_in(self.side.merged, self.side.own, self.side.to_common, own_type)


def conditions(model: Party, other: Party) -> Iterator[Condition]:
    for one, two in ((model, other), (other, model)):
        yield from _on_lone_constants(one, two)
        yield from _on_lone_types(one, two)
    yield from on_the_only_type(model.side, {})
    types = model.side.to_common.types
    if "object" not in {*types, *types.values()}:
        shared = {"object"} | (model.types & other.types)
        yield from _on_hierarchies(model, other, shared)
        yield from _on_argument_types(model, other, shared)


def _on_lone_constants(one: Party, two: Party) -> Iterator[Condition]:
    """Say whether problems declare a constant of one side. Either way, a goal could tell."""
    for name in sorted(one.constants - two.constants):
        whose = f"a constant of the {one.name} only"
        if name in two.side.constants:
            sentence = f"every problem declares {name} - {one.side.common.constants[name]}, {whose}"
            yield Condition(sentence, waiver=name)
        else:
            yield Condition(f"no goal quantifies over {name}, {whose}, and no problem declares it")


def _on_lone_types(one: Party, two: Party) -> Iterator[Condition]:
    lone = sorted(one.types - {"object", *two.types, *two.side.to_common.types.values()})
    if lone:
        used = {one.side.to_common.type(t) for t in used_names(one.domain).types}
        yield Condition(
            f"no problem has an object of type {' or '.join(lone)}, which only the {one.name} has",
            formula=_only_constants(one.side.common, [t for t in lone if t not in used]),
            unassumed=_only_constants(one.side.common, [t for t in lone if t in used]),
            waiver=f"the types of the {one.name}",
        )


def _only_constants(common: Signature, types: list[str]) -> Formula:
    """State that no object but a constant is declared at exactly one of these types."""
    parts = []
    for type_ in types:
        is_constant = [equal("?o", c) for c, t in sorted(common.constants.items()) if t == type_]
        is_of_a_subtype = [type_test("?o", child) for child in common.children(type_)]
        parts.append(forall((Variable("?o", type_),), disjoin([*is_constant, *is_of_a_subtype])))
    return conjoin(parts)


def on_the_only_type(model: Side, objects: Objects) -> Iterator[Condition]:
    """Cover a mapping that pairs the one type of a domain with the `object` of an untyped one."""
    for ours, theirs in model.to_common.types.items():
        if ours == "object":
            others = model.common.below("object") - model.common.below(theirs)
            yield Condition(
                f"every object of a problem has the type {theirs}",
                met=others.isdisjoint(objects.values()),
                formula=_only_constants(model.common, sorted(others)),
            )
        elif theirs == "object":
            yield Condition(f"every object of a problem has the model's type {ours}")


def _on_hierarchies(model: Party, other: Party, shared: set[str]) -> Iterator[Condition]:
    """Rule out goals that quantify over a type whose objects differ between the two domains."""
    shared_constants = model.side.constants.keys() & other.side.constants.keys()

    def extent(party: Party, type_: str) -> tuple[set[str], set[str]]:
        below = party.side.own.below(type_)
        constants = {c for c in shared_constants if party.side.constants[c] in below}
        return party.members(type_) & shared, constants

    their_types = other.types
    paired = [pair for pair in model.side.to_common.types.items() if pair[1] in their_types]
    differing = [theirs for ours, theirs in paired if extent(model, ours) != extent(other, theirs)]
    if differing:
        listed = " or ".join(sorted(differing))
        yield Condition(f"no goal quantifies over the type {listed}, which differs between the two")


def _on_argument_types(model: Party, other: Party, shared: set[str]) -> Iterator[Condition]:
    """Rule out initial atoms that one domain could not read, though the proof covers them."""
    we_use, they_use = used_names(model.domain).predicates, used_names(other.domain).predicates
    narrower: dict[str, set[str]] = {model.name: set(), other.name: set()}
    for name, parameters in model.side.own.predicates.items():
        partner = model.side.to_common.predicates[name]
        their_parameters = other.side.own.predicates.get(partner.name)
        if their_parameters is None or not (name in we_use or partner.name in they_use):
            continue
        for a, b in zip(reordered(parameters, partner), their_parameters, strict=True):
            ours, theirs = model.members(a.type) & shared, other.members(b.type) & shared
            if theirs - ours:
                narrower[model.name].add(partner.name)
            if ours - theirs:
                narrower[other.name].add(partner.name)
    for name, predicates in narrower.items():
        if predicates:
            listed = " or ".join(sorted(predicates))
            yield Condition(
                f"each initial atom of {listed} fits the types that the {name} gives it"
            )
