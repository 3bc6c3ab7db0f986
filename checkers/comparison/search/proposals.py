"""The mappings that are worth the prover's time."""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

from consam.checkers.comparison.search.fixed_mapping import (
    KINDS,
    FixedMapping,
    partner_names,
    words,
)
from consam.checkers.comparison.search.local_search import Climber
from consam.checkers.comparison.search.matching import match
from consam.checkers.comparison.search.names import paired_by_spelling
from consam.checkers.comparison.search.scoring import Scorer
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.pairing.usage import used_names
from consam.checkers.safety.translation import translated_action
from consam.reference.errors import InputError
from consam.reference.model import Domain, Signature
from consam.system.deadline import Deadline

_SEEDS = 4


def with_names(
    fixed: FixedMapping, ours: Signature, theirs: Signature, *, loosely: bool
) -> FixedMapping:
    """Also pin each name that both use; and `loosely`, those that are spelt alike."""
    fixed = deepcopy(fixed)
    for kind in KINDS:
        groups: dict[int, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
        free = fixed.free(kind, ours, theirs)
        for side, signature in enumerate((ours, theirs)):
            for name in free[side]:
                arity = len(signature.predicates[name]) if kind == "predicate" else 0
                groups[arity][side].add(name)
        for left, right in groups.values():
            fixed.names[kind] |= {name: name for name in sorted(left & right)}
            if loosely:
                rest = sorted(left - right), sorted(right - left)
                fixed.names[kind] |= paired_by_spelling(*rest, verbs=kind == "action")
    return fixed


def proposals(
    model: Domain, other: Domain, fixed: FixedMapping, deadline: Deadline
) -> Iterator[Renaming]:
    """The likeliest first. It follows the names; later ones may go against their spelling."""
    sole = _one_type_against_none(model, other, fixed)
    if sole:
        model, other = (_untyped(domain) for domain in (model, other))
        fixed = replace(fixed, names=fixed.names | {"type": {}})
    scorer = Scorer(model, other)
    spelt, same = (with_names(fixed, scorer.ours, scorer.theirs, loosely=x) for x in (True, False))
    for fixed in [spelt] if spelt == same else [spelt, same]:
        for found in _searched(model, other, scorer, fixed, deadline.half()):
            yield replace(found, types=sole or found.types)


def _searched(
    model: Domain, other: Domain, scorer: Scorer, fixed: FixedMapping, deadline: Deadline
) -> list[Renaming]:
    climber, found = Climber(scorer, fixed), []
    if fixed.names["action"]:
        start = fixed.renaming(scorer.ours, scorer.theirs)
        found.append(climber.climb(start, deadline.share(1 / _SEEDS)))
    for seed in range(_SEEDS):
        start = match(model, other, fixed, deadline, seed)
        found.append(climber.climb(start, deadline.half().at_most(2)))
        if deadline.passed or not scorer.troubled(found[-1]):
            break
    found.sort(key=lambda r: (scorer.score(r), len(r.types) + len(r.constants)), reverse=True)
    return [_settled(scorer, found[0], fixed, deadline), *found]


def _settled(scorer: Scorer, best: Renaming, fixed: FixedMapping, deadline: Deadline) -> Renaming:
    """Without its weak pairs, and with its places ordered anew to suit those that stay."""
    if (pruned := scorer.pruned(best, fixed)) == best:
        return best
    names = {k: dict.fromkeys(words(scorer.ours, k)) | partner_names(pruned, k) for k in KINDS}
    climber = Climber(scorer, fixed := replace(fixed, names=names))
    starts = fixed.renaming(scorer.ours, scorer.theirs), pruned
    return scorer.pruned(max((climber.climb(s, deadline) for s in starts), key=scorer.score), fixed)


def _one_type_against_none(model: Domain, other: Domain, fixed: FixedMapping) -> dict[str, str]:
    ours, theirs = (used_names(domain)[1] or {"object"} for domain in (model, other))
    untyped = not (model.signature.types and other.signature.types)
    one_each = len(ours) == len(theirs) == 1 and ours != theirs
    found = {min(ours): min(theirs)} if untyped and one_each else {}
    for pair in fixed.names["type"].items():
        if "object" in pair and pair[1] and pair not in found.items():
            raise InputError(
                "the mapping may pair `object` only with the one type that a domain uses"
            )
    return found if all(fixed.names["type"].get(a, b) == b for a, b in found.items()) else {}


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
    return Domain(
        bare, {name: translated_action(action, erase) for name, action in domain.actions.items()}
    )
