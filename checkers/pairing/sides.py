"""Restate one domain over the objects of both, with no change to what it means.

Each of its variables goes on ranging over just the objects that this domain gives that type.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from consam.checkers.pairing.renaming import Renaming
from consam.reference.logic import (
    Formula,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    fold,
    forall,
    negate,
    type_test,
)
from consam.reference.model import (
    Action,
    Definition,
    Effect,
    Objects,
    Parameters,
    Signature,
    Update,
)


def members_in(merged: Signature, own: Signature, words: Renaming, type_: str) -> set[str]:
    """The types of `merged` whose objects have this type of `own`.

    An object of a type that `own` lacks counts as one of that type's parents.
    """
    partners = {"object": "object"} | {theirs: ours for ours, theirs in words.types.items()}
    below = own.below(type_)

    def is_member(kind: str) -> bool:
        if kind in partners and (partners[kind] == "object" or partners[kind] in own.types):
            return partners[kind] in below
        return any(map(is_member, merged.types[kind]))

    return set(filter(is_member, merged.below("object")))


class Side:
    """Translates the formulas and actions of one domain into the common words and types."""

    def __init__(
        self,
        own: Signature,
        words: Renaming,
        constants: Mapping[str, str],
        merged: Signature,
        common: Signature,
    ) -> None:
        """`constants` are those of `common` that this side has, each with the side's own type.

        `merged` has the hierarchies of both. `common` is that too, or flat if the two disagree.
        """
        self.own, self.words, self.constants = own, words, constants
        self.merged, self.common = merged, common
        self._ranges: dict[str, tuple[str, list[str], list[str]]] = {}

    def variables(self, variables: Parameters) -> tuple[Parameters, Formula]:
        """The variables with common types, and the test that keeps each to its own objects."""
        restated, tests = [], list[Formula]()
        for name, own_type in variables:
            type_, further, fewer = self._range(own_type)
            tests += [~equal(name, constant) for constant in fewer]
            if further:
                tests.append(disjoin([type_test(name, type_), *(equal(name, c) for c in further)]))
                type_ = self.common.union([type_, *(self.common.constants[c] for c in further)])
            restated.append(Variable(name, type_))
        return tuple(restated), conjoin(tests)

    def _range(self, own_type: str) -> tuple[str, list[str], list[str]]:
        """A common type; the constants that the side's type has beyond it; and those it lacks."""
        if own_type not in self._ranges:
            type_ = self.common.union(members_in(self.merged, self.own, self.words, own_type))
            ours = {c for c, t in self.constants.items() if t in self.own.below(own_type)}
            common = {c for c, t in self.common.constants.items() if self.common.fits(t, type_)}
            self._ranges[own_type] = type_, sorted(ours - common), sorted(common - ours)
        return self._ranges[own_type]

    def formula(self, formula: Formula) -> Formula:
        words = self.words
        return fold(
            formula,
            words.literal,
            conjoin,
            disjoin,
            self._for_all,
            self._for_some,
            words.comparison,
        )

    def _for_all(self, variables: Parameters, body: Formula) -> Formula:
        variables, own = self.variables(variables)
        return forall(variables, disjoin([negate(own), body]))

    def _for_some(self, variables: Parameters, body: Formula) -> Formula:
        variables, own = self.variables(variables)
        return exists(variables, conjoin([own, body]))

    def effect(self, effect: Effect) -> Effect:
        variables, own = self.variables(effect.variables)
        antecedent = conjoin([own, self.formula(effect.antecedent)])
        return Effect(self.words.literal(effect.result), antecedent, variables)

    def update(self, update: Update) -> Update:
        variables, own = self.variables(update.variables)
        antecedent = conjoin([own, self.formula(update.antecedent)])
        return replace(
            update.bind(self.words.constants), antecedent=antecedent, variables=variables
        )

    def action(self, action: Action) -> Action:
        """Translate an action, keeping its name and the order of its parameters."""
        parameters, own = self.variables(action.parameters)
        return replace(
            action,
            parameters=parameters,
            precondition=conjoin([own, self.formula(action.precondition)]),
            effects=tuple(map(self.effect, action.effects)),
            updates=tuple(map(self.update, action.updates)),
            well_defined=self.formula(action.well_defined),
        )

    def definition(self, definition: Definition) -> Definition:
        parameters, own = self.variables(definition.parameters)
        return Definition(parameters, conjoin([own, self.formula(definition.formula)]))


def two_sides(
    ours: Signature,
    theirs: Signature,
    words: Renaming,
    stated: Objects | None,
    withheld: Collection[str],
) -> tuple[Side, Side]:
    """`stated` are a problem's own objects. With no problem, all constants count as stated but
    those that are `withheld`.
    """
    same = Renaming({type_: type_ for type_ in theirs.types})
    lone = {words.type(t): tuple(map(words.type, above)) for t, above in ours.types.items()}
    lone.pop("object", None)
    mine = {words.constants[c]: type_ for c, type_ in ours.constants.items()}
    constants = {c: words.type(type_) for c, type_ in mine.items()} | dict(theirs.constants)
    lent = {name: type_ for name, type_ in constants.items() if name not in withheld}
    declared = lent if stated is None else stated
    constants |= {c: declared[c] for c in (mine.keys() - theirs.constants.keys()) & declared.keys()}
    merged = replace(theirs, types=lone | dict(theirs.types), constants=constants)

    def side_constants(own: Signature, words: Renaming, has: Objects) -> dict[str, str]:
        known = {"object": "object"} | {b: a for a, b in words.types.items()}
        lent = (c for c in constants if c not in has and declared.get(c) in known)
        return {c: known[declared[c]] for c in lent} | dict(has)

    agree = ours.types == theirs.types and words.types == same.types
    agree = agree or all(
        "object" in (kinds := members_in(merged, ours, words, t))
        or kinds == merged.below(merged.union(kinds))
        for t in ours.types
    )
    common = merged if agree else replace(merged, types=dict.fromkeys(merged.types, ("object",)))
    return (
        Side(ours, words, side_constants(ours, words, mine), merged, common),
        Side(theirs, same, side_constants(theirs, same, theirs.constants), merged, common),
    )
