"""Improve a proposed correspondence, one swap at a time, by counting the literals that it pairs."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import combinations, islice, permutations, product, takewhile
from typing import TypeVar

from consam.checkers.comparison.renaming import Partner, Renaming, reordered
from consam.reference.logic import literals_in
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline

T = TypeVar("T")
Use = tuple[str, bool, str, tuple[int | str, ...]]
"""A literal's role, sign, predicate and terms. A parameter is its position, and a variable `?`."""


def _uses(action: Action) -> Counter[Use]:
    position = {name: i for i, (name, _) in enumerate(action.parameters)}
    roles = [("precondition", action.precondition)]
    roles += [
        ("antecedent", antecedent)
        for antecedent in dict.fromkeys(e.antecedent for e in action.effects)
    ]
    roles += [("result", effect.result) for effect in action.effects]
    return Counter(
        _tidy((role, positive, p, tuple(position.get(t, "?" if t[0] == "?" else t) for t in terms)))
        for role, formula in roles
        for (p, terms), positive in literals_in(formula)
    )


def _tidy(use: Use) -> Use:
    return (*use[:3], tuple(sorted(use[3], key=str))) if use[2] == "=" else use


class Climber:
    def __init__(self, model: Domain, other: Domain, named: Renaming) -> None:
        self.ours, self.theirs, self.named = model.signature, other.signature, named
        self.mine = {name: _uses(action) for name, action in model.actions.items()}
        self.yours = {name: _uses(action) for name, action in other.actions.items()}
        self.predicates = {name: action.predicates() for name, action in model.actions.items()}

    def score(self, renaming: Renaming, actions: Iterable[str] | None = None) -> int:
        """Two for each literal that is paired, and one for each type that agrees."""
        paired = sum(
            self._action_score(renaming, name)
            for name in (self.mine if actions is None else actions)
        )
        places = (
            renaming.type(place.type) == self.theirs.predicates[partner][i].type
            for name, (partner, order) in renaming.predicates.items()
            for place, i in zip(self.ours.predicates[name], order, strict=True)
            if i is not None
        )
        parents = (
            {*map(renaming.type, self.ours.types.get(a, ()))} == {*self.theirs.types.get(b, ())}
            for a, b in renaming.types.items()
        )
        constants = (
            renaming.type(self.ours.constants[a]) == self.theirs.constants[b]
            for a, b in renaming.constants.items()
        )
        return paired + sum(places) + sum(parents) + sum(constants)

    def _action_score(self, renaming: Renaming, name: str) -> int:
        if not (partner := renaming.actions.get(name)) or partner.name not in self.yours:
            return 0
        theirs = self.theirs.actions[partner.name]
        pairs = zip(self.ours.actions[name], partner.order, strict=True)
        typed = sum(i is not None and renaming.type(own.type) == theirs[i].type for own, i in pairs)
        return 2 * self._paired(renaming, name).total() + typed

    def _paired(self, renaming: Renaming, name: str, negated: bool = False) -> Counter[Use]:
        """In the other's words. With `negated`, those that the other has with the opposite sign."""
        partner, found = renaming.actions[name], Counter[Use]()
        for (role, sign, predicate, terms), count in self.mine[name].items():
            moved = tuple(
                (-1 if partner.order[t] is None else partner.order[t] or 0)
                if isinstance(t, int)
                else renaming.constants.get(t, "?" if t == "?" else "")
                for t in terms
            )
            if other := renaming.predicates.get(predicate):
                found[role, sign != negated, other.name, reordered(moved, other)] += count
            elif predicate == "=":
                found[_tidy((role, sign, "=", moved))] += count
        return found & self.yours.get(partner.name, Counter())

    def climb(self, renaming: Renaming, deadline: Deadline) -> Renaming:
        while not deadline.passed:
            for name in self._troubled(renaming):
                renaming = self._best_order(renaming, name)
            score = self.score(renaming)
            moves = takewhile(lambda _: not deadline.passed, self._moves(renaming))
            if not (better := next((move for move in moves if self.score(move) > score), None)):
                break
            renaming = better
        return renaming

    def is_perfect(self, renaming: Renaming) -> bool:
        return not self._troubled(renaming)

    def _troubled(self, renaming: Renaming) -> list[str]:
        """The model's actions that are not wholly paired."""

        def whole(name: str) -> bool:
            partner = renaming.actions.get(name)
            if not partner or partner.name not in self.yours:
                return False
            most = min(self.mine[name].total(), self.yours[partner.name].total())
            return self._action_score(renaming, name) == 2 * most + len(partner.order)

        return [name for name in self.mine if not whole(name)]

    def _best_order(self, renaming: Renaming, name: str) -> Renaming:
        while (partner := renaming.actions.get(name)) and partner.name in self.yours:
            count = len(partner.order)
            spare = [
                i for i in range(len(self.theirs.actions[partner.name])) if i not in partner.order
            ]
            options = (
                replace(
                    renaming,
                    actions={**renaming.actions, name: Partner(partner.name, order[:count])},
                )
                for order in _nearby((*partner.order, *spare))
            )
            best = max([renaming, *options], key=lambda option: self._action_score(option, name))
            if best is renaming:
                break
            renaming = best
        return renaming

    def _moves(self, renaming: Renaming) -> Iterator[Renaming]:
        if not (troubled := self._troubled(renaming)):
            return
        for name in sorted(set().union(*(self.predicates[action] for action in troubled))):
            for move in self._predicate_moves(renaming, name):
                yield move
                # Its actions may have been ordered to suit the old partner.
                if len(users := [a for a in self.mine if name in self.predicates[a]]) <= 3:
                    yield reduce(self._best_order, users, move)
        for name in (name for name in troubled if name not in self.named.actions):
            for partner in (p for p in self.yours if p not in self.named.actions):
                holder = [a for a, p in renaming.actions.items() if p.name == partner and a != name]
                if set(holder) <= set(troubled):
                    yield self._with_action(renaming, name, partner, holder)
        for field, free, targets, fixed in (
            ("types", self.ours.types, self.theirs.types, self.named.types),
            ("constants", self.ours.constants, self.theirs.constants, self.named.constants),
        ):
            for name, target in product(free, targets) if len(free) <= 20 else ():
                if name not in fixed and target not in fixed.values():
                    yield replace(
                        renaming, **{field: _swapped(getattr(renaming, field), name, target, str)}
                    )

    def _predicate_moves(self, renaming: Renaming, name: str) -> Iterator[Renaming]:
        arity = len(self.ours.predicates[name])
        free = [
            p
            for p, places in self.theirs.predicates.items()
            if len(places) == arity and p not in self.named.predicates
        ]
        current = renaming.predicates.get(name)
        for target in [name] if name in self.named.predicates else free:
            start = current.order if current and current.name == target else tuple(range(arity))
            for order in (start, *_nearby(start)):
                swapped = _swapped(
                    renaming.predicates, name, Partner(target, order), lambda p: p.name
                )
                yield replace(renaming, predicates=swapped)

    def _with_action(
        self, renaming: Renaming, name: str, partner: str, holder: list[str]
    ) -> Renaming:
        def in_order(own: str, other: str) -> Partner:
            count = len(self.theirs.actions[other])
            return Partner(
                other, tuple(i if i < count else None for i in range(len(self.ours.actions[own])))
            )

        actions = {a: p for a, p in renaming.actions.items() if a not in holder}
        actions |= {a: in_order(a, actions[name].name) for a in holder if name in actions}
        actions[name] = in_order(name, partner)
        return reduce(self._best_order, [name, *holder], replace(renaming, actions=actions))

    def plainest(self, renaming: Renaming) -> Renaming:
        """Undo each reordering that gains nothing, and each pairing that has nothing in common."""
        score = self.score(renaming)
        for field in ("predicates", "actions"):
            for name, partner in getattr(self.named, field).items():
                plain = replace(renaming, **{field: {**getattr(renaming, field), name: partner}})
                if plain != renaming and self.score(plain) >= score:
                    renaming, score = plain, self.score(plain)
        paired = {
            name: self._paired(renaming, name) + self._paired(renaming, name, negated=True)
            for name in renaming.actions
            if name in self.mine
        }
        actions = {
            name: partner
            for name, partner in renaming.actions.items()
            if name in self.named.actions
            or paired.get(name)
            or not (self.mine[name] and self.yours[partner.name])
        }
        used = {use[2] for uses in self.yours.values() for use in uses}
        supported = {use[2] for uses in paired.values() for use in uses}
        predicates = {
            name: partner
            for name, partner in renaming.predicates.items()
            if name in self.named.predicates
            or partner.name in supported
            or partner.name not in used
            or not any(name in own for own in self.predicates.values())
        }
        return replace(renaming, actions=actions, predicates=predicates)


def _nearby(order: tuple[int | None, ...]) -> Iterator[tuple[int | None, ...]]:
    """Every other order of up to four; of more, each swap of two."""
    if len(order) <= 4:
        yield from islice(permutations(order), 1, None)
    for i, j in combinations(range(len(order) if 4 < len(order) <= 24 else 0), 2):
        yield (*order[:i], order[j], *order[i + 1 : j], order[i], *order[j + 1 :])


def _swapped(
    table: Mapping[str, T], name: str, value: T, target: Callable[[T], str]
) -> dict[str, T]:
    """Whoever had that target gets this name's old one."""
    holders = [
        other for other, held in table.items() if target(held) == target(value) and other != name
    ]
    rest = {other: held for other, held in table.items() if other not in holders}
    return rest | {other: table[name] for other in holders if name in table} | {name: value}
