"""Encode what an action of the model does in a view, whatever other objects the world has.

A quantifier ranges over the view's objects and one stranger, which stands for all the others. What
the stranger adds to a formula is a free bit, unless the formula's equalities settle it. So every
world gives some values to the free bits under which each formula here has its true value.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from consam.checkers.certifier.circuit import (
    FALSE,
    Circuit,
    Term,
    all_of,
    any_of,
    constant,
    negation,
)
from consam.checkers.certifier.promise import NotCertifiedError
from consam.checkers.certifier.views import Pattern, argument, further_objects, uses_all
from consam.reference.logic import And, Atom, Binding, Exists, Forall, Formula, Literal, Or
from consam.reference.model import Action, Effect, Objects, Signature

STRANGER = "<a stranger>"
"""Some object that is none of the known ones. Two strangers may or may not be one object."""
ANY_OBJECT = "<any object>"


class KnownObjects:
    """Holds some distinct objects with their exact types, in a world that may have more."""

    def __init__(self, signature: Signature, objects: Objects) -> None:
        self.signature = signature
        self.objects = {**signature.constants, **objects}

    def of_type(self, type_: str) -> list[str]:
        exact_types = self.signature.below(type_)
        return [name for name, exact in self.objects.items() if exact in exact_types]

    def is_well_typed(self, atom: Atom) -> bool:
        pairs = zip(atom.args, self.signature.predicates[atom.predicate], strict=True)
        return all(self.objects[name] in self.signature.below(p.type) for name, p in pairs)

    def may_be(self, value: bool, formula: Formula, binding: Binding) -> bool:
        """Return False only if equalities show that the formula has this value in no world."""
        match formula:
            case Literal(atom, positive):
                if atom.predicate != "=":
                    return True
                left, right = atom.bind(binding).args
                if ANY_OBJECT in (left, right) or left == right == STRANGER:
                    return True
                return ((left == right) == positive) == value
            case And(parts) | Or(parts):
                one_is_enough = isinstance(formula, Or) == value
                answers = (self.may_be(value, part, binding) for part in parts)
                return any(answers) if one_is_enough else all(answers)
            case Forall((), body) | Exists((), body):
                return self.may_be(value, body, binding)
            case Forall((first, *rest), body) | Exists((first, *rest), body):
                one_is_enough = isinstance(formula, Exists) == value
                names = self.of_type(first.type) + ([STRANGER] if one_is_enough else [])
                inner = type(formula)(tuple(rest), body)
                answers = (self.may_be(value, inner, {**binding, first.name: o}) for o in names)
                return any(answers) if one_is_enough else all(answers)
        raise NotCertifiedError(f"the certifier does not cover {formula}")


def patterns_of(action: Action, signature: Signature) -> Iterator[Pattern]:
    """Yield every pattern of the action, seen or not, but those that the model surely forbids."""

    def extensions(prefix: Pattern) -> Iterator[Pattern]:
        known = _objects_of(prefix, signature)
        if not known.may_be(True, action.precondition, _arguments(action, prefix)):
            return
        position = len(prefix.objects)
        if position == len(action.parameters):
            yield prefix
            return
        declared = action.parameters[position].type
        options = [(name, known.objects[name]) for name in known.of_type(declared)]
        options += [(argument(position), exact) for exact in sorted(signature.below(declared))]
        for name, exact in options:
            longer = Pattern(action.name, (*prefix.objects, name), (*prefix.types, exact))
            yield from extensions(longer)

    return extensions(Pattern(action.name, (), ()))


def possible_effects(action: Action, pattern: Pattern, signature: Signature) -> list[Effect]:
    """Return the effects of the action, but those that surely never fire in this pattern."""
    known, arguments = _objects_of(pattern, signature), _arguments(action, pattern)
    possible = []
    for effect in action.effects:
        variables = dict.fromkeys(dict(effect.variables), ANY_OBJECT)
        if len(variables) != len(effect.variables):
            raise NotCertifiedError(f"an effect of {action.name} has two variables of one name")
        if known.may_be(True, effect.antecedent, arguments | variables):
            possible.append(effect)
    return possible


def reach_of(action: Action, pattern: Pattern, signature: Signature) -> set[tuple[str, ...]]:
    """Return the types of the further objects in each atom that the action may change."""
    known, arguments = _objects_of(pattern, signature), _arguments(action, pattern)
    reach = set()
    for effect in action.effects:
        binding = arguments | dict.fromkeys(dict(effect.variables), ANY_OBJECT)
        in_result = [v for v in effect.variables if v.name in effect.result.atom.args]
        for size in range(len(in_result) + 1):
            for chosen in combinations(in_result, size):
                strangers = dict.fromkeys(dict(chosen), STRANGER)
                if known.may_be(True, effect.antecedent, binding | strangers):
                    for types in product(*(signature.below(v.type) for v in chosen)):
                        reach.add(tuple(sorted(types)))
    return reach


def _objects_of(
    pattern: Pattern, signature: Signature, further: tuple[str, ...] = ()
) -> KnownObjects:
    arguments = dict(zip(pattern.objects, pattern.types, strict=True))
    return KnownObjects(signature, arguments | further_objects(further))


def _arguments(action: Action, prefix: Pattern) -> dict[str, str]:
    """Bind the parameters to the objects of a pattern, which may leave the last ones open."""
    names = [parameter.name for parameter in action.parameters]
    return dict.fromkeys(names, ANY_OBJECT) | dict(zip(names, prefix.objects, strict=False))


class ModelAction:
    """Encodes one action of the model, in any state of one view."""

    def __init__(
        self,
        action: Action,
        signature: Signature,
        pattern: Pattern,
        further: tuple[str, ...],
        circuit: Circuit,
    ) -> None:
        self._known = _objects_of(pattern, signature, further)
        self._arguments = _arguments(action, pattern)
        self._circuit = circuit
        self._state: dict[Atom, Term] = {}
        self.strangers_exist = circuit.bit("the world has objects outside the view")
        self.permits = self._truth(action.precondition, self._arguments)
        self._causes = self._causes_by_result(action.effects, further)

    def now(self, atom: Atom) -> Term:
        """Return the atom's truth before the action. An ill-typed atom is false."""
        if atom not in self._state:
            is_well_typed = self._known.is_well_typed(atom)
            self._state[atom] = self._circuit.bit(str(atom)) if is_well_typed else FALSE
        return self._state[atom]

    def affected(self) -> set[Atom]:
        """Return the atoms that an effect names here, and that use every further object."""
        return {result.atom for result in self._causes}

    def after(self, atom: Atom) -> Term:
        """Return the truth, after the action, of an atom that uses every further object."""
        added = any_of(self._causes.get(Literal(atom, True), ()))
        deleted = any_of(self._causes.get(Literal(atom, False), ()))
        return any_of([added, all_of([self.now(atom), negation(deleted)])])

    def _causes_by_result(
        self, effects: Sequence[Effect], further: tuple[str, ...]
    ) -> dict[Literal, list[Term]]:
        causes = defaultdict(list)
        for effect in effects:
            in_result = [v for v in effect.variables if v.name in effect.result.atom.args]
            others = tuple(v for v in effect.variables if v not in in_result)
            for names in product(*(self._known.of_type(v.type) for v in in_result)):
                binding = self._arguments | dict(zip(dict(in_result), names, strict=True))
                result = effect.result.bind(binding)
                if uses_all(result.atom, further):
                    causes[result].append(self._truth(Exists(others, effect.antecedent), binding))
        return causes

    def _truth(self, formula: Formula, binding: Binding) -> Term:
        match formula:
            case Literal(atom, positive):
                ground = atom.bind(binding)
                if ground.predicate == "=":
                    return constant((ground.args[0] == ground.args[1]) == positive)
                return self.now(ground) if positive else negation(self.now(ground))
            case And(parts):
                return all_of(self._truth(part, binding) for part in parts)
            case Or(parts):
                return any_of(self._truth(part, binding) for part in parts)
            case Forall((), body) | Exists((), body):
                return self._truth(body, binding)
            case Forall((first, *rest), body) | Exists((first, *rest), body):
                inner = type(formula)(tuple(rest), body)
                names = self._known.of_type(first.type)
                instances = [self._truth(inner, {**binding, first.name: name}) for name in names]
                at_stranger = {**binding, first.name: STRANGER}
                if isinstance(formula, Exists):
                    return any_of([*instances, self._some_stranger(True, inner, at_stranger)])
                counterexample = self._some_stranger(False, inner, at_stranger)
                return all_of([*instances, negation(counterexample)])
        raise NotCertifiedError(f"the certifier does not cover {formula}")

    def _some_stranger(self, value: bool, formula: Formula, binding: Binding) -> Term:
        """Return whether some object outside the view gives the formula this value."""
        if not self._known.may_be(value, formula, binding):
            return FALSE
        return all_of([self.strangers_exist, self._circuit.bit()])
