"""Define what PDDL means: truth, applicability and the next state."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from consam.reference.arithmetic import MAX_DIGITS, OPERATORS, RELATIONS, Fluent, Values, evaluate
from consam.reference.errors import HugeNumberError
from consam.reference.logic import (
    And,
    Atom,
    Binding,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    tested_type,
)
from consam.reference.model import (
    UPDATE_OPERATORS,
    Action,
    Call,
    Domain,
    Objects,
    Parameters,
    Signature,
    State,
    Update,
    values_in,
    with_values,
)

_LARGEST = 10**MAX_DIGITS


class World:
    """A world is a set of typed objects, over which formulas and actions have a meaning."""

    def __init__(self, signature: Signature, objects: Objects) -> None:
        self.signature = signature
        self.objects = {**signature.constants, **objects}
        self._of_type: dict[str, list[str]] = {}

    def of_type(self, type_: str) -> list[str]:
        if type_ not in self._of_type:
            self._of_type[type_] = sorted(o for o in self.objects if self.has_type(o, type_))
        return self._of_type[type_]

    def has_type(self, object_: str, type_: str) -> bool:
        return object_ in self.objects and self.signature.fits(self.objects[object_], type_)

    def tuples(self, variables: Parameters) -> Iterator[tuple[str, ...]]:
        return product(*(self.of_type(variable.type) for variable in variables))

    def bindings(self, variables: Parameters, outer: Binding) -> Iterator[Binding]:
        """Yield every way to extend `outer` to the variables."""
        names = [variable.name for variable in variables]
        for objects in self.tuples(variables):
            yield {**outer, **dict(zip(names, objects, strict=True))}

    def atoms(self) -> list[Atom]:
        """List every well-typed ground atom."""
        predicates = sorted(self.signature.predicates.items())
        return [Atom(name, args) for name, places in predicates for args in self.tuples(places)]

    def holds(self, formula: Formula, state: State, binding: Binding) -> bool:
        if isinstance(formula, Literal):
            (predicate, terms), positive = formula
            args = tuple(map(binding.get, terms, terms))
            true = args[0] == args[1] if predicate == "=" else (predicate, args) in state
            return true == positive
        match formula:
            case And(parts):
                return all(self.holds(part, state, binding) for part in parts)
            case Or(parts):
                return any(self.holds(part, state, binding) for part in parts)
            case Comparison(relation, left, right, positive):
                one = evaluate(left, values_in(state), binding)
                other = evaluate(right, values_in(state), binding)
                true = one is not None and other is not None and RELATIONS[relation](one, other)
                return true == positive
            case _ if test := tested_type(formula):  # as below, with no search of the objects
                term, type_ = test
                return self.has_type(binding.get(term, term), type_) == isinstance(formula, Exists)
            case Forall(variables, body):
                return all(self.holds(body, state, b) for b in self.bindings(variables, binding))
            case Exists(variables, body):
                return any(self.holds(body, state, b) for b in self.bindings(variables, binding))

    def permits(self, action: Action, args: tuple[str, ...], state: State) -> bool:
        if not all(map(self.has_type, args, (p.type for p in action.parameters))):
            return False
        binding = bind(action, args)
        if not self.holds(action.precondition, state, binding):
            return False
        return self.holds(action.well_defined, state, binding)

    def successor(self, action: Action, args: tuple[str, ...], state: State) -> State:
        """Return the state after the action's effects. An add beats a delete."""
        results = [
            effect.result.bind(binding)
            for effect in action.effects
            for binding in self.bindings(effect.variables, bind(action, args))
            if self.holds(effect.antecedent, state, binding)
        ]
        adds = {result.atom for result in results if result.positive}
        deletes = {result.atom for result in results if not result.positive}
        atoms = (state - deletes) | adds
        return with_values(atoms, self._next_values(action, args, state))

    def firing_updates(
        self, action: Action, args: tuple[str, ...], state: State
    ) -> Iterator[tuple[Update, Binding]]:
        """Yield each instance of an update whose antecedent holds."""
        for update in action.updates:
            for binding in self.bindings(update.variables, bind(action, args)):
                if self.holds(update.antecedent, state, binding):
                    yield update, binding

    def _next_values(self, action: Action, args: tuple[str, ...], state: State) -> Values:
        """Apply the updates. Each reads the old state, but increases and decreases add up."""
        old = values_in(state)
        if not action.updates:
            return old
        new = dict(old)
        for update, binding in self.firing_updates(action, args, state):
            fluent = update.fluent.bind(binding)
            value = evaluate(update.amount, old, binding)
            if value is None:
                raise ValueError(f"{action.name} is not well defined in this state")
            if update.kind != "assign":
                operand = new[fluent] if update.is_additive else old[fluent]
                value = OPERATORS[UPDATE_OPERATORS[update.kind]](operand, value)
            _require_within_limit(fluent, value)
            new[fluent] = value
        return new

    def outcome(self, domain: Domain, call: Call, state: State) -> State | None:
        """Return the next state, or None where the domain does not permit the call."""
        action = domain.actions.get(call.action)
        if action is None or not self.permits(action, call.args, state):
            return None
        return self.successor(action, call.args, state)


def _require_within_limit(fluent: Fluent, value: Fraction) -> None:
    if max(abs(value.numerator), value.denominator) > _LARGEST:
        cause = f"as an exact fraction, {fluent} is past the limit of {MAX_DIGITS:,} digits"
        raise HugeNumberError(cause)


def bind(action: Action, args: tuple[str, ...]) -> dict[str, str]:
    return {parameter.name: arg for parameter, arg in zip(action.parameters, args, strict=True)}
