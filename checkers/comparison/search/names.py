"""Pair the words of two domains by their spelling."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from typing import TypeVar

T = TypeVar("T")

_NEGATIONS = {"not", "no", "non", "un"}


@lru_cache(maxsize=4096)
def stems(name: str) -> tuple[str, ...]:
    """Split a name into its parts, and take off each an ending such as -s, -ed or -ing."""
    parts = re.findall(r"[^\W_]+", name)
    bare = (re.sub(r"(?<=\w{3})(ing|ed|es|e|(?<!s)s)$", "", part) for part in parts)
    return tuple(re.sub(r"(?<=\w\w)([a-z])\1$", r"\1", part) for part in bare)


def overlap(one: str, other: str) -> float:
    """Return the share of their parts that both names have, or 0 if only one is a negation."""
    ours, theirs = set(stems(one)), set(stems(other))
    if (ours ^ theirs) & _NEGATIONS:
        return 0
    return len(ours & theirs) / (len(ours | theirs) or 1)


def paired_by_spelling(
    ours: Collection[str], theirs: Collection[str], verbs: bool
) -> dict[str, str]:
    """Pair names that differ only in separators, order or an ending, and then those that overlap.

    With `verbs`, it is enough that two names start alike. A word with two such partners gets none.
    """
    pairs: dict[str, str] = {}
    keys: list[Callable[[str], Hashable]] = [
        lambda name: re.sub(r"[\W_]", "", name),
        stems,
        lambda name: stems(re.sub(r"[\W_]", "", name)),
        lambda name: tuple(sorted(stems(name))),
    ]

    def unpaired() -> tuple[list[str], list[str]]:
        taken = set(pairs.values())
        our_names = [name for name in ours if name not in pairs]
        return our_names, [name for name in theirs if name not in taken]

    for key in keys:
        pairs |= _with_equal(key, *unpaired())
    pairs |= _closest(*unpaired(), verbs)
    return pairs


def _with_equal(
    key: Callable[[str], Hashable], ours: list[str], theirs: list[str]
) -> dict[str, str]:
    """Pair the names whose keys are equal, where no third name has that key."""
    groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, names in enumerate((ours, theirs)):
        for name in names:
            groups[key(name)][side].append(name)
    return {left[0]: right[0] for left, right in groups.values() if len(left) == len(right) == 1}


def _closest(ours: list[str], theirs: list[str], verbs: bool) -> dict[str, str]:
    """Pair the names that overlap enough, and more than either does with any other."""
    least = 1 / 3 if verbs else 1 / 2
    scores = {(a, b): overlap(a, b) for a, b in _sharing_parts(ours, theirs, least)}
    return {
        a: b
        for a, b in unrivalled(scores)
        if scores[a, b] >= least and (not verbs or stems(a)[0] == stems(b)[0])
    }


def _sharing_parts(ours: list[str], theirs: list[str], least: float) -> Iterator[tuple[str, str]]:
    """Yield the pairs of names that have at least this share of their parts in common."""
    names_with: dict[str, list[str]] = defaultdict(list)
    sizes = {name: len(set(stems(name))) for name in theirs}
    for name in theirs:
        for part in set(stems(name)):
            names_with[part].append(name)
    for name in ours:
        parts = sorted(set(stems(name)))
        shared = Counter(chain.from_iterable(names_with[part] for part in parts))
        for other, common in shared.items():
            if common / (len(parts) + sizes[other] - common) >= least:
                yield name, other


def unrivalled(scores: Mapping[tuple[T, T], float]) -> Iterator[tuple[T, T]]:
    """Yield the pairs that score higher than any other with the same first or second member."""
    for_ours, for_theirs = defaultdict(list), defaultdict(list)
    for (a, b), score in sorted(scores.items(), key=lambda item: -item[1]):
        for_ours[a].append(score)
        for_theirs[b].append(score)
    for (a, b), score in scores.items():
        rankings = for_ours[a], for_theirs[b]
        if all(ranking[0] == score and score not in ranking[1:2] for ranking in rankings):
            yield a, b


def whole_action(name: str, theirs: Collection[str]) -> str | None:
    """Find the action whose name this one extends, as `leave-fragile` extends `leave`."""
    starts = [whole for whole in theirs if stems(name)[: len(stems(whole))] == stems(whole) != ()]
    return max(starts, key=len, default=None)
