"""What a verdict with no problem assumes of the problems that both domains can read."""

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
    """By the problem, if one is given."""
    formula: Formula = TRUE
    """What the prover may assume on the strength of it."""
    unassumed: Formula = TRUE
    """What else it says. To assume that too would hide the actions that need such objects."""
    waiver: str = ""
    """If the proof may not need it: the name by which a pairing is told to do without it."""

    def __str__(self) -> str:
        return self.sentence if self.met else f"{self.sentence} (not so in the problem given)"


class Party(NamedTuple):
    """One of the two domains, and what a sentence calls it."""

    name: str
    domain: Domain
    side: Side

    @property
    def constants(self) -> set[str]:
        """Those that it declares, in the common words."""
        return {self.side.words.constants.get(c, c) for c in self.domain.signature.constants}

    @property
    def types(self) -> set[str]:
        return {self.side.words.type(t) for t in self.domain.signature.types}


def conditions(model: Party, other: Party) -> Iterator[Condition]:
    for one, two in ((model, other), (other, model)):
        yield from _constants(one, two)
        yield from _types(one, two)
    yield from one_type(model.side, {})
    if "object" not in {*model.side.words.types, *model.side.words.types.values()}:
        yield from _hierarchies(model, other)
        yield from _places(model, other)


def _constants(one: Party, two: Party) -> Iterator[Condition]:
    """The other side has such an object only if a problem declares it. A goal can always tell."""
    for name in sorted(one.constants - two.constants):
        whose = f"a constant of the {one.name} only"
        if name in two.side.constants:
            sentence = f"every problem declares {name} - {one.side.common.constants[name]}, {whose}"
            yield Condition(sentence, waiver=name)
        else:
            yield Condition(f"no goal quantifies over {name}, {whose}, and no problem declares it")


def _types(one: Party, two: Party) -> Iterator[Condition]:
    paired = {"object", *two.types, *two.side.words.types.values()}
    if lone := sorted(one.types - paired):
        used = {one.side.words.type(t) for t in used_names(one.domain).types}
        yield Condition(
            f"no problem has an object of type {' or '.join(lone)}, which only the {one.name} has",
            formula=_only_constants(one.side.common, [t for t in lone if t not in used]),
            unassumed=_only_constants(one.side.common, [t for t in lone if t in used]),
            waiver=f"the types of the {one.name}",
        )


def _only_constants(common: Signature, types: list[str]) -> Formula:
    """No object but a constant is declared at exactly one of these types."""
    parts = []
    for type_ in types:
        named = (equal("?o", c) for c, t in sorted(common.constants.items()) if t == type_)
        below = (type_test("?o", child) for child in common.children(type_))
        parts.append(forall((Variable("?o", type_),), disjoin([*named, *below])))
    return conjoin(parts)


def one_type(model: Side, objects: Objects) -> Iterator[Condition]:
    """A mapping may pair the one type of a domain with the `object` of an untyped one."""
    for ours, theirs in model.words.types.items():
        if ours == "object":
            others = model.common.below("object") - model.common.below(theirs)
            yield Condition(
                f"every object of a problem has the type {theirs}",
                others.isdisjoint(objects.values()),
                _only_constants(model.common, sorted(others)),
            )
        elif theirs == "object":
            yield Condition(f"every object of a problem has the model's type {ours}")


def _shared_types(model: Party, other: Party) -> set[str]:
    return {"object"} | (model.types & other.types)


def _kinds(side: Side, type_: str) -> set[str]:
    """The types, of either domain, whose objects have this type of the side."""
    return members_in(side.merged, side.own, side.words, type_)


def _hierarchies(model: Party, other: Party) -> Iterator[Condition]:
    """A goal that quantifies over a type means what each domain makes of that type."""
    both = model.side.constants.keys() & other.side.constants.keys()
    shared, its_types = _shared_types(model, other), other.types

    def extent(side: Side, type_: str) -> tuple[set[str], set[str]]:
        below = side.own.below(type_)
        return _kinds(side, type_) & shared, {c for c in both if side.constants[c] in below}

    differing = sorted(
        theirs
        for ours, theirs in model.side.words.types.items()
        if theirs in its_types and extent(model.side, ours) != extent(other.side, theirs)
    )
    if differing:
        listed = " or ".join(differing)
        yield Condition(f"no goal quantifies over the type {listed}, which differs between the two")


def _places(model: Party, other: Party) -> Iterator[Condition]:
    """The proof covers the atoms that only one side declares, but the other could not read them."""
    words, declared = model.side.words, other.side.own.predicates
    used = used_names(model.domain).predicates, used_names(other.domain).predicates
    shared = _shared_types(model, other)
    narrower: dict[str, set[str]] = {model.name: set(), other.name: set()}
    for name, places in model.side.own.predicates.items():
        partner = words.predicates[name]
        if name not in used[0] and partner.name not in used[1]:
            continue  # no proof about the actions needs a condition on it
        for a, b in zip(reordered(places, partner), declared.get(partner.name, ()), strict=False):
            ours, theirs = _kinds(model.side, a.type) & shared, _kinds(other.side, b.type) & shared
            if theirs - ours:
                narrower[model.name].add(partner.name)
            if ours - theirs:
                narrower[other.name].add(partner.name)
    for name, predicates in narrower.items():
        if listed := " or ".join(sorted(predicates)):
            yield Condition(
                f"each initial atom of {listed} fits the types that the {name} gives it"
            )
