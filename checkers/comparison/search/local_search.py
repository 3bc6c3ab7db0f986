"""Improve a proposed mapping by hill climbing, one swap at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, islice, permutations

from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.scoring import Scorer
from consam.checkers.pairing.renaming import Partner, Renaming, in_order
from consam.system.deadline import Deadline

_Order = tuple[int | None, ...]

_FEW_USERS = 3
"""If at most this many actions use a predicate, they are reordered for each new partner of it."""
_PERMUTED_UP_TO = 4
"""The most parameters for which every order is tried."""
_SWAPPED_UP_TO = 24
"""The most parameters for which swaps are tried. A longer list is left as it is."""


class LocalSearch:
    """Raises the score of a mapping, and leaves alone the pairs that are fixed."""

    def __init__(self, scorer: Scorer, fixed: FixedMapping) -> None:
        self.scorer = scorer
        self.fixed = fixed
        self.ours, self.theirs = scorer.ours, scorer.theirs
        self.predicates = {
            action: {use.predicate for use in uses} - {"="}
            for action, uses in scorer.our_uses.items()
        }
        """The predicates that each action of the model uses."""

    def improved(self, renaming: Renaming, deadline: Deadline) -> Renaming:
        """Make the first move that raises the score, until there is none or the time is up."""
        while True:
            renaming = self._with_best_orders(renaming, self.scorer.mismatched_actions(renaming))
            better = self._first_better(renaming, deadline)
            if better is None:
                return self._without_idle_reorderings(renaming)
            renaming = better

    def _first_better(self, renaming: Renaming, deadline: Deadline) -> Renaming | None:
        score = self.scorer.score(renaming)
        for neighbour in self._neighbours(renaming):
            if deadline.passed:
                break
            if self.scorer.score(neighbour) > score:
                return neighbour
        return None

    def _without_idle_reorderings(self, renaming: Renaming) -> Renaming:
        """Put the arguments of each fixed pair back in order, unless that lowers the score."""
        as_fixed = self.fixed.renaming(self.ours, self.theirs)
        for table in ("predicates", "actions"):
            for name, partner in getattr(as_fixed, table).items():
                partners = getattr(renaming, table)
                if partners[name] != partner:
                    restored = replace(renaming, **{table: {**partners, name: partner}})
                    renaming = max(restored, renaming, key=self.scorer.score)
        return renaming

    def _with_best_orders(self, renaming: Renaming, actions: Sequence[str]) -> Renaming:
        for name in actions:
            renaming = self._with_best_order(renaming, name)
        return renaming

    def _with_best_order(self, renaming: Renaming, name: str) -> Renaming:
        """Reorder the parameters of one action for as long as that raises its score."""
        if name not in renaming.actions or ("action", name) in self.fixed.orders:
            return renaming
        while True:
            options = [renaming, *self._reorderings(renaming, name)]
            best = max(options, key=lambda option: self.scorer.action_score(option, name))
            if best is renaming:
                return renaming
            renaming = best

    def _reorderings(self, renaming: Renaming, name: str) -> Iterator[Renaming]:
        partner = renaming.actions[name]
        positions = range(len(self.theirs.actions[partner.name]))
        unused = [position for position in positions if position not in partner.order]
        for order in _nearby((*partner.order, *unused)):
            reordered = Partner(partner.name, order[: len(partner.order)])
            yield replace(renaming, actions={**renaming.actions, name: reordered})

    def _neighbours(self, renaming: Renaming) -> Iterator[Renaming]:
        """Yield the mappings in which a mismatched action, or its predicate, has a new partner."""
        mismatched = self.scorer.mismatched_actions(renaming)
        suspects = set().union(*(self.predicates[action] for action in mismatched))
        for predicate in sorted(suspects):
            users = [action for action, used in self.predicates.items() if predicate in used]
            for neighbour in self._with_other_partners(renaming, predicate):
                yield neighbour
                if len(users) <= _FEW_USERS:  # They may have been ordered to suit the old partner.
                    yield self._with_best_orders(neighbour, users)

        free, targets = self.fixed.free("action", self.ours, self.theirs)
        for name in mismatched:
            if name not in free:
                continue
            for target in targets:
                holders = _holders(renaming.actions, target, other_than=name)
                if set(holders) <= set(mismatched):
                    yield self._with_actions_swapped(renaming, name, target, holders)

    def _with_actions_swapped(
        self, renaming: Renaming, name: str, target: str, holders: Sequence[str]
    ) -> Renaming:
        actions = _swapped(renaming.actions, name, Partner(target, ()))
        for moved in {name, *holders} & actions.keys():
            partner = actions[moved].name
            order = in_order(self.ours.actions[moved], self.theirs.actions[partner])
            actions[moved] = Partner(partner, order)
        return self._with_best_orders(replace(renaming, actions=actions), [name, *holders])

    def _with_other_partners(self, renaming: Renaming, predicate: str) -> Iterator[Renaming]:
        """Yield the mappings that give a predicate another partner, or another order."""
        arity = len(self.ours.predicates[predicate])
        current = renaming.predicates.get(predicate)
        if predicate not in self.fixed.names["predicate"]:
            _, targets = self.fixed.free("predicate", self.ours, self.theirs)
        elif current and ("predicate", predicate) not in self.fixed.orders:
            targets = [current.name]
        else:
            return
        for target in targets:
            if len(self.theirs.predicates[target]) != arity:
                continue
            start = current.order if current and current.name == target else tuple(range(arity))
            for order in (start, *_nearby(start)):
                swapped = _swapped(renaming.predicates, predicate, Partner(target, order))
                yield replace(renaming, predicates=swapped)


def _nearby(order: _Order) -> Iterator[_Order]:
    """Yield each other permutation of a short order, and each swap of two in a longer one."""
    if len(order) <= _PERMUTED_UP_TO:
        yield from islice(permutations(order), 1, None)
    elif len(order) <= _SWAPPED_UP_TO:
        for i, j in combinations(range(len(order)), 2):
            swapped = list(order)
            swapped[i], swapped[j] = order[j], order[i]
            yield tuple(swapped)


def _holders(table: Mapping[str, Partner], partner: str, other_than: str) -> list[str]:
    """List the names that have this partner."""
    return [name for name, held in table.items() if held.name == partner and name != other_than]


def _swapped(table: Mapping[str, Partner], name: str, partner: Partner) -> dict[str, Partner]:
    """Give a name a partner. Whoever had that partner gets the name's old one, if it had one."""
    holders = _holders(table, partner.name, other_than=name)
    swapped = {other: held for other, held in table.items() if other not in holders}
    if name in table:
        swapped |= dict.fromkeys(holders, table[name])
    swapped[name] = partner
    return swapped
