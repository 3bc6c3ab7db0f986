"""Propose which names and places of two domains correspond, by their structure alone.

The pairs that look most alike are fixed, a few at a time, and each makes its neighbours plainer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from random import Random

from consam.checkers.comparison.graph import Graph, Key
from consam.checkers.comparison.renaming import Partner, Renaming
from consam.reference.model import Domain, Parameters, Signature

_PARTS = {"place": "predicate", "parameter": "action"}
_Scored = tuple[float, Key, Key]


def match(model: Domain, other: Domain, named: Renaming, seed: int = 0) -> Renaming:
    """`named` has the names that stand for themselves. Another seed breaks ties in another way."""
    labels: dict[str, int] = {}
    ours, theirs, chance = Graph(model, labels), Graph(other, labels), Random(seed)
    pairs: dict[Key, Key] = {("type", "object", 0): ("type", "object", 0)}
    for kind, names in (("type", named.types), ("constant", named.constants)):
        pairs |= {(kind, a, 0): (kind, b, 0) for a, b in names.items()}
    for kind, partners in (("predicate", named.predicates), ("action", named.actions)):
        pairs |= {(kind, name, 0): (kind, name, 0) for name in partners}
    while True:
        mine = ours.surroundings({key: i for i, key in enumerate(pairs)})
        yours = theirs.surroundings({key: i for i, key in enumerate(pairs.values())})
        groups = _groups(model.signature, other.signature, mine, yours, pairs)
        scored = [
            [
                (_likeness(mine[a], yours[b]) * (1 + 0.2 * chance.random() * bool(seed)), a, b)
                for a, b in product(*group)
            ]
            for group in groups
        ]
        if not (scored := [group for group in scored if group]):
            return _renaming(pairs, model.signature, other.signature)
        pairs |= _surest(scored)


def _groups(
    ours: Signature,
    theirs: Signature,
    mine: Mapping[Key, object],
    yours: Mapping[Key, object],
    pairs: Mapping[Key, Key],
) -> list[tuple[list[Key], list[Key]]]:
    """The keys that could be paired with each other."""
    groups: dict[object, tuple[list[Key], list[Key]]] = defaultdict(lambda: ([], []))
    for side, (keys, signature) in enumerate(((mine, ours), (yours, theirs))):
        for key in keys:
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
    """The good pairs that neither key has a rival for; or else one of the best."""
    top = max(score for group in groups for score, _, _ in group)
    clear = {a: b for group in groups for score, a, b in _unrivalled(group) if score >= 0.8 * top}
    if clear:
        return clear
    best = [
        max(group, key=lambda pair: (pair[0], pair[1] == pair[2], pair[1][2] == pair[2][2]))
        for group in groups
    ]
    if all(a[0] == "parameter" for _, a, _ in best):  # a choice in one action binds no other
        return {a: b for _, a, b in best}
    _, a, b = max(best, key=lambda pair: (pair[0], pair[1][0] != "parameter"))
    return {a: b}


def _unrivalled(group: list[_Scored]) -> Iterator[_Scored]:
    scores: dict[tuple[int, Key], list[float]] = defaultdict(list)
    for score, a, b in sorted(group, reverse=True):
        scores[0, a].append(score)
        scores[1, b].append(score)
    for score, a, b in group:
        if all(s[0] == score and s[1:2] != [score] for s in (scores[0, a], scores[1, b])):
            yield score, a, b


def _renaming(pairs: Mapping[Key, Key], ours: Signature, theirs: Signature) -> Renaming:
    def names(kind: str) -> dict[str, str]:
        return {a[1]: b[1] for a, b in pairs.items() if a[0] == kind and a[1:] != ("object", 0)}

    def partners(kind: str, part: str, declared: Mapping[str, Parameters]) -> dict[str, Partner]:
        return {
            a: Partner(
                b,
                tuple(
                    pairs[part, a, i][2] if (part, a, i) in pairs else None
                    for i in range(len(declared[a]))
                ),
            )
            for a, b in names(kind).items()
        }

    found = Renaming(
        names("type"),
        names("constant"),
        partners("predicate", "place", ours.predicates),
        partners("action", "parameter", ours.actions),
    )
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
        if name not in constants and (
            alike := [c for c in spare if theirs.constants[c] == found.type(type_)]
        ):
            constants[name] = alike[0]
            spare.remove(alike[0])
    return replace(found, constants=constants)
