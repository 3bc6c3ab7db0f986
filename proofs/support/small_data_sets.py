"""Enumerate every real action on a few fluents, and everything that could be observed of one.

An action is a precondition and, for each fluent, the states in which it is added and those in
which it is deleted. The fluents are independent, so the actions that explain some data are
a product, and can be checked factor by factor. A state is a number whose bit f is fluent f, and a
set of states is a number with a bit for each.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations, product
from math import prod
from typing import NamedTuple

from consam.proofs.support.truth_tables import States, Table, TableLearner, reference_learner


class DataSet(NamedTuple):
    """Holds the observed steps of one action, and the n with which to learn from them."""

    n: int
    data: Table


WHERE_DISJUNCTIONS_MATTER = DataSet(2, Table.of(3, [(1, 4), (4, 4), (7, 4)]))
"""Few data sets give another model if an antecedent may be a disjunction. This one does."""


@cache
def true_in(fluents: int, f: int) -> States:
    """Return the set of the states in which fluent f is true."""
    return sum(1 << s for s in range(2**fluents) if s >> f & 1)


@cache
def conjunctions(fluents: int, n: int) -> list[States]:
    """List the set of states of each satisfiable conjunction of at most n literals."""
    return [
        sum(
            1 << s
            for s in range(2**fluents)
            if all(value in (None, s >> f & 1) for f, value in enumerate(values))
        )
        for values in product((None, 0, 1), repeat=fluents)
        if fluents - values.count(None) <= n
    ]


@cache
def effects(fluents: int, n: int, f: int, apart_in: States) -> list[States]:
    """List where f is true afterwards, for each add and delete that never meet in `apart_in`.

    Where they do meet, the one that changes the fluent wins.
    """
    before = true_in(fluents, f)
    antecedents = [0, *conjunctions(fluents, n)]
    pairs = product(antecedents, repeat=2)
    return [
        (add & ~before) | (before & ~delete) for add, delete in pairs if not add & delete & apart_in
    ]


@cache
def _by_observation(
    fluents: int, n: int, f: int, apart_in: States, observed: States
) -> dict[States, list[States]]:
    """Group the possible effects on fluent f by what the observed states show of them."""
    groups = defaultdict(list)
    for after in effects(fluents, n, f, apart_in):
        groups[after & observed].append(after)
    return groups


def explanations(data_set: DataSet, *, strict: bool) -> Iterator[tuple[States, list[list[States]]]]:
    """Yield each precondition that fits the data, with the effects that fit each fluent.

    `strict` actions have no conflict wherever they apply; the others, none in the observed states.
    """
    n, (observed, seen) = data_set
    fluents = len(seen)
    for pre in conjunctions(fluents, fluents):
        if observed & ~pre:
            continue
        options = [
            _by_observation(fluents, n, f, pre if strict else observed, observed).get(column, [])
            for f, column in enumerate(seen)
        ]
        if all(options):
            yield pre, options


def count_explanations(data_set: DataSet) -> int:
    """Count the conflict-free real actions that could have given the data."""
    return sum(prod(map(len, options)) for _, options in explanations(data_set, strict=True))


def agreement(data_set: DataSet, *, strict: bool) -> Table | None:
    """Return the states that all explanations permit with one outcome, or None if none fits."""
    agreed = -1
    first = None
    for pre, options in explanations(data_set, strict=strict):
        first = first or [columns[0] for columns in options]
        agreed &= pre
        for one, columns in zip(first, options, strict=True):
            for other in columns:
                agreed &= ~(one ^ other)
    return Table(agreed, tuple(column & agreed for column in first)) if first else None


def within(part: Table, whole: Table) -> bool:
    """Tell whether `whole` permits each step of `part`, with the same outcome (Equation 1)."""
    same = all(a == b & part.permitted for a, b in zip(part.after, whole.after, strict=True))
    return same and not part.permitted & ~whole.permitted


@cache
def learned(learner: TableLearner, data_set: DataSet) -> Table | None:
    return learner(data_set.data.pairs(), len(data_set.data.after), data_set.n)


def equals_the_reference(learner: TableLearner, data_sets: Sequence[DataSet]) -> bool:
    """Tell whether the learner rejects the same data as Algorithm 1, and gives equal models."""
    tried = *data_sets, WHERE_DISJUNCTIONS_MATTER
    return all(learned(learner, e) == learned(reference_learner, e) for e in tried)


@cache
def on_two_fluents() -> list[DataSet]:
    """List every set of observations for every n, whether or not some action explains it."""
    maps = product((None, 0, 1, 2, 3), repeat=4)
    tables = [Table.of(2, ((s, t) for s, t in enumerate(m) if t is not None)) for m in maps]
    return [DataSet(n, data) for n in range(3) for data in tables if data.permitted]


@cache
def on_three_fluents(n: int, changing: int) -> list[DataSet]:
    """List every set of observations of an action in which up to `changing` fluents change.

    One stands for all that differ only by renaming fluents and swapping true with false.
    """
    symmetries = [_Symmetry(order, flips) for order in permutations(range(3)) for flips in range(8)]
    found = []
    for observed in range(1, 256):
        if any(symmetry.image[observed] < observed for symmetry in symmetries):
            continue
        stabiliser = [symmetry for symmetry in symmetries if symmetry.image[observed] == observed]
        options = [_by_observation(3, n, f, observed, observed) for f in range(3)]
        unchanged = [true_in(3, f) & observed for f in range(3)]
        for after in product(*([c for c in option if option[c]] for option in options)):
            if sum(a != b for a, b in zip(after, unchanged, strict=True)) <= changing:
                data = Table(observed, after)
                if all(symmetry.apply(data) >= data for symmetry in stabiliser):
                    found.append(DataSet(n, data))
    return found


def sweep(thorough: bool) -> tuple[list[DataSet], str]:
    """Return the data sets of the exhaustive claims, and their extent in words."""
    changing = {0: 3, 1: 3, 2: 2 if thorough else 1, 3: 1}
    three = [e for n, most in changing.items() for e in on_three_fluents(n, most)]
    extent = (
        "on 2 fluents; on 3 up to symmetry, with all changing for n <= 1, "
        f"{changing[2]} for n = 2 and 1 for n = 3"
    )
    return on_two_fluents() + three, extent


class _Symmetry:
    """Negates the fluents in `flips`, then renames them: new fluent i is old fluent `order[i]`."""

    def __init__(self, order: tuple[int, ...], flips: int) -> None:
        self.order = order
        self.flips = flips
        moved = [sum(((s ^ flips) >> f & 1) << i for i, f in enumerate(order)) for s in range(8)]
        self.image = [sum(1 << t for s, t in enumerate(moved) if m >> s & 1) for m in range(256)]

    def apply(self, data: Table) -> Table:
        after = (data.after[f] ^ data.permitted * (self.flips >> f & 1) for f in self.order)
        return Table(self.image[data.permitted], tuple(self.image[column] for column in after))
