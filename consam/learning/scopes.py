"""Arrange the parameter-bound literals of an action, so that no two name one grounded literal.

A *pattern* fixes which arguments of a call are one object, and which are constants. A *scope* adds
quantified variables, which stand for distinct objects that are neither arguments nor constants.
Within a scope the action is, in effect, a grounded one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product
from math import comb, prod
from operator import getitem
from typing import NamedTuple

from consam.learning.refusals import TooManyAtoms
from consam.learning.settings import Settings
from consam.reference.logic import Atom, Binding, Literal, Literals, Variable, fresh
from consam.reference.model import Call, Objects, Parameters, Signature

UNKNOWN = 2
"""This stands in a row of truth values for an atom that was not observed."""

MAX_ATOMS = 200_000
"""The most parameter-bound atoms in one pattern, over all of its scopes."""


class Pattern(NamedTuple):
    """Says which arguments of a call are one object, which are constants, and of what types."""

    action: str
    terms: tuple[str, ...]
    """For each parameter, the constant or the first parameter that has the same object."""
    types: tuple[str, ...]
    """For each parameter, its object's own type if that matters, and otherwise nothing."""


class PatternFinder:
    """Sorts calls into patterns."""

    def __init__(self, signature: Signature, settings: Settings) -> None:
        self.signature = signature
        # An argument's own type decides which quantifiers reach it, and which atoms can hold of it.
        self.type_matters = {
            action: [_type_matters(action, p.type, signature, settings) for p in parameters]
            for action, parameters in signature.actions.items()
        }

    def pattern_of(self, call: Call, objects: Objects) -> Pattern:
        action, args = call
        constants = self.signature.constants
        parameters = self.signature.actions[action]
        terms = [arg if arg in constants else parameters[args.index(arg)].name for arg in args]
        pairs = zip(args, self.type_matters[action], strict=True)
        types = [objects[arg] if matters else "" for arg, matters in pairs]
        return Pattern(action, tuple(terms), tuple(types))


def _type_matters(action: str, type_: str, signature: Signature, settings: Settings) -> bool:
    """Tell whether calls must be told apart by the exact type of an argument of this type."""
    if not settings.tells_types(action) or len(signature.below(type_)) == 1:
        return False
    if not settings.uniform:
        return True
    wanted = {p.type for parameters in signature.predicates.values() for p in parameters}
    quantified = signature.below(type_).intersection(settings.variable_types(action, signature))
    return any(signature.fits(own, other) for own in quantified for other in wanted)


@dataclass(frozen=True, eq=False)
class Scope:
    """Holds some quantified variables, and the atoms over them and the terms of a pattern."""

    variables: Parameters
    """Each ranges over the objects declared at exactly its type."""
    atoms: tuple[Atom, ...]
    result_atoms: frozenset[Atom]
    """The atoms that use every variable. Any other belongs to a smaller scope."""

    @cached_property
    def literals(self) -> Literals:
        """These are the scope's atoms, each with both signs."""
        return frozenset(Literal(a, sign) for a in self.atoms for sign in (False, True))

    @cached_property
    def results(self) -> Literals:
        """These are the literals that an effect of this scope may cause."""
        return frozenset(Literal(a, sign) for a in self.result_atoms for sign in (False, True))

    @cached_property
    def index(self) -> dict[Atom, int]:
        """This maps each atom to its index in a row, which has a truth value for each atom."""
        return {atom: i for i, atom in enumerate(self.atoms)}

    @cached_property
    def _signs(self) -> list[tuple[Literal, Literal, None]]:
        return [(Literal(atom, False), Literal(atom, True), None) for atom in self.atoms]

    def true_in(self, row: bytes) -> Literals:
        """Return the literals that are known to hold in a row."""
        return frozenset(filter(None, map(getitem, self._signs, row)))

    def tuples(self, objects: Objects) -> list[tuple[str, ...]]:
        """Return the distinct objects that the variables may stand for, with the arguments."""
        pools = [[o for o, type_ in objects.items() if type_ == v.type] for v in self.variables]
        return [choice for choice in product(*pools) if len(set(choice)) == len(choice)]


class Vocabulary:
    """Holds the terms and scopes of one pattern."""

    def __init__(self, pattern: Pattern, signature: Signature, settings: Settings) -> None:
        self.pattern = pattern
        self.signature = signature
        self.parameters = signature.actions[pattern.action]
        self.positions: dict[str, int] = {}
        """The terms that stand for arguments, with the position of each in a call."""
        self.types = dict(signature.constants)
        """Every term but the quantified variables, with its type."""
        self.aliases: dict[Variable, str] = {}
        """Variables that equal a parameter and have a narrower type, so as to fit more atoms."""
        for position, parameter in enumerate(self.parameters):
            if pattern.terms[position] == parameter.name:
                self._add_argument(position, parameter)
        self.scopes = {tuple(v.type for v in s.variables): s for s in self._scopes(settings)}
        """The scopes, by the types of their variables. The first has none."""

    def _add_argument(self, position: int, parameter: Variable) -> None:
        """Add the term for an argument: its parameter, or an alias if its type is narrower."""
        name, type_ = parameter
        for term, other, own in zip(
            self.pattern.terms, self.parameters, self.pattern.types, strict=True
        ):
            if term == parameter.name:
                type_ = self.signature.common(type_, own or other.type)
        if type_ != parameter.type:
            label = "member" if "(" in type_ else type_  # An `(either ...)` type has no name.
            name = self.fresh(f"{name}-as-{label}")
            self.aliases[Variable(name, type_)] = parameter.name
        self.positions[name], self.types[name] = position, type_

    def fresh(self, name: str, *also_taken: str) -> str:
        """Return a name like this one that no parameter or term has."""
        return fresh(name, {*dict(self.parameters), *self.types, *also_taken})

    def _scopes(self, settings: Settings) -> Iterator[Scope]:
        """Yield each scope, the smallest first.

        A scope with no atom counts too, as a precondition may forbid its objects. With `uniform`
        it may not.
        """
        types = settings.variable_types(self.pattern.action, self.signature)
        k = settings.variable_count(self.pattern.action) if types else 0
        atoms = comb(len(types) + k, k) * max(k, 1)
        for size in range(k + 1):
            for chosen in combinations_with_replacement(types, size):
                names: list[str] = []
                for type_ in chosen:
                    wanted = "?other" if type_ == "object" else f"?{type_}"
                    names.append(self.fresh(wanted, *names))
                variables = tuple(map(Variable, names, chosen))
                options = self._options(variables)
                atoms += sum(prod(map(len, terms)) for terms in options.values())
                if atoms > MAX_ATOMS:
                    raise TooManyAtoms(
                        f"{self.pattern.action} can name over {MAX_ATOMS:,} atoms, the limit"
                    )
                scope = _scope(variables, options)
                if not settings.uniform or _can_use_its_variables(scope, settings):
                    yield scope

    def _options(self, variables: Parameters) -> dict[str, list[list[str]]]:
        """Return the terms that fit each parameter of each predicate."""
        terms = sorted({**self.types, **dict(variables)}.items())
        return {
            name: [[t for t, own in terms if self.signature.fits(own, p.type)] for p in parameters]
            for name, parameters in sorted(self.signature.predicates.items())
        }

    def binding(self, call: Call) -> dict[str, str]:
        """Return the object of each term that stands for an argument of the call."""
        return {term: call.args[position] for term, position in self.positions.items()}

    def bindings(self, call: Call, objects: Objects) -> Iterator[tuple[Scope, dict[str, str]]]:
        """Yield each scope, with each way to bind its variables besides the call's arguments."""
        arguments = self.binding(call)
        taken = {*call.args, *self.signature.constants}
        others = {name: type_ for name, type_ in objects.items() if name not in taken}
        for scope in self.scopes.values():
            for chosen in scope.tuples(others):
                yield scope, arguments | dict(zip(dict(scope.variables), chosen, strict=True))

    def name(self, atom: Atom, binding: Binding, objects: Objects) -> Atom | None:
        """Return the one result atom that grounds to this atom, if there is one."""
        terms = {object_: term for term, object_ in binding.items()}
        unnamed = (o for o in atom.args if o not in terms and o not in self.signature.constants)
        others = sorted(dict.fromkeys(unnamed), key=objects.__getitem__)
        scope = self.scopes.get(tuple(objects[other] for other in others))
        if scope is None:
            return None
        terms.update(zip(others, dict(scope.variables), strict=True))
        named = atom.bind(terms)
        return named if named in scope.result_atoms else None


def _scope(variables: Parameters, options: Mapping[str, list[list[str]]]) -> Scope:
    """Return the scope with these variables. `options` has the terms that fit each predicate."""
    types = dict(variables)
    atoms = [Atom(p, args) for p, terms in options.items() for args in product(*terms)]

    def is_result(atom: Atom) -> bool:
        # Variables of one type must come in order, or two atoms would name one grounded atom.
        used = dict.fromkeys(term for term in atom.args if term in types)
        return sorted(used, key=types.__getitem__) == list(types)

    return Scope(variables, tuple(atoms), frozenset(filter(is_result, atoms)))


def _can_use_its_variables(scope: Scope, settings: Settings) -> bool:
    """Tell whether one literal can use all the variables, or else a longer clause can."""
    if scope.result_atoms or not scope.variables:
        return True
    used = {term for atom in scope.atoms for term in atom.args}
    return settings.clauses > 1 and used.issuperset(dict(scope.variables))
