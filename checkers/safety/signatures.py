"""Two domains can be compared only over one signature."""

from consam.reference.errors import InputError, unknown
from consam.reference.model import Domain, Parameters, Signature


def check_comparable(learned: Domain, real: Domain) -> None:
    """The learned domain may lack actions and constants, and may name or type parameters anew."""
    ours, theirs = learned.signature, real.signature
    for name in sorted(ours.predicates.keys() ^ theirs.predicates.keys()):
        side = "learned" if name in ours.predicates else "real"
        raise InputError(f"predicate '{name}' is declared in the {side} domain only")
    for name in sorted(ours.types.keys() | theirs.types.keys()):
        if ours.below(name) != theirs.below(name) or (name in ours.types) != (name in theirs.types):
            raise InputError(f"type '{name}' is not declared alike in the two domains")
    for name, places in ours.predicates.items():
        if _types(ours, places) != _types(theirs, theirs.predicates[name]):
            raise InputError(f"predicate '{name}' takes different arguments in the two domains")
    for name, type_ in ours.constants.items():
        if theirs.constants.get(name) != type_:
            raise InputError(f"the real domain has no constant '{name}' of type {type_}")
    for name, action in learned.actions.items():
        if name not in real.actions:
            raise InputError(
                f"the real domain lacks an action: {unknown('action', name, real.actions)}"
            )
        counts = len(action.parameters), len(real.actions[name].parameters)
        if counts[0] != counts[1]:
            raise InputError(
                f"action '{name}' has {counts[0]} parameter(s) in the learned domain "
                f"and {counts[1]} in the real one"
            )


def _types(signature: Signature, places: Parameters) -> list[frozenset[str]]:
    return [signature.below(place.type) for place in places]
