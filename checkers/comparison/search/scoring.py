"""Judge a mapping by the literals that it pairs, and drop the pairs that have too few."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.names import overlap
from consam.checkers.pairing.renaming import Partner, Renaming, reordered
from consam.checkers.pairing.usage import used_names
from consam.reference.logic import Variable, literals_in
from consam.reference.model import Action, Domain, members

_ENOUGH = 0.6
"""The share of their uses in which two words must agree, if their names say nothing."""


class Use(NamedTuple):
    """Describes a literal of an action, in a way that does not depend on the names of variables."""

    role: str
    """It is "precondition", "antecedent" or "result"."""
    positive: bool
    predicate: str
    terms: tuple[int | str, ...]
    """A parameter is given by its position, and a quantified variable as `?`."""


def _uses(action: Action) -> Counter[Use]:
    """Count the literals of an action. An antecedent that several effects share counts once."""
    position = {name: i for i, (name, _) in enumerate(action.parameters)}

    def described(term: str) -> int | str:
        return position.get(term, "?" if term.startswith("?") else term)

    roles = [("precondition", action.precondition)]
    roles += dict.fromkeys(("antecedent", effect.antecedent) for effect in action.effects)
    roles += [("result", effect.result) for effect in action.effects]
    uses: Counter[Use] = Counter()
    for role, formula in roles:
        for (predicate, terms), positive in literals_in(formula):
            uses[_normalised(Use(role, positive, predicate, tuple(map(described, terms))))] += 1
    return uses


def _normalised(use: Use) -> Use:
    """Sort the terms of an equality, since their order means nothing."""
    if use.predicate != "=":
        return use
    return use._replace(terms=tuple(sorted(use.terms, key=str)))


class Scorer:
    """Says how well a mapping makes the model's actions agree with those of the other domain."""

    def __init__(self, model: Domain, other: Domain) -> None:
        self.ours, self.theirs = model.signature, other.signature
        self.our_uses = {name: _uses(action) for name, action in model.actions.items()}
        self.their_uses = {name: _uses(action) for name, action in other.actions.items()}
        self._our_names = used_names(model)
        self._their_names = used_names(other)

    def score(self, renaming: Renaming) -> float:
        """Add up the actions' scores, and 1 for each predicate's argument whose type agrees."""
        pairs = self._paired_parameters(renaming, "predicates")
        agreeing_types = sum(renaming.type(own.type) == other.type for own, other in pairs)
        return sum(self.action_score(renaming, name) for name in self.our_uses) + agreeing_types

    def action_score(self, renaming: Renaming, name: str) -> float:
        """Give 2 for each literal that is paired, and up to 1 for each parameter's type."""
        partner = renaming.actions.get(name)
        if partner is None:
            return 0
        theirs = self.theirs.actions[partner.name]
        pairs = zip(self.ours.actions[name], partner.order, strict=True)
        for_types = sum(
            _likeness_of_types(renaming, own, theirs[i]) for own, i in pairs if i is not None
        )
        return 2 * self._paired(renaming, name).total() + for_types

    def mismatched_actions(self, renaming: Renaming) -> list[str]:
        """List the model's actions that have no partner, or score less with it than they could."""

        def is_matched(name: str) -> bool:
            partner = renaming.actions.get(name)
            if partner is None:
                return False
            most_pairs = min(self.our_uses[name].total(), self.their_uses[partner.name].total())
            return self.action_score(renaming, name) >= 2 * most_pairs + len(partner.order)

        return [name for name in self.our_uses if not is_matched(name)]

    def pruned(self, renaming: Renaming, fixed: FixedMapping) -> Renaming:
        """Drop the pairs that neither their names nor their uses speak for."""
        actions = {
            name: partner
            for name, partner in renaming.actions.items()
            if name in fixed.names["action"] or self._is_like_its_partner(renaming, name)
        }
        renaming = replace(renaming, actions=actions)
        renaming = replace(renaming, predicates=self._supported_predicates(renaming, fixed))
        free = (name for name in actions if ("action", name) not in fixed.orders)
        places = {name: self._supported_order(renaming, name) for name in free}
        renaming = replace(renaming, actions=actions | places)
        return replace(renaming, types=self._supported_types(renaming, fixed))

    def _is_like_its_partner(self, renaming: Renaming, name: str) -> bool:
        partner = renaming.actions[name].name
        sizes = self.our_uses[name].total(), self.their_uses[partner].total()
        agreeing = self._paired(renaming, name).total()
        if overlap(name, partner) and agreeing >= min(2, *sizes):
            return True
        return _is_enough(agreeing, self._paired(renaming, name, negated=True).total(), *sizes, 0.5)

    def _supported_predicates(self, renaming: Renaming, fixed: FixedMapping) -> dict[str, Partner]:
        """Keep the pairs of predicates that are fixed, are both unused, or are used alike."""
        agreeing: Counter[str] = Counter()
        opposed: Counter[str] = Counter()
        our_counts: Counter[str] = Counter()
        their_counts: Counter[str] = Counter()
        changed_alike: set[str] = set()
        for name, partner in renaming.actions.items():
            paired = self._paired(renaming, name)
            agreeing.update(_predicates_of(paired))
            opposed.update(_predicates_of(self._paired(renaming, name, negated=True)))
            our_counts.update(_predicates_of(self.our_uses[name]))
            their_counts.update(_predicates_of(self.their_uses[partner.name]))
            changed_alike |= {use.predicate for use in paired if use.role == "result"}
        fixed_names = fixed.names["predicate"]
        ours, theirs = self._our_names.predicates, self._their_names.predicates

        def is_supported(own: str, other: str) -> bool:
            if own in fixed_names or (own not in ours and other not in theirs):
                return True
            counts = our_counts[own], their_counts[other]
            return any(counts) and _is_enough(agreeing[other], opposed[other], *counts, _ENOUGH)

        pairs = {own: partner.name for own, partner in renaming.predicates.items()}
        kept = {own: other for own, other in pairs.items() if is_supported(own, other)}
        our_unpaired = ours - kept.keys()
        their_unpaired = theirs - set(kept.values())
        both_have_some = bool(our_unpaired and their_unpaired)
        encodings_differ = both_have_some and len(our_unpaired | their_unpaired) > 2

        def is_doubtful(own: str, other: str) -> bool:
            """Doubt a pair if an unpaired name is as close, or if no effect speaks for it."""
            overlaps = [overlap(name, other) for name in our_unpaired]
            overlaps += [overlap(own, name) for name in their_unpaired]
            if 0 < overlap(own, other) <= max(overlaps, default=0):
                return True
            return encodings_differ and other not in changed_alike

        return {
            own: renaming.predicates[own]
            for own, other in kept.items()
            if own in fixed_names or not is_doubtful(own, other)
        }

    def _supported_order(self, renaming: Renaming, name: str) -> Partner:
        """Unpair each idle parameter whose type clashes, if the two actions differ in arity."""
        partner, own = renaming.actions[name], self.ours.actions[name]
        theirs = self.theirs.actions[partner.name]
        if len(own) == len(theirs):
            return partner
        used = {term for use in self._paired(renaming, name) for term in use.terms}
        order = (
            i if i is not None and (i in used or not self._clash(renaming, p, theirs[i])) else None
            for p, i in zip(own, partner.order, strict=True)
        )
        return Partner(partner.name, tuple(order))

    def _clash(self, renaming: Renaming, own: Variable, other: Variable) -> bool:
        overlaps = self.theirs.overlap(renaming.type(own.type), other.type)
        return not overlaps and other.type != "object"

    def _supported_types(self, renaming: Renaming, fixed: FixedMapping) -> dict[str, str]:
        """Keep the pairs of types that some paired parameters have, or that none could have."""
        pairs = self._paired_parameters(renaming, "predicates")
        pairs += self._paired_parameters(renaming, "actions")
        seen = {(a, b) for x, y in pairs for a in members(x.type) for b in members(y.type)}
        placed = {a for a, _ in seen}, {b for _, b in seen}
        ours, theirs = self._our_names.types, self._their_names.types

        def is_supported(a: str, b: str) -> bool:
            unplaced = a not in placed[0] & ours and b not in placed[1] & theirs
            return (a, b) in seen or (unplaced and (a in ours) == (b in theirs))

        pinned = fixed.names["type"]
        return {a: b for a, b in renaming.types.items() if a in pinned or is_supported(a, b)}

    def _paired_parameters(self, renaming: Renaming, table: str) -> list[tuple[Variable, Variable]]:
        """List the pairs of parameters of the "predicates", or of the "actions"."""
        return [
            (place, getattr(self.theirs, table)[partner][i])
            for name, (partner, order) in getattr(renaming, table).items()
            for place, i in zip(getattr(self.ours, table)[name], order, strict=True)
            if i is not None
        ]

    def _paired(self, renaming: Renaming, name: str, negated: bool = False) -> Counter[Use]:
        """Count the literals that an action shares with its partner, in the other's words.

        With `negated`, count those that the partner has with the opposite sign.
        """
        partner = renaming.actions[name]

        def translated(term: int | str) -> int | str:
            """Translate a term. One with no partner becomes a term that matches nothing."""
            if isinstance(term, int):
                position = partner.order[term]
                return -1 if position is None else position
            return renaming.constants.get(term, "?" if term == "?" else "")

        found: Counter[Use] = Counter()
        for (role, positive, predicate, terms), count in self.our_uses[name].items():
            moved = tuple(map(translated, terms))
            other = renaming.predicates.get(predicate)
            if other is not None:
                found[Use(role, positive != negated, other.name, reordered(moved, other))] += count
            elif predicate == "=":
                found[_normalised(Use(role, positive, "=", moved))] += count
        return found & self.their_uses.get(partner.name, Counter())


def _predicates_of(uses: Counter[Use]) -> list[str]:
    return [use.predicate for use in uses.elements()]


def _is_enough(agreeing: int, opposed: int, ours: int, theirs: int, share: float) -> bool:
    """Tell whether two words agree in this share of their uses, or in all but one literal."""
    if agreeing >= share * max(ours, theirs):
        return True
    unpaired_uses = ours + theirs - 2 * agreeing
    # One miswritten literal leaves a use unpaired on each side. That is believed only if some use
    # agrees, or differs just in its sign. One missing literal leaves a single use unpaired.
    allowed = 2 if agreeing or opposed else 1
    return unpaired_uses <= allowed


def _likeness_of_types(renaming: Renaming, own: Variable, other: Variable) -> float:
    """Return 1 for parameters of paired types, and up to 1/2 for `?t - truck` and `?truck`."""
    if renaming.type(own.type) == other.type:
        return 1
    likeness = 0.0
    for ours in (own.name.removeprefix("?"), own.type):
        for theirs in (other.name.removeprefix("?"), other.type):
            if ours.startswith(theirs) or theirs.startswith(ours):
                likeness = max(likeness, min(len(ours), len(theirs), 4) / 8)
    return likeness
