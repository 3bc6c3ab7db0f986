"""Propose which names and places of two domains correspond, by their structure alone.

The pairs that look most alike are fixed, a few at a time, and each makes its neighbours plainer.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from random import Random

from consam.checkers.comparison.search.graph import Graph, Key
from consam.checkers.comparison.search.pins import Pins, words
from consam.checkers.pairing.renaming import Partner, Renaming
from consam.reference.model import Domain, Parameters, Signature
from consam.system.deadline import Deadline

_NEARLY, _NOISE = 0.8, 0.2
_PARTS = {"place": "predicate", "parameter": "action"}
_Scored = tuple[float, tuple[Key, ...], tuple[Key, ...]]
"""How alike some twins of the model are to some twins of the other."""


def match(model: Domain, other: Domain, pins: Pins, deadline: Deadline, seed: int = 0) -> Renaming:
    """Another seed breaks ties in another way. At the deadline, the rest stays unpaired."""
    labels: dict[str, int] = {}
    ours, theirs, chance = Graph(model, labels), Graph(other, labels), Random(seed)
    pairs: dict[Key, Key] = {("type", "object", 0): ("type", "object", 0)}
    barred, noise = set[Key](), _NOISE if seed else 0
    for kind, names in pins.names.items():
        pairs |= {(kind, a, 0): (kind, b, 0) for a, b in names.items() if b}
        barred |= {(kind, a, 0) for a, b in names.items() if not b}
    while not deadline.passed:
        mine = ours.surroundings({key: i for i, key in enumerate(pairs)})
        yours = theirs.surroundings({key: i for i, key in enumerate(pairs.values())})
        groups = _groups(model.signature, other.signature, mine.keys() - barred, yours, pairs)
        scored = [
            [
                (_likeness(mine[a[0]], yours[b[0]]) * (1 + noise * chance.random()), a, b)
                for a, b in product(_twins(left, mine), _twins(right, yours))
            ]
            for left, right in groups
            if left and right
        ]
        if not scored:
            break
        sure = _surest(scored)
        pairs |= sure or _boldest(scored, ours.parts(pairs), theirs.parts(pairs.values()))
    found = _renaming(pairs, model.signature, other.signature, barred)
    pinned = pins.renaming(model.signature, other.signature)
    free = {a: b for a, b in found.constants.items() if b not in pinned.constants.values()}
    predicates, actions = (
        {**words(found, k), **{a: words(pinned, k)[a] for kind, a in pins.orders if kind == k}}
        for k in _PARTS.values()
    )
    return Renaming(found.types, {**free, **pinned.constants}, predicates, actions)


def _twins(keys: list[Key], bags: Mapping[Key, Counter[int]]) -> list[tuple[Key, ...]]:
    """Keys with equal surroundings, together."""
    groups: dict[object, list[Key]] = defaultdict(list)
    for key in keys:
        groups[frozenset(bags[key].items())].append(key)
    return list(map(tuple, groups.values()))


def _groups(
    ours: Signature,
    theirs: Signature,
    mine: Collection[Key],
    yours: Collection[Key],
    pairs: Mapping[Key, Key],
) -> list[tuple[list[Key], list[Key]]]:
    """The keys that could be paired with each other."""
    groups: dict[object, tuple[list[Key], list[Key]]] = defaultdict(lambda: ([], []))
    for side, (keys, signature) in enumerate(((mine, ours), (yours, theirs))):
        for key in sorted(keys):
            kind, name, _ = key
            if kind in _PARTS:
                owner: Key = _PARTS[kind], name, 0
                groups[kind, owner if side else pairs.get(owner)][side].append(key)
            else:
                arity = len(signature.predicates[name]) if kind == "predicate" else 0
                groups[kind, arity][side].append(key)
    return list(groups.values())


def _likeness(one: Counter[int], other: Counter[int]) -> float:
    common = sum(min(one[colour], other[colour]) for colour in one.keys() & other.keys())
    return common / (one.total() + other.total() - common)


def _surest(groups: list[list[_Scored]]) -> dict[Key, Key]:
    """The good pairs in which neither key has a rival."""
    top = max(score for group in groups for score, _, _ in group)
    clear = (pair for group in groups for pair in _unrivalled(group))
    return {a[0]: b[0] for score, a, b in clear if score >= _NEARLY * top and len(a) == len(b) == 1}


def _boldest(
    groups: list[list[_Scored]], ours: Mapping[Key, int], theirs: Mapping[Key, int]
) -> dict[Key, Key]:
    """One of the best pairs; and a perfect one in each part of the graph that it cannot affect."""
    ranked = [sorted(group, key=lambda pair: -pair[0]) for group in groups]
    if any(group[0][1][0][0] != "parameter" for group in ranked):
        ranked = [max(ranked, key=lambda group: (group[0][0], group[0][1][0][0] != "parameter"))]
    found: dict[Key, Key] = {}
    for group in ranked:  # a choice of parameters in one action binds no other
        used = set[int](), set[int]()
        found[group[0][1][0]] = group[0][2][0]
        for _, left, right in (pair for pair in group if pair[0] == 1):
            sides = _one_each(left, ours, used[0]), _one_each(right, theirs, used[1])
            for a, b in zip(*sides, strict=False):
                found[a] = b
                used[0].add(ours[a])
                used[1].add(theirs[b])
    return found


def _one_each(keys: Iterable[Key], parts: Mapping[Key, int], used: set[int]) -> list[Key]:
    first = {parts[key]: key for key in sorted(keys, reverse=True) if parts[key] not in used}
    return sorted(first.values())


def _unrivalled(group: list[_Scored]) -> Iterator[_Scored]:
    scores: dict[tuple[int, Key], list[float]] = defaultdict(list)
    for score, a, b in sorted(group, reverse=True):
        scores[0, a[0]].append(score)
        scores[1, b[0]].append(score)
    for score, a, b in group:
        if all(s[0] == score and s[1:2] != [score] for s in (scores[0, a[0]], scores[1, b[0]])):
            yield score, a, b


def _renaming(
    pairs: Mapping[Key, Key], ours: Signature, theirs: Signature, barred: Collection[Key]
) -> Renaming:
    def names(kind: str) -> dict[str, str]:
        return {a[1]: b[1] for a, b in pairs.items() if a[0] == kind and a[1:] != ("object", 0)}

    def order(part: str, name: str, own: Parameters, other: Parameters) -> tuple[int | None, ...]:
        """The places that time ran out for take those that are left."""
        known = {i: pairs[part, name, i][2] for i in range(len(own)) if (part, name, i) in pairs}
        spare = (j for j in range(len(other)) if j not in known.values())
        return tuple(known[i] if i in known else next(spare, None) for i in range(len(own)))

    predicates, actions = (
        {
            a: Partner(b, order(part, a, words(ours, kind)[a], words(theirs, kind)[b]))
            for a, b in names(kind).items()
        }
        for part, kind in _PARTS.items()
    )
    found = Renaming(names("type"), names("constant"), predicates, actions)
    # Constants that no action names differ only in their types.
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
    return replace(found, constants=constants)
