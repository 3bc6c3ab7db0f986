"""What `verify` asks of two domains: that they declare alike whatever either uses."""

from collections.abc import Set

from consam.extensions.numbers import NumericSignature, functions_in
from consam.reference.errors import InputError, counted, unknown
from consam.reference.logic import Exists, Forall, literals_in, predicates_in, subformulas
from consam.reference.model import Domain, Signature, members


class MismatchError(InputError):
    """Two domains differ in a declaration that one of them uses."""


def require_alike(learned: Domain, real: Domain) -> None:
    """The learned domain may lack actions and constants, and may name or type parameters anew.

    Either may declare more than it uses.
    """
    ours, theirs = learned.signature, real.signature
    our_uses, their_uses = used_names(learned), used_names(real)
    for side, uses, other in (("learned", our_uses, theirs), ("real", their_uses, ours)):
        predicates, types, _ = uses
        for name in sorted(predicates - other.predicates.keys()):
            raise MismatchError(f"predicate '{name}' is declared in the {side} domain only")
        for name in sorted(types - {"object", *other.types}):
            raise MismatchError(f"type '{name}' is not declared alike in the two domains")
    shared = ours.types.keys() & theirs.types.keys()
    for name in sorted(shared) if ours.types != theirs.types else ():
        if ours.below(name) & shared != theirs.below(name) & shared:
            raise MismatchError(f"type '{name}' is not declared alike in the two domains")
    for name in sorted(our_uses[0] | their_uses[0]):
        if _types(ours, name, shared) != _types(theirs, name, shared):
            raise MismatchError(f"predicate '{name}' takes different arguments in the two domains")
    for name, type_ in ours.constants.items():
        if theirs.constants.get(name, None if name in our_uses[2] else type_) != type_:
            raise MismatchError(f"the real domain has no constant '{name}' of type {type_}")
    require_functions(learned, real)
    _check_actions(learned, real)


def require_functions(first: Domain, second: Domain) -> None:
    """Each declares those that the other uses, so that a problem gives both the same values."""
    for which, one, other in (("first", first, second), ("second", second, first)):
        for name in sorted(used_functions(one) - other.signature.functions.keys()):
            raise MismatchError(f"function '{name}' is declared in the {which} domain only")


def _check_actions(learned: Domain, real: Domain) -> None:
    for name, action in learned.actions.items():
        if name not in real.actions:
            raise MismatchError(
                f"the real domain lacks an action: {unknown('action', name, real.actions)}"
            )
        counts = len(action.parameters), len(real.actions[name].parameters)
        if counts[0] != counts[1]:
            raise MismatchError(
                f"action '{name}' has {counted(counts[0], 'parameter')} in the learned domain "
                f"and {counts[1]} in the real one"
            )


def _types(signature: Signature, predicate: str, shared: Set[str]) -> list[frozenset[str]]:
    places = signature.predicates[predicate]
    return [signature.below(place.type) & {"object", *shared} for place in places]


def used_names(domain: Domain) -> tuple[set[str], set[str], set[str]]:
    """The predicates, types and constants on which the meaning of a domain depends."""
    signature, actions = domain.signature, domain.actions.values()
    definitions = [found for found in signature.derived.values() if found]
    formulas = [*(f for a in actions for f in a.formulas()), *(d.formula for d in definitions)]
    predicates = {name for name in predicates_in(*formulas) if name in signature.predicates}
    terms = {term for f in formulas for literal in literals_in(f) for term in literal.atom.args}
    constants = terms & signature.constants.keys()
    lists = [
        *(holder.parameters for holder in actions),
        *(found.parameters for found in definitions),
        *(effect.variables for action in actions for effect in action.effects),
        *(p.variables for f in formulas for p in subformulas(f) if isinstance(p, Forall | Exists)),
        *(signature.predicates[predicate] for predicate in predicates),
        *(signature.functions[function] for function in used_functions(domain)),
    ]
    types = {type_ for variables in lists for v in variables for type_ in members(v.type)}
    return predicates, types | {signature.constants[c] for c in constants}, constants


def used_functions(domain: Domain) -> set[str]:
    if not isinstance(domain.signature, NumericSignature):
        return set()
    definitions = [found.formula for found in domain.signature.derived.values() if found]
    return functions_in([*(f for a in domain.actions.values() for f in a.formulas()), *definitions])
