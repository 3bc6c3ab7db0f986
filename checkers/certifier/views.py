"""List the views: finitely many small worlds, in which all that a real action does can be seen.

A view has the constants, the arguments of a call, and a few further objects. Within the promise,
each instance of a real clause or effect lies in one view, and is the same wherever that view fits.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from consam.checkers.certifier.promise import Promise
from consam.reference.logic import Atom
from consam.reference.model import Call, Objects, Signature


def argument(position: int) -> str:
    """Name the object at this position of a call. No PDDL name has a space, so none can clash."""
    return f"<argument {position + 1}>"


def further_object(position: int) -> str:
    """Name an object of a view that is neither an argument nor a constant."""
    return f"<object {position + 1}>"


class Pattern(NamedTuple):
    """Says of a call all that is not in the state: its equalities, constants and exact types."""

    action: str
    objects: tuple[str, ...]
    """Each is a constant, or the `argument` at which that object first appears."""
    types: tuple[str, ...]


class Family(NamedTuple):
    """Stands for all the patterns in which the real action has the same clauses and effects."""

    action: str
    terms: tuple[str, ...]
    """The name of each argument in the atoms of the family."""
    types: tuple[frozenset[str], ...]
    """The exact types that each argument may have."""
    is_schema: bool
    """It covers several patterns under `uniform`, by treating repeated arguments as copies."""


class View(NamedTuple):
    """Holds a family of calls, and the types of some objects beyond their arguments."""

    family: Family
    further: tuple[str, ...]
    """The exact types of the further objects, in sorted order."""


def pattern_of(call: Call, objects: Objects, constants: Objects) -> Pattern:
    names = (arg if arg in constants else argument(call.args.index(arg)) for arg in call.args)
    return Pattern(call.action, tuple(names), tuple(objects[arg] for arg in call.args))


def by_argument(objects: tuple[str, ...]) -> dict[str, str]:
    """Map the name of each argument to the object at its position."""
    return {argument(position): name for position, name in enumerate(objects)}


def further_objects(types: tuple[str, ...]) -> dict[str, str]:
    """Name the further objects of a view, and give the type of each."""
    return {further_object(position): type_ for position, type_ in enumerate(types)}


def uses_all(atom: Atom, further: tuple[str, ...]) -> bool:
    return all(name in atom.args for name in further_objects(further))


class Vocabulary:
    """Lists the families, views and atoms that the promise allows the real domain."""

    def __init__(self, signature: Signature, promise: Promise) -> None:
        self.signature = signature
        self.promise = promise
        self.families = cache(self._families)
        self.views = cache(self._views)
        self.atoms = cache(self._atoms)
        self.results = cache(self._results)

    def _families(self, pattern: Pattern) -> list[Family]:
        """Return the pattern's own family; and with `uniform`, that of its schema after it."""
        parameters = self.signature.actions[pattern.action]
        types = tuple(
            frozenset([exact])
            if self._exact_type_matters(pattern.action, parameter.type)
            else self.signature.below(parameter.type)
            for parameter, exact in zip(parameters, pattern.types, strict=True)
        )
        own = Family(pattern.action, pattern.objects, types, is_schema=False)
        if not self.promise.uniform:
            return [own]
        copies = tuple(by_argument(pattern.objects))
        return [own, Family(pattern.action, copies, types, is_schema=True)]

    def _exact_type_matters(self, action: str, declared: str) -> bool:
        """Tell whether the real action may depend on the exact type of an argument.

        With `uniform`, a type shows only through a variable that reaches the argument.
        """
        if not self.promise.uniform:
            return self.promise.may_depend_on_subtypes(action)
        reached = self.signature.below(declared).intersection(self._quantified_types(action))
        parameters = (p for of_one in self.signature.predicates.values() for p in of_one)
        return any(reached & self.signature.below(parameter.type) for parameter in parameters)

    def _quantified_types(self, action: str) -> list[str]:
        named = self.promise.quantified_types(action)
        return sorted({exact for type_ in named for exact in self.signature.below(type_)})

    def _views(self, family: Family) -> list[View]:
        """Return each view of the family in which the real action may have a clause or effect."""
        return [view for view in self._views_up_to_k(family) if self._can_use_its_objects(view)]

    def _views_up_to_k(self, family: Family) -> Iterator[View]:
        types = self._quantified_types(family.action)
        choose = combinations if self.promise.paper else combinations_with_replacement
        for size in range(self.promise.most_variables(family.action) + 1):
            for further in choose(types, size):
                yield View(family, further)

    def _can_use_its_objects(self, view: View) -> bool:
        if not self.promise.uses_every_variable:
            return True
        atoms = [self.atoms(view)[index] for index in self.in_clauses(view)]
        used = {name for atom in atoms for name in atom.args}
        return used.issuperset(further_objects(view.further))

    def _atoms(self, view: View) -> list[Atom]:
        """Return the well-typed atoms of the view. A row has a truth value for each, in order."""
        exact = {**self.signature.constants, **further_objects(view.further)}
        possible = {name: frozenset([type_]) for name, type_ in exact.items()}
        for term, types in zip(view.family.terms, view.family.types, strict=True):
            possible[term] = possible.get(term, types) & types

        def fitting(type_: str) -> list[str]:
            return [name for name in possible if possible[name] <= self.signature.below(type_)]

        return [
            Atom(predicate, args)
            for predicate, parameters in self.signature.predicates.items()
            for args in product(*(fitting(parameter.type) for parameter in parameters))
        ]

    def _results(self, view: View) -> dict[Atom, int]:
        """Index the atoms that use every further object. Any other changes in a smaller view."""
        atoms = enumerate(self.atoms(view))
        return {atom: index for index, atom in atoms if uses_all(atom, view.further)}

    def in_clauses(self, view: View) -> list[int]:
        """Return the indices of the atoms that a real clause of the view may have."""
        if self.promise.uses_every_variable and self.promise.clauses == 1:
            return list(self.results(view).values())
        return list(range(len(self.atoms(view))))
