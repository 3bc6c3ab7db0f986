"""Define domains and problems, as plain data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from consam.reference.arithmetic import (
    Binding,
    Expression,
    Fluent,
    Values,
    as_text,
    bind_expression,
    fluents_in,
)
from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    functions_in,
    predicates_in,
    quantified_in,
    substitute,
    terms_in,
    type_test,
)

State = frozenset[Atom]
"""The atoms that are true. All others are false."""


class NumericState(frozenset[Atom]):
    """A state in which some fluents have a value. Build one with `with_values`.

    As a set it holds the true atoms alone, so the set operators give a state with no values.
    """

    values: Values

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NumericState):
            return False
        return self.values == other.values and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((super().__hash__(), frozenset(self.values.items())))

    def __reduce__(self) -> tuple[object, ...]:
        return with_values, (list(self), self.values)


def with_values(atoms: Iterable[Atom], values: Values) -> State:
    """Return the state in which just these atoms are true, and just these fluents are defined."""
    if not values:
        return frozenset(atoms)
    state = NumericState(atoms)
    state.values = values
    return state


def values_in(state: State) -> Values:
    return state.values if isinstance(state, NumericState) else {}


Objects = Mapping[str, str]
"""The type at which each object is declared."""

Parameters = tuple[Variable, ...]

Hierarchy = Mapping[str, tuple[str, ...]]
"""The parents of each type but `object`."""


def either(types: Sequence[str]) -> str:
    """Return the name of the union of some types."""
    names = sorted(set(types))
    return names[0] if len(names) == 1 else f"(either {' '.join(names)})"


def members(type_: str) -> list[str]:
    """Return the types in a union, or the type itself."""
    return type_[1:-1].split()[1:] if type_.startswith("(") else [type_]


class Definition(NamedTuple):
    """A derived predicate holds of just the objects that fit `parameters` and meet `formula`."""

    parameters: Parameters
    formula: Formula

    def applied_to(self, terms: Sequence[str]) -> Formula:
        """State that the derived predicate holds of these terms."""
        pairs = list(zip(self.parameters, terms, strict=True))
        typed = [type_test(term, p.type) for p, term in pairs if p.type != "object"]
        return conjoin([*typed, substitute(self.formula, {p.name: term for p, term in pairs})])


@dataclass(frozen=True)
class Signature:
    """A signature is what a domain declares, which is all that the learner is told."""

    name: str
    types: Hierarchy
    constants: Objects
    predicates: Mapping[str, Parameters]
    actions: Mapping[str, Parameters]
    functions: Mapping[str, Parameters] = field(default_factory=dict)
    """The numeric functions. Unless the signature is `numeric`, they are kept only for output."""
    derived: Mapping[str, Definition | None] = field(default_factory=dict)
    """The derived predicates. Actions have them expanded, so they matter for goals alone. The
    definition is None if it is recursive or has a fault."""
    ill_typed: frozenset[str] = field(default=frozenset(), compare=False)
    """The predicates of which some effect may add an ill-typed atom. A state may have those."""
    numeric: bool = False
    """States give values to the functions, and actions may test and update them."""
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
        """Return the types at which an object of this type may be declared."""
        if type_ not in self._below:
            found: set[str] = set()
            todo = members(type_)
            while todo:
                found.update(todo)
                todo = list({child for t in todo for child in self.children(t)} - found)
            self._below[type_] = frozenset(found)
        return self._below[type_]

    def fits(self, type_: str, wanted: str) -> bool:
        """Tell whether every object of `type_` is also a `wanted`."""
        return type_ == wanted or self.below(type_) <= self.below(wanted)

    def overlap(self, one: str, other: str) -> bool:
        """Tell whether one object can have both types."""
        return not self.below(one).isdisjoint(self.below(other))

    def common(self, one: str, other: str) -> str:
        """Return the type of the objects that have both types."""
        return self.union(self.below(one) & self.below(other))

    def union(self, types: Iterable[str]) -> str:
        """Return the type of the objects that have any of these types, in its one spelling."""
        names = {name for type_ in types for name in members(type_)}
        covered = self.below(either([child for name in names for child in self.children(name)]))
        return either(sorted(names - covered))


@dataclass(frozen=True)
class Effect:
    """For all `variables`: if `antecedent` holds before the action, `result` holds after it."""

    result: Literal
    antecedent: Formula = TRUE
    variables: Parameters = ()


UPDATE_OPERATORS = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}
"""How each kind of update but `assign` combines the fluent's value with the amount."""

UPDATE_KINDS = ("assign", *UPDATE_OPERATORS)


@dataclass(frozen=True)
class Update:
    """For all `variables`: if `antecedent` holds before the action, `fluent` gets a new value."""

    kind: str
    fluent: Fluent
    amount: Expression
    antecedent: Formula = TRUE
    variables: Parameters = ()

    @property
    def is_additive(self) -> bool:
        return self.kind in ("increase", "decrease")

    @property
    def is_unbounded(self) -> bool:
        """It has an instance for each of any number of objects, all on the same fluent."""
        return any(variable.name not in self.fluent.args for variable in self.variables)

    def bind(self, binding: Binding) -> Update:
        """Replace terms, including the names of the update's own variables."""
        return Update(
            self.kind,
            self.fluent.bind(binding),
            bind_expression(self.amount, binding),
            substitute(self.antecedent, binding),
            tuple(Variable(binding.get(name, name), type_) for name, type_ in self.variables),
        )

    def terms(self) -> set[str]:
        arguments = (fluent.args for fluent in fluents_in(self.fluent, self.amount))
        return terms_in(self.antecedent).union(*arguments)

    def __str__(self) -> str:
        return f"({self.kind} {self.fluent} {as_text(self.amount)})"


def by_function(updates: Iterable[Update]) -> dict[str, list[Update]]:
    """Group the updates by the function that they change, and keep their order."""
    groups: dict[str, list[Update]] = {}
    for update in updates:
        groups.setdefault(update.fluent.function, []).append(update)
    return groups


@dataclass(frozen=True)
class Action:
    """An action schema applies where it is well defined and its precondition holds."""

    name: str
    parameters: Parameters
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()
    updates: tuple[Update, ...] = ()
    well_defined: Formula = TRUE
    """Where its comparisons and updates have a meaning: see `well_definedness.py`."""

    def formulas(self) -> list[Formula]:
        """List its conditions and its results."""
        formulas = [self.precondition, self.well_defined]
        for effect in self.effects:
            formulas += [effect.antecedent, effect.result]
        return formulas + [update.antecedent for update in self.updates]

    def predicates(self) -> set[str]:
        """Return the predicates that the action tests or changes."""
        return predicates_in(*self.formulas())

    def functions(self) -> set[str]:
        """Return the functions that the action reads or updates."""
        read = fluents_in(*(update.amount for update in self.updates))
        functions = functions_in(*self.formulas()) | self.updated_functions()
        return functions | {fluent.function for fluent in read}

    def updated_functions(self) -> set[str]:
        return {update.fluent.function for update in self.updates}

    def terms(self) -> set[str]:
        """Return the constants and the variables that stand as arguments anywhere in it."""
        return terms_in(*self.formulas()).union(*(update.terms() for update in self.updates))

    def variables(self) -> list[Variable]:
        """List its parameters and all of its quantified variables."""
        variables = [*self.parameters, *quantified_in(*self.formulas())]
        variables += [variable for effect in self.effects for variable in effect.variables]
        return variables + [variable for update in self.updates for variable in update.variables]


@dataclass(frozen=True)
class Domain:
    """An action model."""

    signature: Signature
    actions: Mapping[str, Action]

    def changing_predicates(self) -> set[str]:
        return {e.result.atom.predicate for a in self.actions.values() for e in a.effects}

    def completed(self) -> Domain:
        """Return the model with each declared action that it left out, as never applicable."""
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
