"""Judge a mapping by the literals that it pairs, and drop the pairs that have too few."""

from collections import Counter
from dataclasses import replace

from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.names import overlap
from consam.checkers.pairing.renaming import Partner, Renaming, reordered
from consam.checkers.pairing.usage import used_names
from consam.reference.logic import Variable, literals_in
from consam.reference.model import Action, Domain, members

_ENOUGH = 0.6
"""The share of their uses in which two words must agree, if their names say nothing."""

Use = tuple[str, bool, str, tuple[int | str, ...]]
"""A literal's role, sign, predicate and terms. A parameter is its position, and a variable `?`."""


def _uses(action: Action) -> Counter[Use]:
    position = {name: i for i, (name, _) in enumerate(action.parameters)}
    roles = [("precondition", action.precondition)]
    roles += dict.fromkeys(("antecedent", effect.antecedent) for effect in action.effects)
    roles += [("result", effect.result) for effect in action.effects]
    return Counter(
        _tidy((role, positive, p, tuple(position.get(t, "?" if t[0] == "?" else t) for t in terms)))
        for role, formula in roles
        for (p, terms), positive in literals_in(formula)
    )


def _tidy(use: Use) -> Use:
    return (*use[:3], tuple(sorted(use[3], key=str))) if use[2] == "=" else use


class Scorer:
    def __init__(self, model: Domain, other: Domain) -> None:
        self.ours, self.theirs = model.signature, other.signature
        self.mine = {name: _uses(action) for name, action in model.actions.items()}
        self.yours = {name: _uses(action) for name, action in other.actions.items()}
        self._used = used_names(model), used_names(other)

    def score(self, renaming: Renaming) -> float:
        """Two for each literal that is paired, and one for each type that agrees."""
        places = (renaming.type(a.type) == b.type for a, b in self._places(renaming, "predicates"))
        return sum(self.action_score(renaming, name) for name in self.mine) + sum(places)

    def action_score(self, renaming: Renaming, name: str) -> float:
        if not (partner := renaming.actions.get(name)):
            return 0
        theirs = self.theirs.actions[partner.name]
        pairs = zip(self.ours.actions[name], partner.order, strict=True)
        typed = sum(_kinship(renaming, own, theirs[i]) for own, i in pairs if i is not None)
        return 2 * self._paired(renaming, name).total() + typed

    def troubled(self, renaming: Renaming) -> list[str]:
        """The model's actions that are not wholly paired."""

        def whole(name: str, partner: Partner) -> bool:
            most = min(self.mine[name].total(), self.yours[partner.name].total())
            return self.action_score(renaming, name) >= 2 * most + len(partner.order)

        return [
            a for a in self.mine if not (a in renaming.actions and whole(a, renaming.actions[a]))
        ]

    def pruned(self, renaming: Renaming, fixed: FixedMapping) -> Renaming:
        """Without the pairs that neither their names nor their uses speak for."""
        actions = {
            name: partner
            for name, partner in renaming.actions.items()
            if name in fixed.names["action"] or self._is_like(renaming, name)
        }
        renaming = replace(renaming, actions=actions)
        renaming = replace(renaming, predicates=self._supported_predicates(renaming, fixed))
        free = (name for name in actions if ("action", name) not in fixed.orders)
        places = {name: self._supported_places(renaming, name) for name in free}
        renaming = replace(renaming, actions=actions | places)
        return replace(renaming, types=self._supported_types(renaming, fixed))

    def _is_like(self, renaming: Renaming, name: str) -> bool:
        partner = renaming.actions[name].name
        sizes = self.mine[name].total(), self.yours[partner].total()
        agreeing = self._paired(renaming, name).total()
        if overlap(name, partner) and agreeing >= min(2, *sizes):
            return True
        return _is_enough(agreeing, self._paired(renaming, name, negated=True).total(), *sizes, 0.5)

    def _supported_predicates(self, renaming: Renaming, fixed: FixedMapping) -> dict[str, Partner]:
        agreeing, opposed, mine, yours = (Counter[str]() for _ in range(4))
        changed_alike: set[str] = set()
        for name, partner in renaming.actions.items():
            agreeing.update(use[2] for use in self._paired(renaming, name).elements())
            opposed.update(use[2] for use in self._paired(renaming, name, True).elements())
            mine.update(use[2] for use in self.mine[name].elements())
            yours.update(use[2] for use in self.yours[partner.name].elements())
            changed_alike |= {use[2] for use in self._paired(renaming, name) if use[0] == "result"}
        ours, theirs = self._used[0][0], self._used[1][0]
        kept = {
            a: b
            for a, (b, _) in renaming.predicates.items()
            if a in fixed.names["predicate"]
            or (a not in ours and b not in theirs)
            or (
                (mine[a] or yours[b])
                and _is_enough(agreeing[b], opposed[b], mine[a], yours[b], _ENOUGH)
            )
        }
        lone = ours - kept.keys(), theirs - {*kept.values()}

        def is_doubtful(a: str, b: str) -> bool:
            """One is half of the other; or the encodings differ, and no effect speaks for them."""
            rivals = [overlap(x, b) for x in lone[0]] + [overlap(a, y) for y in lone[1]]
            return 0 < overlap(a, b) <= max(rivals, default=0) or (
                all(lone) and len(lone[0] | lone[1]) > 2 and b not in changed_alike
            )

        return {
            a: renaming.predicates[a]
            for a, b in kept.items()
            if a in fixed.names["predicate"] or not is_doubtful(a, b)
        }

    def _supported_places(self, renaming: Renaming, name: str) -> Partner:
        """Where the two take different numbers of arguments, some have no partner."""
        partner, own = renaming.actions[name], self.ours.actions[name]
        theirs = self.theirs.actions[partner.name]
        if len(own) == len(theirs):
            return partner
        used = {term for use in self._paired(renaming, name) for term in use[3]}
        order = (
            i if i is not None and (i in used or not self._clash(renaming, p, theirs[i])) else None
            for p, i in zip(own, partner.order, strict=True)
        )
        return Partner(partner.name, tuple(order))

    def _clash(self, renaming: Renaming, own: Variable, other: Variable) -> bool:
        overlaps = self.theirs.overlap(renaming.type(own.type), other.type)
        return not overlaps and other.type != "object"

    def _supported_types(self, renaming: Renaming, fixed: FixedMapping) -> dict[str, str]:
        places = self._places(renaming, "predicates") + self._places(renaming, "actions")
        seen = {(a, b) for x, y in places for a in members(x.type) for b in members(y.type)}
        placed = {a for a, _ in seen}, {b for _, b in seen}
        ours, theirs = self._used[0][1], self._used[1][1]

        def is_supported(a: str, b: str) -> bool:
            unplaced = a not in placed[0] & ours and b not in placed[1] & theirs
            return (a, b) in seen or (unplaced and (a in ours) == (b in theirs))

        pinned = fixed.names["type"]
        return {a: b for a, b in renaming.types.items() if a in pinned or is_supported(a, b)}

    def _places(self, renaming: Renaming, table: str) -> list[tuple[Variable, Variable]]:
        """The paired places of the predicates, or of the actions."""
        return [
            (place, getattr(self.theirs, table)[partner][i])
            for name, (partner, order) in getattr(renaming, table).items()
            for place, i in zip(getattr(self.ours, table)[name], order, strict=True)
            if i is not None
        ]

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


def _is_enough(agreeing: int, opposed: int, ours: int, theirs: int, share: float) -> bool:
    """They agree in a good share of their uses, or differ by a single slip."""
    if agreeing >= share * max(ours, theirs):
        return True
    return ours + theirs - 2 * agreeing <= (2 if agreeing or opposed else 1)


def _kinship(renaming: Renaming, own: Variable, other: Variable) -> float:
    """One for parameters of paired types. Failing that, a little for `?t - truck` and `?truck`."""
    if renaming.type(own.type) == other.type:
        return 1
    ours, theirs = ([v.name[1:], v.type] for v in (own, other))
    return max(
        min(len(a), len(b), 4) / 8 * (a.startswith(b) or b.startswith(a))
        for a in ours
        for b in theirs
    )
