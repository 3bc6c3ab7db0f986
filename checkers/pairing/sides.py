"""Restate one domain over the objects and types of both, with no change to what it means.

Each of its variables goes on ranging over just the objects that this domain gives that type.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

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


def members_in(merged: Signature, own: Signature, to_common: Renaming, type_: str) -> set[str]:
    """Return the types of `merged` whose objects have this type of `own`.

    An object of a type that `own` lacks counts as an object of that type's parents.
    """
    own_names = _own_type_names(to_common)
    below = own.below(type_)

    def is_member(merged_type: str) -> bool:
        own_name = own_names.get(merged_type)
        if own_name == "object" or own_name in own.types:
            return own_name in below
        return any(map(is_member, merged.types[merged_type]))

    return set(filter(is_member, merged.below("object")))


def _own_type_names(to_common: Renaming) -> dict[str, str]:
    return {"object": "object"} | {common: own for own, common in to_common.types.items()}


class _Range(NamedTuple):
    """Describes the objects of one of a side's types, as a common type with some exceptions."""

    type: str
    further_constants: list[str]
    missing_constants: list[str]


class Side:
    """Translates the formulas and actions of one domain into the common words and types."""

    def __init__(
        self,
        own: Signature,
        to_common: Renaming,
        constants: Mapping[str, str],
        merged: Signature,
        common: Signature,
    ) -> None:
        self.own = own
        self.to_common = to_common
        self.constants = constants
        """The constants of `common` that this side has, each with the side's own type."""
        self.merged = merged
        """It has the type hierarchies of both domains."""
        self.common = common
        """It is `merged`, but with a flat hierarchy if those of the two domains disagree."""
        self._ranges: dict[str, _Range] = {}

    def variables(self, variables: Parameters) -> tuple[Parameters, Formula]:
        """Give the variables common types, and a test that keeps each to the side's own objects."""
        restated = []
        tests: list[Formula] = []
        for name, own_type in variables:
            type_, further, missing = self._range(own_type)
            tests += [~equal(name, constant) for constant in missing]
            if further:
                tests.append(disjoin([type_test(name, type_), *(equal(name, c) for c in further)]))
                type_ = self.common.union([type_, *(self.common.constants[c] for c in further)])
            restated.append(Variable(name, type_))
        return tuple(restated), conjoin(tests)

    def _range(self, own_type: str) -> _Range:
        if own_type not in self._ranges:
            type_ = self.common.union(members_in(self.merged, self.own, self.to_common, own_type))
            ours = {c for c, t in self.constants.items() if t in self.own.below(own_type)}
            common = {c for c, t in self.common.constants.items() if self.common.fits(t, type_)}
            self._ranges[own_type] = _Range(type_, sorted(ours - common), sorted(common - ours))
        return self._ranges[own_type]

    def formula(self, formula: Formula) -> Formula:
        literal, comparison = self.to_common.literal, self.to_common.comparison
        return fold(formula, literal, conjoin, disjoin, self._for_all, self._for_some, comparison)

    def _for_all(self, variables: Parameters, body: Formula) -> Formula:
        variables, are_own = self.variables(variables)
        return forall(variables, disjoin([negate(are_own), body]))

    def _for_some(self, variables: Parameters, body: Formula) -> Formula:
        variables, are_own = self.variables(variables)
        return exists(variables, conjoin([are_own, body]))

    def effect(self, effect: Effect) -> Effect:
        variables, are_own = self.variables(effect.variables)
        antecedent = conjoin([are_own, self.formula(effect.antecedent)])
        return Effect(self.to_common.literal(effect.result), antecedent, variables)

    def update(self, update: Update) -> Update:
        variables, are_own = self.variables(update.variables)
        antecedent = conjoin([are_own, self.formula(update.antecedent)])
        renamed = update.bind(self.to_common.constants)
        return replace(renamed, antecedent=antecedent, variables=variables)

    def action(self, action: Action) -> Action:
        """Translate an action, keeping its name and the order of its parameters."""
        parameters, are_own = self.variables(action.parameters)
        return Action(
            action.name,
            parameters,
            conjoin([are_own, self.formula(action.precondition)]),
            tuple(map(self.effect, action.effects)),
            tuple(map(self.update, action.updates)),
            self.formula(action.well_defined),
        )

    def definition(self, definition: Definition) -> Definition:
        parameters, are_own = self.variables(definition.parameters)
        return Definition(parameters, conjoin([are_own, self.formula(definition.formula)]))


def two_sides(
    ours: Signature,
    theirs: Signature,
    to_common: Renaming,
    problem_objects: Objects | None,
    waived: Collection[str],
) -> tuple[Side, Side]:
    """Make the sides of the model and of the other domain, whose words are the common ones.

    A side has a constant of the other one only if the problem declares it. With no problem, each
    constant counts as declared, unless its condition is waived.
    """
    our_constants = {to_common.constants[c]: type_ for c, type_ in ours.constants.items()}
    constants = {c: to_common.type(type_) for c, type_ in our_constants.items()}
    constants |= theirs.constants
    declared = problem_objects
    if declared is None:
        declared = {name: type_ for name, type_ in constants.items() if name not in waived}
    for name in (our_constants.keys() - theirs.constants.keys()) & declared.keys():
        constants[name] = declared[name]

    our_types = {to_common.type(t): tuple(map(to_common.type, up)) for t, up in ours.types.items()}
    our_types.pop("object", None)
    merged = replace(theirs, types=our_types | dict(theirs.types), constants=constants)
    identity = Renaming({type_: type_ for type_ in theirs.types})
    common = merged
    are_the_same = ours.types == theirs.types and to_common.types == identity.types
    if not (are_the_same or _hierarchies_agree(merged, ours, to_common)):
        common = replace(merged, types=dict.fromkeys(merged.types, ("object",)))

    def side(own: Signature, renaming: Renaming, own_constants: Objects) -> Side:
        own_names = _own_type_names(renaming)
        lent = [c for c in constants if c not in own_constants and declared.get(c) in own_names]
        lent_types = {name: own_names[declared[name]] for name in lent}
        return Side(own, renaming, lent_types | dict(own_constants), merged, common)

    return side(ours, to_common, our_constants), side(theirs, identity, theirs.constants)


def _hierarchies_agree(merged: Signature, ours: Signature, to_common: Renaming) -> bool:
    """Tell whether each type of the model is a union of whole types of `merged`."""
    for type_ in ours.types:
        members = members_in(merged, ours, to_common, type_)
        if "object" not in members and members != merged.below(merged.union(members)):
            return False
    return True
