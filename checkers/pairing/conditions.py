"""What must be true of a problem for two domains to read it alike."""

from collections.abc import Iterator
from typing import NamedTuple

from consam.checkers.pairing.alike import used_names
from consam.checkers.pairing.renaming import reordered
from consam.checkers.pairing.sides import Side, members_in
from consam.formats.pddl_reader import ProblemReading
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    literals_in,
    type_test,
)
from consam.reference.model import Domain, Problem, Signature, State
from consam.reference.semantics import World


class Condition(NamedTuple):
    sentence: str
    met: bool = True
    """By the problem, if one is given."""
    formula: Formula = TRUE
    """What the prover may assume on the strength of it."""
    unassumed: Formula = TRUE
    """What else it says. To assume that too would hide the actions that need such objects."""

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


def conditions(model: Party, other: Party, problem: ProblemReading | None) -> Iterator[Condition]:
    for one, two in ((model, other), (other, model)):
        yield from _constants(one, two, problem)
        yield from _types(one, two, problem)
        yield from _derived(one, two, problem)
    yield from _one_type(model.side, problem)
    yield from _places(model, other, problem)


def _constants(one: Party, two: Party, problem: ProblemReading | None) -> Iterator[Condition]:
    for name in sorted(one.constants - two.constants):
        type_ = one.side.common.constants[name]
        if type_ == "object" or type_ in two.types | {*two.side.words.types.values()}:
            sentence = f"every problem declares {name} - {type_}, a constant of the {one.name} only"
            yield Condition(sentence, not problem or problem.own_objects.get(name) == type_)
        elif not problem:  # a problem's own goal is compared directly
            yield Condition(f"no goal quantifies over {name}, a constant of the {one.name} only")


def _types(one: Party, two: Party, problem: ProblemReading | None) -> Iterator[Condition]:
    paired = {"object", *two.types, *two.side.words.types.values()}
    if lone := sorted(one.types - paired):
        used = {one.side.words.type(t) for t in used_names(one.domain)[1]}
        yield Condition(
            f"no problem has an object of type {' or '.join(lone)}, which only the {one.name} has",
            not problem or set(problem.own_objects.values()).isdisjoint(lone),
            _only_constants(one.side.common, [type_ for type_ in lone if type_ not in used]),
            _only_constants(one.side.common, [type_ for type_ in lone if type_ in used]),
        )


def _only_constants(common: Signature, types: list[str]) -> Formula:
    """No object but a constant is declared at exactly one of these types."""
    parts = []
    for type_ in types:
        named = (equal("?o", c) for c, t in sorted(common.constants.items()) if t == type_)
        below = (type_test("?o", child) for child in common.children(type_))
        parts.append(forall((Variable("?o", type_),), disjoin([*named, *below])))
    return conjoin(parts)


def _one_type(model: Side, problem: ProblemReading | None) -> Iterator[Condition]:
    """A mapping may pair the one type of a domain with the `object` of an untyped one."""
    for ours, theirs in model.words.types.items():
        if ours == "object":
            declared = problem.own_objects.values() if problem else ()
            yield Condition(
                f"every object of a problem has the type {theirs}",
                all(model.common.fits(type_, theirs) for type_ in declared),
                _only_constants(
                    model.common, sorted(model.common.below("object") - model.common.below(theirs))
                ),
            )
        elif theirs == "object":
            yield Condition(f"every object of a problem has the model's type {ours}")


def _places(model: Party, other: Party, problem: ProblemReading | None) -> Iterator[Condition]:
    """The proof covers the atoms that only one side declares, but the other could not read them."""
    words, declared = model.side.words, other.side.own.predicates
    if "object" in {*words.types, *words.types.values()}:  # then every object has the one type
        return
    shared = {"object"} | (model.types & other.types)

    def kinds(side: Side, place: Variable) -> set[str]:
        return members_in(side.merged, side.own, side.words, place.type) & shared

    narrower: dict[str, set[str]] = {model.name: set(), other.name: set()}
    for name, places in model.side.own.predicates.items():
        partner = words.predicates[name]
        for a, b in zip(reordered(places, partner), declared.get(partner.name, ()), strict=False):
            ours, theirs = kinds(model.side, a), kinds(other.side, b)
            if theirs - ours:
                narrower[model.name].add(partner.name)
            if ours - theirs:
                narrower[other.name].add(partner.name)
    for name, predicates in narrower.items():
        if listed := " or ".join(sorted(predicates)):
            broken = problem and name == model.name and any(_ill_typed(model, problem.problem))
            sentence = f"each initial atom of {listed} fits the types that the {name} gives it"
            yield Condition(sentence, not broken)


def _derived(one: Party, two: Party, problem: ProblemReading | None) -> Iterator[Condition]:
    theirs = two.domain.signature
    for name in sorted(one.domain.signature.derived.keys() - {*theirs.derived, *theirs.predicates}):
        sentence = f"no goal uses the derived predicate {name}, which only the {one.name} defines"
        yield Condition(sentence, not problem or name not in problem.goal_predicates)


def unreadable(model: Party, other: Party, problem: ProblemReading) -> Iterator[str]:
    """Why the model could not read the problem, even in its own words."""
    for condition in (
        *_types(other, model, problem),
        *_derived(other, model, problem),
        *_one_type(model.side, problem),
    ):
        if not condition.met:
            yield f"it breaks the condition that {condition.sentence}"
    atoms = [*problem.problem.init, *(lit.atom for lit in literals_in(problem.problem.goal))]
    declared = {partner.name for partner in model.side.words.predicates.values()} | {"="}
    for name in sorted({atom.predicate for atom in atoms} - declared):
        yield f"it uses the predicate {name}, which only the {other.name} declares"
    named = {term for atom in atoms for term in atom.args}
    for name in sorted((named & other.constants) - model.side.constants.keys()):
        yield f"it names {name}, a constant of the {other.name} only; declare it under :objects too"
    for atom in _ill_typed(model, problem.problem):
        yield f"{atom} does not fit the {model.name}'s types"
    for name in sorted(model.constants & problem.own_objects.keys()):
        if problem.own_objects[name] not in (
            "object",
            model.side.words.type(model.side.constants[name]),
        ):
            yield f"it declares the {model.name}'s constant {name} with another type"


def _ill_typed(model: Party, problem: Problem) -> Iterator[Atom]:
    """The atoms of the initial state that the model's declarations shut out."""
    side, world = model.side, World(model.side.common, problem.objects)
    tests = {}
    for name, places in side.own.predicates.items():
        variables, own = side.variables(places)
        tests[side.words.predicates[name].name] = (
            reordered(variables, side.words.predicates[name]),
            own,
        )
    for atom in sorted(atom for atom in problem.init if atom.predicate in tests):
        variables, own = tests[atom.predicate]
        typed = all(map(world.has_type, atom.args, (variable.type for variable in variables)))
        if not typed or not world.holds(
            own, State(), dict(zip(dict(variables), atom.args, strict=True))
        ):
            yield atom
