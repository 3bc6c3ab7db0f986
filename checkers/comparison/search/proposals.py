"""Propose mappings between two domains. Nothing here is trusted: the prover checks each one."""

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
from consam.checkers.comparison.search.local_search import LocalSearch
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
    """Also fix each name that both domains have and, if `loosely`, those that are spelt alike."""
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
    """Yield mappings, the likeliest first. Later ones may go against the spelling of the names."""
    sole = _one_type_against_none(model, other, fixed)
    if sole:
        model, other = (_untyped(domain) for domain in (model, other))
        fixed = replace(fixed, names=fixed.names | {"type": {}})
    scorer = Scorer(model, other)
    by_spelling = with_names(fixed, scorer.ours, scorer.theirs, loosely=True)
    by_equal_names = with_names(fixed, scorer.ours, scorer.theirs, loosely=False)
    starts = [by_spelling] if by_spelling == by_equal_names else [by_spelling, by_equal_names]
    for start in starts:
        for found in _searched(model, other, scorer, start, deadline.half()):
            yield replace(found, types=sole or found.types)


def _searched(
    model: Domain, other: Domain, scorer: Scorer, fixed: FixedMapping, deadline: Deadline
) -> list[Renaming]:
    """Search from several starts, and list what was found, the best first."""
    search = LocalSearch(scorer, fixed)
    found = []
    if fixed.names["action"]:
        start = fixed.renaming(scorer.ours, scorer.theirs)
        found.append(search.improved(start, deadline.share(1 / _SEEDS)))
    for seed in range(_SEEDS):
        start = match(model, other, fixed, deadline, seed)
        found.append(search.improved(start, deadline.half().at_most(2)))
        if deadline.passed or not scorer.mismatched_actions(found[-1]):
            break
    found.sort(key=lambda r: (scorer.score(r), len(r.types) + len(r.constants)), reverse=True)
    return [_settled(scorer, found[0], fixed, deadline), *found]


def _settled(scorer: Scorer, best: Renaming, fixed: FixedMapping, deadline: Deadline) -> Renaming:
    """Drop the weak pairs of a mapping, and order the parameters anew to suit the rest."""
    pruned = scorer.pruned(best, fixed)
    if pruned == best:
        return best
    names = {k: dict.fromkeys(words(scorer.ours, k)) | partner_names(pruned, k) for k in KINDS}
    settled = replace(fixed, names=names)
    search = LocalSearch(scorer, settled)
    starts = [settled.renaming(scorer.ours, scorer.theirs), pruned]
    improved = [search.improved(start, deadline) for start in starts]
    return scorer.pruned(max(improved, key=scorer.score), settled)


def _one_type_against_none(model: Domain, other: Domain, fixed: FixedMapping) -> dict[str, str]:
    """Pair the only type of one domain with `object`, if the other domain is untyped."""
    ours, theirs = (used_names(domain).types or {"object"} for domain in (model, other))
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
        predicates={name: erase.variables(typed) for name, typed in signature.predicates.items()},
        actions={name: erase.variables(typed) for name, typed in signature.actions.items()},
    )
    return Domain(
        bare, {name: translated_action(action, erase) for name, action in domain.actions.items()}
    )
