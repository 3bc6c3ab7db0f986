"""Encode a state of a small universe, known or unknown, so that formulas become propositional."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

from consam.proofs.support.circuit import NO, YES, Circuit, both, every, implies, no, some
from consam.reference.logic import And, Atom, Binding, Exists, Forall, Formula, Literal, Or
from consam.reference.model import Action, Objects, Parameters, Signature, State


class SymbolicState:
    """Holds a formula, as SMT-LIB text, for each atom's truth and each object's type."""

    def __init__(
        self, signature: Signature, kinds: Mapping[str, Mapping[str, str]], circuit: Circuit
    ) -> None:
        """Take `kinds`, which says of each object and type whether it is declared at that type."""
        self.signature = signature
        self.circuit = circuit
        self._is_a = {
            (o, type_): circuit.named(
                some(own.get(kind, NO) for kind in sorted(signature.below(type_)))
            )
            for o, own in kinds.items()
            for type_ in sorted(signature.below("object"))
        }
        self.objects = list(kinds)
        self.atoms: dict[Atom, str] = {}

    @staticmethod
    def known(
        signature: Signature, objects: Objects, state: State, circuit: Circuit
    ) -> "SymbolicState":
        world = SymbolicState(signature, {o: {type_: YES} for o, type_ in objects.items()}, circuit)
        world.atoms = dict.fromkeys(sorted(state), YES)
        return world

    @staticmethod
    def unknown(signature: Signature, size: int, circuit: Circuit) -> "SymbolicState":
        """Return any well-typed state of the constants and up to `size` objects of any types."""
        kinds = {name: {type_: YES} for name, type_ in signature.constants.items()}
        for i in range(size):
            kinds[f"#{i}"] = {type_: circuit.bit() for type_ in sorted(signature.below("object"))}
            circuit.require(circuit.at_most(1, list(kinds[f"#{i}"].values())))
        world = SymbolicState(signature, kinds, circuit)
        for predicate, parameters in signature.predicates.items():
            for typed, binding in world.bindings(parameters, {}):
                world.atoms[Atom(predicate, tuple(binding.values()))] = circuit.named(
                    both(typed, circuit.bit())
                )
        return world

    def bindings(self, variables: Parameters, outer: Binding) -> Iterator[tuple[str, Binding]]:
        """Yield each extension of `outer`, with the condition that its objects are well typed."""
        for objects in product(self.objects, repeat=len(variables)):
            pairs = list(zip(variables, objects, strict=True))
            typed = every(self._is_a[o, variable.type] for variable, o in pairs)
            if typed != NO:
                yield typed, {**outer, **{variable.name: o for variable, o in pairs}}

    def is_a(self, object_: str, type_: str) -> str:
        return self._is_a[object_, type_]

    def holds(self, formula: Formula, binding: Binding) -> str:
        match formula:
            case Literal(atom, positive):
                ground = atom.bind(binding)
                if ground.predicate == "=":
                    true = YES if ground.args[0] == ground.args[1] else NO
                else:
                    true = self.atoms.get(ground, NO)
                return true if positive else no(true)
            case And(parts):
                return every(self.holds(part, binding) for part in parts)
            case Or(parts):
                return some(self.holds(part, binding) for part in parts)
            case Forall(variables, body):
                return every(
                    implies(t, self.holds(body, b)) for t, b in self.bindings(variables, binding)
                )
            case Exists(variables, body):
                return some(
                    both(t, self.holds(body, b)) for t, b in self.bindings(variables, binding)
                )
        raise TypeError(f"the claims are about Boolean formulas, and not {formula}")

    def causes(self, action: Action, binding: Binding) -> dict[Literal, list[str]]:
        """Return, for each grounded result, the conditions under which an effect causes it."""
        found = defaultdict(list)
        for effect in action.effects:
            for typed, inner in self.bindings(effect.variables, binding):
                found[effect.result.bind(inner)].append(
                    both(typed, self.holds(effect.antecedent, inner))
                )
        return found

    def after(self, causes: Mapping[Literal, list[str]], atom: Atom) -> str:
        """Return the formula that an atom is true after these effects. An add beats a delete."""
        added, deleted = (some(causes.get(Literal(atom, sign), ())) for sign in (True, False))
        return some([added, both(self.atoms.get(atom, NO), no(deleted))])
