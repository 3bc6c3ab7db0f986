"""Represent Python's values in logic. A set is the condition for being a member of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import z3

from consam.proofs.translation import terms
from consam.proofs.translation.terms import NO, YES, Term, for_some


class UnknownCodeError(Exception):
    """The code does something that the translator has no meaning for."""

    location = ""


class Relation(NamedTuple):
    """Holds a formula, and the parameters for which a call substitutes its arguments."""

    parameters: tuple[Term, ...]
    formula: Term

    @staticmethod
    def over(sorts: list[Any], body: Callable[..., Term]) -> Relation:
        parameters = tuple(map(z3.FreshConst, sorts))
        return Relation(parameters, body(*parameters))

    def __call__(self, *args: Term) -> Term:
        return z3.substitute(self.formula, *zip(self.parameters, args, strict=True))


@dataclass(frozen=True)
class Set:
    """Stands for a set or a frozenset, whose members are terms of one sort."""

    sort: Any
    has: Any
    """From a term to the formula that it is a member."""
    frozen: bool = False
    shared: bool = False
    """It is mutable, and something else may hold it too."""
    state: Term | None = None
    """The state whose literals these are, if they are a state's."""
    only: Term | None = None
    """The one member, if it is written as `{member}`."""

    @staticmethod
    def of(sort: Any, has: Callable[[Term], Term]) -> Set:
        """Return a new set, which later changes to other sets do not touch."""
        return Set(sort, Relation.over([sort], has))

    @staticmethod
    def of_state(state: Term) -> Set:
        return Set(terms.LITERAL, lambda l: terms.true_in(state, l), frozen=True, state=state)

    def is_not_empty(self) -> Term:
        return terms.some(self.sort, self.has)

    def has_just_one(self) -> Term:
        def is_the_one(x: Term) -> Term:
            return terms.every(self.sort, lambda y: self.has(y) == (x == y))

        return terms.some(self.sort, is_the_one)


class Items(NamedTuple):
    """Stands for `item`, at each value of the variables that meets the condition."""

    variables: tuple[Term, ...]
    condition: Term
    item: Any

    def some(self, test: Callable[[Any], Term]) -> Term:
        return for_some(self.variables, z3.And(self.condition, test(self.item)))


@dataclass(eq=False)
class Bag:
    """Stands for a list, a tuple of unknown length or a generator, in no known order."""

    groups: list[Items]
    loops: int = 0
    """How many loops were running when it was made."""
    is_list: bool = False
    is_generator: bool = False
    """It is empty once it has been read, so it may go only where it is read just once."""

    def some(self, test: Callable[[Any], Term]) -> Term:
        return z3.Or([NO, *(group.some(test) for group in self.groups)])

    def every(self, test: Callable[[Any], Term]) -> Term:
        return z3.Not(self.some(lambda item: z3.Not(test(item))))


@dataclass(eq=False)
class Table:
    """Stands for a dictionary of sets or of actions. A relation's first parameters are a key.

    `keys` holds of the keys that are there. A set is kept as `members`, and an action as
    `permits` and `fires`.
    """

    relations: dict[str, Relation] = field(default_factory=dict)

    def store(self, name: str, key: tuple[Term, ...], value: Relation, condition: Term) -> None:
        """Give the relation this value at this key, where the condition holds."""
        old = self.relations.get(name, lambda *_: NO)

        def new(*args: Term) -> Term:
            is_the_key = [arg == part for arg, part in zip(args, key, strict=False)]
            return z3.If(z3.And(condition, *is_the_key), value(*args[len(key) :]), old(*args))

        self.relations[name] = Relation.over([t.sort() for t in (*key, *value.parameters)], new)


class Record(NamedTuple):
    """Stands for a named tuple."""

    fields: dict[str, Any]


class Given(NamedTuple):
    """Stands for an argument that the code may only pass on."""

    name: str


class Size(NamedTuple):
    """Stands for the `len` of a set."""

    of: Set


class Cnf(NamedTuple):
    """Stands for a formula in conjunctive normal form, by its truth in the state `NOW`."""

    truth: Term


class Conjunction(NamedTuple):
    """Stands for a conjunction, by the set of its literals."""

    literals: Set


class Formula(NamedTuple):
    """Stands for any formula, by its truth in the state `NOW`."""

    truth: Term


class Effect(NamedTuple):
    """Stands for an effect, by its result and whether it fires in the state `NOW`."""

    result: Term
    fires: Term


class Action(NamedTuple):
    """Stands for an action, by whether it applies in the state `NOW`, and which results fire."""

    name: Term
    permits: Term
    fires: Relation


def is_term(value: Any, sort: Any = None) -> bool:
    return bool(z3.is_expr(value)) and (sort is None or value.sort() == sort)


def require(condition: object, what: str) -> None:
    """Refuse the code, as doing `what`, unless the condition is true."""
    if not condition:
        raise UnknownCodeError(what)


def as_condition(value: Any) -> Term:
    """Return the formula that Python takes the value for true."""
    if isinstance(value, Set):
        return value.is_not_empty()
    require(is_term(value, terms.BOOL), "the truth of such a value")
    return value


def as_bag(value: Any) -> Bag:
    """Return what iterating over a value gives."""
    if isinstance(value, Table):
        value = keys_of(value)
    if isinstance(value, Set):
        member = z3.FreshConst(value.sort)
        return Bag([Items((member,), value.has(member), member)])
    if type(value) is tuple:
        return Bag([Items((), YES, item) for item in value])
    require(isinstance(value, Bag), "iterating over such a value")
    bag: Bag = value
    return bag


def keys_of(table: Table) -> Set:
    keys = table.relations.get("keys")
    if keys is None or len(keys.parameters) != 1:
        raise UnknownCodeError("iterating over such a dictionary")
    return Set(keys.parameters[0].sort(), keys)


def as_set(group: Items) -> Set:
    require(is_term(group.item), "a set of such values")
    if len(group.variables) == 1 and z3.eq(group.item, group.variables[0]):
        return Set(group.item.sort(), Relation(group.variables, group.condition))
    return Set.of(group.item.sort(), lambda x: group.some(lambda item: item == x))
