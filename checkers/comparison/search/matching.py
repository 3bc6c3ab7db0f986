"""Propose which names and parameters of two domains correspond, by their structure alone.

The keys of the two graphs are paired a few at a time, those whose surroundings are most alike
first. Each new pair is marked in both graphs, which helps to tell its neighbours apart. Keys of one
graph that have equal surroundings are called twins.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from random import Random
from typing import NamedTuple

from consam.checkers.comparison.search.fixed_mapping import FixedMapping, words
from consam.checkers.comparison.search.graph import Graph, Key
from consam.checkers.comparison.search.names import unrivalled
from consam.checkers.pairing.renaming import Partner, Renaming
from consam.reference.model import Domain, Parameters, Signature
from consam.system.deadline import Deadline

_NEARLY = 0.8
"""A pair is good if its likeness is at least this share of the best."""
_NOISE = 0.2
"""With a seed, each likeness is raised at random by up to this share."""
_OWNERS = {"place": "predicate", "parameter": "action"}
"""Maps each kind of key that has a position to the kind of the key that it belongs to."""
_OBJECT: Key = "type", "object", 0

Pairs = dict[Key, Key]
_Surroundings = Mapping[Key, Counter[int]]


class _Twins(NamedTuple):
    """Holds keys that have equal surroundings, and the colours of those."""

    keys: tuple[Key, ...]
    colours: Counter[int]


class _Option(NamedTuple):
    """Says how alike some twins of the model are to some twins of the other domain."""

    likeness: float
    ours: tuple[Key, ...]
    theirs: tuple[Key, ...]

    @property
    def is_of_parameters(self) -> bool:
        kind, _, _ = self.ours[0]
        return kind == "parameter"


def match(
    model: Domain, other: Domain, fixed: FixedMapping, deadline: Deadline, seed: int = 0
) -> Renaming:
    """Return a mapping. At the deadline, the remaining names stay unpaired.

    A seed other than 0 adds noise to each likeness, so that another mapping may be found.
    """
    labels: dict[str, int] = {}
    ours, theirs = Graph(model, labels), Graph(other, labels)
    rng = Random(seed)
    pairs, barred = _fixed_pairs(fixed)
    while not deadline.passed:
        our_side = ours.surroundings({key: i for i, key in enumerate(pairs)})
        their_side = theirs.surroundings({key: i for i, key in enumerate(pairs.values())})
        free = _groups(
            model.signature, other.signature, our_side.keys() - barred, their_side, pairs
        )
        groups = [
            _options(_twins(left, our_side), _twins(right, their_side), rng if seed else None)
            for left, right in free
            if left and right
        ]
        if not groups:
            break
        found_now = _surest(groups)
        if not found_now:
            found_now = _guessed(groups, ours.parts(pairs), theirs.parts(pairs.values()))
        pairs |= found_now
    found = _renaming(pairs, model.signature, other.signature, barred)
    return _with_fixed(found, fixed, fixed.renaming(model.signature, other.signature))


def _fixed_pairs(fixed: FixedMapping) -> tuple[Pairs, set[Key]]:
    """Return the pairs that are fixed from the start, and the keys that must stay unpaired."""
    pairs, barred = {_OBJECT: _OBJECT}, set[Key]()
    for kind, names in fixed.names.items():
        pairs |= {(kind, a, 0): (kind, b, 0) for a, b in names.items() if b}
        barred |= {(kind, a, 0) for a, b in names.items() if not b}
    return pairs, barred


def _with_fixed(found: Renaming, fixed: FixedMapping, pinned: Renaming) -> Renaming:
    """Put the fixed orders and constants in the place of those that were found."""

    def partners(kind: str) -> dict[str, Partner]:
        ordered = {name: words(pinned, kind)[name] for own, name in fixed.orders if own == kind}
        return {**words(found, kind), **ordered}

    free = {a: b for a, b in found.constants.items() if b not in pinned.constants.values()}
    constants = {**free, **pinned.constants}
    return Renaming(found.types, constants, partners("predicate"), partners("action"))


def _twins(keys: list[Key], surroundings: _Surroundings) -> dict[object, _Twins]:
    """Group the keys by their surroundings."""
    groups: dict[object, list[Key]] = defaultdict(list)
    for key in keys:
        groups[frozenset(surroundings[key].items())].append(key)
    return {bag: _Twins(tuple(group), surroundings[group[0]]) for bag, group in groups.items()}


def _options(
    ours: Mapping[object, _Twins], theirs: Mapping[object, _Twins], rng: Random | None
) -> list[_Option]:
    """Say how alike the twins of the two sides are. With `rng`, each likeness has some noise.

    With no noise, two that each have a perfect partner are not compared: they could not be chosen.
    """
    unmatched = [twins for bag, twins in theirs.items() if bag not in ours]
    options = []
    for bag, one in ours.items():
        has_perfect_partner = rng is None and bag in theirs
        candidates = [theirs[bag], *unmatched] if has_perfect_partner else list(theirs.values())
        for other in candidates:
            likeness = _likeness(one.colours, other.colours)
            if rng is not None:
                likeness *= 1 + _NOISE * rng.random()
            options.append(_Option(likeness, one.keys, other.keys))
    return options


def _groups(
    ours: Signature,
    theirs: Signature,
    our_side: Collection[Key],
    their_side: Collection[Key],
    pairs: Mapping[Key, Key],
) -> list[tuple[list[Key], list[Key]]]:
    """Group the unpaired keys of the two sides, so that only those of a group may be paired."""
    groups: dict[object, tuple[list[Key], list[Key]]] = defaultdict(lambda: ([], []))
    for side, (keys, signature) in enumerate(((our_side, ours), (their_side, theirs))):
        for key in sorted(keys):
            kind, name, _ = key
            if kind in _OWNERS:
                owner: Key = _OWNERS[kind], name, 0
                # A parameter may be paired only with a parameter of its owner's partner.
                their_owner = pairs.get(owner) if side == 0 else owner
                groups[kind, their_owner][side].append(key)
            else:
                arity = len(signature.predicates[name]) if kind == "predicate" else 0
                groups[kind, arity][side].append(key)
    return list(groups.values())


def _likeness(one: Counter[int], other: Counter[int]) -> float:
    """Return the Jaccard similarity of two multisets of colours."""
    common = sum(min(one[colour], other[colour]) for colour in one.keys() & other.keys())
    return common / (one.total() + other.total() - common)


def _surest(groups: list[list[_Option]]) -> Pairs:
    """Return the good pairs in which neither key has a twin, or another partner as good."""
    best = max(option.likeness for group in groups for option in group)
    found: Pairs = {}
    for group in groups:
        scores = {(option.ours, option.theirs): option.likeness for option in group}
        for ours, theirs in unrivalled(scores):
            if scores[ours, theirs] >= _NEARLY * best and len(ours) == len(theirs) == 1:
                found[ours[0]] = theirs[0]
    return found


def _guessed(
    groups: list[list[_Option]], our_parts: Mapping[Key, int], their_parts: Mapping[Key, int]
) -> Pairs:
    """Guess one of the best pairs, and a perfect one in each component that it cannot affect.

    A choice of parameters in one action binds no other. So once only parameters are left, each
    action makes a choice.
    """
    ranked = [sorted(group, key=lambda option: -option.likeness) for group in groups]
    if not all(best.is_of_parameters for best, *_ in ranked):
        ranked = [max(ranked, key=lambda group: (group[0].likeness, not group[0].is_of_parameters))]
    found: Pairs = {}
    for group in ranked:
        best = group[0]
        our_used: set[int] = set()
        their_used: set[int] = set()
        found[best.ours[0]] = best.theirs[0]
        for perfect in (option for option in group if option.likeness == 1):
            ours = _one_from_each_part(perfect.ours, our_parts, our_used)
            theirs = _one_from_each_part(perfect.theirs, their_parts, their_used)
            for a, b in zip(ours, theirs, strict=False):
                found[a] = b
                our_used.add(our_parts[a])
                their_used.add(their_parts[b])
    return found


def _one_from_each_part(keys: Iterable[Key], parts: Mapping[Key, int], used: set[int]) -> list[Key]:
    first = {parts[key]: key for key in sorted(keys, reverse=True) if parts[key] not in used}
    return sorted(first.values())


def _renaming(
    pairs: Mapping[Key, Key], ours: Signature, theirs: Signature, barred: Collection[Key]
) -> Renaming:
    """Turn the pairs of keys into a mapping of names and of orders."""

    def names(kind: str) -> dict[str, str]:
        named = ((own, a, b) for (own, a, _), (_, b, _) in pairs.items())
        return {a: b for own, a, b in named if own == kind and (own, a, 0) != _OBJECT}

    def order(part: str, name: str, own: Parameters, other: Parameters) -> tuple[int | None, ...]:
        """Return the order of the parameters. Any that is unpaired takes the next free one."""
        known = {i: pairs[part, name, i][2] for i in range(len(own)) if (part, name, i) in pairs}
        spare = (j for j in range(len(other)) if j not in known.values())
        return tuple(known[i] if i in known else next(spare, None) for i in range(len(own)))

    def partners(part: str) -> dict[str, Partner]:
        kind = _OWNERS[part]
        our_words, their_words = words(ours, kind), words(theirs, kind)
        return {
            name: Partner(partner, order(part, name, our_words[name], their_words[partner]))
            for name, partner in names(kind).items()
        }

    found = Renaming(names("type"), names("constant"), partners("place"), partners("parameter"))
    return replace(found, constants=_constants(found, pairs, ours, theirs, barred))


def _constants(
    found: Renaming,
    pairs: Mapping[Key, Key],
    ours: Signature,
    theirs: Signature,
    barred: Collection[Key],
) -> dict[str, str]:
    """Pair the constants. Those that no action names are paired by their types."""
    idle = {found.type(t) for c, t in ours.constants.items() if ("constant", c, 0) not in pairs}
    constants = {
        a: b
        for a, b in found.constants.items()
        if a == b
        or theirs.constants[b] == found.type(ours.constants[a])
        or theirs.constants[b] not in idle
    }
    spare = [c for c in theirs.constants if c not in constants.values()]
    for name, type_ in ours.constants.items():
        alike = [c for c in spare if theirs.constants[c] == found.type(type_)]
        if alike and name not in constants and ("constant", name, 0) not in barred:
            constants[name] = alike[0]
            spare.remove(alike[0])
    return constants
