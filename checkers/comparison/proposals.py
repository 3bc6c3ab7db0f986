"""The correspondences that are worth the prover's time, the likeliest first."""

from dataclasses import replace

from consam.checkers.comparison.climbing import Climber
from consam.checkers.comparison.matching import match
from consam.checkers.comparison.renaming import Renaming, by_name
from consam.checkers.safety.signatures import used_names
from consam.reference.model import Domain
from consam.system.deadline import Deadline

_SEEDS = 4


def proposals(model: Domain, other: Domain, deadline: Deadline) -> list[Renaming]:
    named = by_name(model.signature, other.signature, any_arity=True)
    sole = _one_type_against_none(model, other)
    if sole:
        model, other = (_untyped(domain) for domain in (model, other))
    climber = Climber(model, other, named)
    found = [climber.plainest(climber.climb(named, deadline.share(0.2)))] if named.actions else []
    for seed in range(_SEEDS):
        start = match(model, other, named, seed)
        found.append(climber.plainest(climber.climb(start, deadline.share(0.4))))
        if deadline.passed or climber.is_perfect(found[-1]):
            break
    found.sort(key=climber.score, reverse=True)
    return [replace(r, types=sole or r.types) for i, r in enumerate(found) if r not in found[:i]]


def _one_type_against_none(model: Domain, other: Domain) -> dict[str, str]:
    ours, theirs = (used_names(domain)[1] or {"object"} for domain in (model, other))
    untyped = not (model.signature.types and other.signature.types)
    if untyped and len(ours) == len(theirs) == 1 and ours != theirs:
        return {min(ours): min(theirs)}
    return {}


def _untyped(domain: Domain) -> Domain:
    signature = domain.signature
    erase = Renaming(dict.fromkeys(signature.types, "object"))
    bare = replace(
        signature,
        types={},
        constants=dict.fromkeys(signature.constants, "object"),
        predicates={name: erase.variables(places) for name, places in signature.predicates.items()},
        actions={name: erase.variables(places) for name, places in signature.actions.items()},
    )
    return Domain(bare, {name: erase.action(action) for name, action in domain.actions.items()})
