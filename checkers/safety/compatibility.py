"""Require, for `verify`, that two domains declare alike whatever either of them uses.

No proof depends on this. It spares the user a verdict about names that were never meant to differ.
"""

from collections.abc import Sequence, Set

from consam.checkers.kernel.claim import Claim
from consam.checkers.pairing.usage import MismatchError, UsedNames, require_functions, used_names
from consam.reference.logic import Formula
from consam.reference.model import Domain, Signature
from consam.system.wording import counted, unknown


def claim_by_name(learned: Domain, real: Domain, given: Sequence[Formula] = ()) -> Claim:
    """State that `learned` is safe for `real`, once the two are known to be compatible."""
    require_compatible(learned, real)
    return Claim.by_name(learned, real, given)


def require_compatible(learned: Domain, real: Domain) -> None:
    """Raise `MismatchError` at the first declaration in which the two domains differ.

    The learned domain may lack actions and constants, and may name or type parameters anew. Either
    may declare more than it uses.
    """
    ours, theirs = learned.signature, real.signature
    our_uses, their_uses = used_names(learned), used_names(real)
    _require_declared("learned", our_uses, theirs)
    _require_declared("real", their_uses, ours)

    shared = ours.types.keys() & theirs.types.keys()
    if ours.types != theirs.types:
        for name in sorted(shared):
            if ours.below(name) & shared != theirs.below(name) & shared:
                raise MismatchError(f"type '{name}' is not declared alike in the two domains")
    for name in sorted(our_uses.predicates | their_uses.predicates):
        if _argument_types(ours, name, shared) != _argument_types(theirs, name, shared):
            raise MismatchError(f"predicate '{name}' takes different arguments in the two domains")
    for name, type_ in ours.constants.items():
        matters = name in theirs.constants or name in our_uses.constants
        if matters and theirs.constants.get(name) != type_:
            raise MismatchError(f"the real domain has no constant '{name}' of type {type_}")
    require_functions(learned, real)
    _require_actions(learned, real)


def _require_declared(side: str, uses: UsedNames, other: Signature) -> None:
    predicates = uses.predicates - other.predicates.keys()
    if predicates:
        raise MismatchError(f"predicate '{min(predicates)}' is declared in the {side} domain only")
    types = uses.types - {"object", *other.types}
    if types:
        raise MismatchError(f"type '{min(types)}' is not declared alike in the two domains")


def _require_actions(learned: Domain, real: Domain) -> None:
    for name, action in learned.actions.items():
        if name not in real.actions:
            cause = unknown("action", name, real.actions)
            raise MismatchError(f"the real domain lacks an action: {cause}")
        ours, theirs = len(action.parameters), len(real.actions[name].parameters)
        if ours != theirs:
            raise MismatchError(
                f"action '{name}' has {counted(ours, 'parameter')} in the learned domain "
                f"and {theirs} in the real one"
            )


def _argument_types(signature: Signature, predicate: str, shared: Set[str]) -> list[frozenset[str]]:
    parameters = signature.predicates[predicate]
    return [signature.below(parameter.type) & {"object", *shared} for parameter in parameters]
