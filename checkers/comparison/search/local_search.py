"""Improve a proposed mapping, one swap at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import combinations, islice, permutations, takewhile

from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.scoring import Scorer
from consam.checkers.pairing.renaming import Partner, Renaming, in_order
from consam.system.deadline import Deadline


class Climber:
    def __init__(self, scorer: Scorer, fixed: FixedMapping) -> None:
        self.scorer, self.pins = scorer, fixed
        self.ours, self.theirs = scorer.ours, scorer.theirs
        self.predicates = {a: {use[2] for use in uses} - {"="} for a, uses in scorer.mine.items()}

    def climb(self, renaming: Renaming, deadline: Deadline) -> Renaming:
        while True:
            renaming = reduce(self._best_order, self.scorer.troubled(renaming), renaming)
            score = self.scorer.score(renaming)
            moves = takewhile(lambda _: not deadline.passed, self._moves(renaming))
            if not (better := next((m for m in moves if self.scorer.score(m) > score), None)):
                return self._plainest(renaming)
            renaming = better

    def _plainest(self, renaming: Renaming) -> Renaming:
        """Undo each reordering of a pinned pair that gains nothing."""
        pinned = self.pins.renaming(self.ours, self.theirs)
        for table in ("predicates", "actions"):
            for name, partner in getattr(pinned, table).items():
                if getattr(renaming, table)[name] != partner:
                    plain = {table: {**getattr(renaming, table), name: partner}}
                    renaming = max(replace(renaming, **plain), renaming, key=self.scorer.score)
        return renaming

    def _best_order(self, renaming: Renaming, name: str) -> Renaming:
        while (partner := renaming.actions.get(name)) and ("action", name) not in self.pins.orders:
            spare = sorted({*range(len(self.theirs.actions[partner.name]))} - {*partner.order})
            orders = (order[: len(partner.order)] for order in _nearby((*partner.order, *spare)))
            options = (
                replace(renaming, actions={**renaming.actions, name: Partner(partner.name, o)})
                for o in orders
            )
            best = max([renaming, *options], key=lambda r: self.scorer.action_score(r, name))
            if best is renaming:
                break
            renaming = best
        return renaming

    def _moves(self, renaming: Renaming) -> Iterator[Renaming]:
        troubled = self.scorer.troubled(renaming)
        for name in sorted(set().union(*(self.predicates[action] for action in troubled))):
            users = [action for action, used in self.predicates.items() if name in used]
            for move in self._predicate_moves(renaming, name):
                yield move
                if len(users) <= 3:  # they may have been ordered to suit the old partner
                    yield reduce(self._best_order, users, move)
        free, targets = self.pins.free("action", self.ours, self.theirs)
        for name in (name for name in troubled if name in free):
            for target in targets:
                holders = [a for a, p in renaming.actions.items() if p.name == target and a != name]
                if set(holders) <= set(troubled):
                    actions = _swapped(renaming.actions, name, Partner(target, ()))
                    for a in {name, *holders} & actions.keys():
                        order = in_order(self.ours.actions[a], self.theirs.actions[actions[a].name])
                        actions[a] = Partner(actions[a].name, order)
                    move = replace(renaming, actions=actions)
                    yield reduce(self._best_order, [name, *holders], move)

    def _predicate_moves(self, renaming: Renaming, name: str) -> Iterator[Renaming]:
        arity, current = len(self.ours.predicates[name]), renaming.predicates.get(name)
        if name not in self.pins.names["predicate"]:
            _, targets = self.pins.free("predicate", self.ours, self.theirs)
        elif current and ("predicate", name) not in self.pins.orders:
            targets = [current.name]
        else:
            return
        for target in (p for p in targets if len(self.theirs.predicates[p]) == arity):
            start = current.order if current and current.name == target else tuple(range(arity))
            for order in (start, *_nearby(start)):
                swapped = _swapped(renaming.predicates, name, Partner(target, order))
                yield replace(renaming, predicates=swapped)


def _nearby(order: tuple[int | None, ...]) -> Iterator[tuple[int | None, ...]]:
    """Every other order of up to four; of more, each swap of two."""
    if len(order) <= 4:
        yield from islice(permutations(order), 1, None)
    for i, j in combinations(range(len(order) if 4 < len(order) <= 24 else 0), 2):
        yield (*order[:i], order[j], *order[i + 1 : j], order[i], *order[j + 1 :])


def _swapped(table: Mapping[str, Partner], name: str, partner: Partner) -> dict[str, Partner]:
    """Whoever had that partner gets this name's old one."""
    holders = [a for a, held in table.items() if held.name == partner.name and a != name]
    rest = {other: held for other, held in table.items() if other not in holders}
    return rest | {other: table[name] for other in holders if name in table} | {name: partner}
