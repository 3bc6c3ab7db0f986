"""Find few changes that make one action equal to its partner. Z3 confirms that each is needed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, permutations, product
from typing import TypeVar

from consam.checkers.compaction.oracle import Oracle
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.pairing.pair import Pair, Pairing
from consam.checkers.pairing.parameters import counterpart
from consam.checkers.safety.prover import check_violation
from consam.checkers.smt.solver import Answer
from consam.formats.layout import Layout, Leaf, When, WrittenConjunct
from consam.reference.logic import Formula, Variable, conjoin, conjuncts, free_in_any, substitute
from consam.reference.model import Action, Effect
from consam.system.deadline import Deadline

T = TypeVar("T")


@dataclass
class Conjunction:
    """Holds the changes to a precondition, or to the condition of a `when`."""

    dropped: list[WrittenConjunct] = field(default_factory=list)
    added: list[Formula] = field(default_factory=list)


@dataclass
class Mend:
    """Holds the changes to one action, in the model's words."""

    action: Action
    """The action as it will be."""
    precondition: Conjunction
    conditions: list[tuple[When, list[Leaf], Conjunction]]
    dropped: list[Leaf]
    added: list[Effect]


class EditSearch:
    """Finds few changes that make one action of the model equal to its partner."""

    def __init__(
        self, pairing: Pairing, original: Action, wanted: Action, layout: Layout, deadline: Deadline
    ) -> None:
        """Prepare the search. `wanted` is the partner in the model's words."""
        self.pair = pairing.forward
        self.side = pairing.ours
        self.original = original
        self.wanted = wanted
        self.layout = layout
        self.deadline = deadline
        self.target = pairing.other_actions[pairing.to_common.actions[original.name].name]
        self.spare = dict(original.parameters).keys() - dict(wanted.parameters).keys()
        """The parameters that have no partner. They go, with all that uses them."""
        self.oracle = Oracle(self.pair.encoder, self.target, self.pair.given, deadline)

    def _uses_spare(self, *formulas: Formula) -> bool:
        return not self.spare.isdisjoint(free_in_any(formulas))

    def mend(self) -> Mend | None:
        """Return the changes, or None if Z3 does not prove them to be enough."""
        precondition = self._precondition()
        kept = [c.formula for c in _without(self.layout.conjuncts, *precondition.dropped)]
        dropped, added = self._effects()
        effects = [leaf.effect for leaf in _without(self.layout.leaves, *dropped)] + added
        conditions = list(self._conditions(dropped, added, effects))
        required = conjoin([*kept, *precondition.added])
        proved = self._with_parameters(Action(self.original.name, (), required, tuple(effects)))
        return Mend(proved, precondition, conditions, dropped, added) if proved else None

    def _follows(self, conclusion: Formula, premises: Sequence[Formula]) -> bool:
        return conclusion in premises or self.oracle.follows(conclusion, premises)

    def _precondition(self) -> Conjunction:
        """Drop what the partner does not imply. Then add just enough of the partner's."""
        required, common = conjuncts(self.target.precondition), self.side.formula
        dropped = [
            c
            for c in self.layout.conjuncts
            if self._uses_spare(c.formula) or not self._follows(common(c.formula), required)
        ]
        kept = [common(c.formula) for c in _without(self.layout.conjuncts, *dropped)]
        added = list(dict.fromkeys(conjuncts(self.wanted.precondition)))
        for part in added[::-1]:
            if self._follows(common(part), [*kept, *(common(p) for p in added if p != part)]):
                added.remove(part)
        return Conjunction(dropped, added)

    def _is_right(self, predicate: str, effects: Sequence[Effect]) -> bool:
        """Tell whether Z3 proves that these effects change a predicate as the partner does."""
        if any(self._uses_spare(effect.result, effect.antecedent) for effect in effects):
            return False
        name = self.side.to_common.predicates[predicate].name
        common = [self.side.effect(effect) for effect in effects]
        return self.oracle.same_outcome(
            name, self.target.effects, common, conjuncts(self.target.precondition)
        )

    def _effects(self) -> tuple[list[Leaf], list[Effect]]:
        """Swap all the effects on each predicate for the partner's, and undo what can be undone."""
        dropped: list[Leaf] = []
        added: list[Effect] = []
        leaves = self.layout.leaves
        everything = [*(leaf.effect for leaf in leaves), *self.wanted.effects]
        for predicate in dict.fromkeys(map(_predicate, everything)):
            own = [leaf for leaf in leaves if _predicate(leaf.effect) == predicate]
            theirs = [e for e in dict.fromkeys(self.wanted.effects) if _predicate(e) == predicate]
            out, new = self._swap(predicate, [leaf.effect for leaf in own], theirs)
            dropped += [own[i] for i in sorted(out)]
            added += new
        return dropped, added

    def _swap(
        self, predicate: str, own: list[Effect], theirs: list[Effect]
    ) -> tuple[set[int], list[Effect]]:
        """Return the positions of the effects to drop, and the effects to add."""
        if self._is_right(predicate, own):
            return set(), []
        out = {i for i, mine in enumerate(own) if not any(_same(mine, other) for other in theirs)}
        new = [other for other in theirs if not any(_same(effect, other) for effect in own)]
        while True:
            undoings = chain(
                ((out - {i}, new) for i in sorted(out)),
                ((out, _without(new, other)) for other in new),
                ((out - {i}, _without(new, other)) for i, other in product(sorted(out), new)),
            )
            for fewer, less in undoings:
                kept = [effect for i, effect in enumerate(own) if i not in fewer]
                if self._is_right(predicate, kept + less):
                    out, new = fewer, less
                    break
            else:
                return out, new

    def _conditions(
        self, dropped: list[Leaf], added: list[Effect], effects: list[Effect]
    ) -> Iterator[tuple[When, list[Leaf], Conjunction]]:
        """Change the condition of a `when` whose results all need it, and shorten the lists."""
        for when in {id(leaf.whens[0]): leaf.whens[0] for leaf in dropped if leaf.whens}.values():
            leaves = [leaf for leaf in self.layout.leaves if leaf.whens and leaf.whens[0] is when]
            found = _common_condition(leaves, dropped, added)
            if found is None:
                continue
            wanted, replaced = found
            dropped[:] = _without(dropped, *leaves)
            for effect in replaced:
                added.remove(effect)
                effects.remove(effect)
            change = self._least_change(when, leaves, wanted, effects)
            effects += _under(when, leaves, change)
            yield when, leaves, change

    def _least_change(
        self, when: When, leaves: list[Leaf], wanted: Sequence[Formula], rest: list[Effect]
    ) -> Conjunction:
        own = [part.formula for part in when.conjuncts]
        unwanted = [c for c in when.conjuncts if c.formula not in wanted]
        change = Conjunction(unwanted, [f for f in wanted if f not in own])
        predicates = dict.fromkeys(_predicate(leaf.effect) for leaf in leaves)
        for part in (*change.dropped, *change.added):
            less = Conjunction(_without(change.dropped, part), _without(change.added, part))
            if all(self._is_right(p, [*rest, *_under(when, leaves, less)]) for p in predicates):
                change = less
        return change

    def _with_parameters(self, action: Action) -> Action | None:
        """Give the action its partner's parameters, in the model's order and types if they fit."""
        own, theirs = dict(self.original.parameters), dict(self.wanted.parameters)

        def typed(types: Mapping[str, str]) -> Action:
            return replace(action, parameters=tuple(Variable(*pair) for pair in types.items()))

        types = {name: theirs[name] for name in own | theirs if name in theirs}
        if not self._equals_partner(typed(types)):
            return None
        for name in (name for name in theirs if own.get(name, theirs[name]) != theirs[name]):
            if self._equals_partner(typed(types | {name: own[name]})):
                types[name] = own[name]
        return typed(types)

    def _equals_partner(self, action: Action) -> bool:
        name, real = self.target.name, self.pair.real
        ours = replace(self.side.action(action), name=name)
        for one, two in ((ours, self.target), (self.target, ours)):
            first, second = (
                replace(real, actions={**real.actions, name: a})
                for a in (one, counterpart(one, two))
            )
            pair, given = Pair(first, second), self.pair.given
            if check_violation(pair, ActionSafe(name), self.deadline, given) is not Answer.UNSAT:
                return False
        return True


def _without(parts: Sequence[T], *removed: object) -> list[T]:
    """Remove parts by their identity, since a file may say the same thing twice."""
    return [part for part in parts if not any(part is other for other in removed)]


def _predicate(effect: Effect) -> str:
    return effect.result.atom.predicate


def _under(when: When, leaves: Sequence[Leaf], change: Conjunction) -> list[Effect]:
    kept = [part.formula for part in _without(when.conjuncts, *change.dropped)]
    return [replace(leaf.effect, antecedent=conjoin([*kept, *change.added])) for leaf in leaves]


def _common_condition(
    leaves: Sequence[Leaf], dropped: Sequence[Leaf], added: Sequence[Effect]
) -> tuple[tuple[Formula, ...], list[Effect]] | None:
    """Find the one antecedent that the added effects give all of these results, and the effects."""
    if _without(leaves, *dropped) or not all(leaf.is_plain for leaf in leaves):
        return None
    options = [
        {frozenset(conjuncts(a)): (a, e) for e in added for a in antecedents_for(leaf.effect, e)}
        for leaf in leaves
    ]
    for key, (antecedent, _) in options[0].items():
        if all(key in other for other in options):
            effects = [other[key][1] for other in options]
            return (conjuncts(antecedent), effects) if len(set(effects)) == len(effects) else None
    return None


def antecedents_for(own: Effect, other: Effect) -> Iterator[Formula]:
    """Yield the other's antecedent in this effect's variables, if both have the same result."""
    if len(own.variables) == len(other.variables) <= 4:
        for variables in permutations(own.variables):
            binding = {a.name: b.name for a, b in zip(other.variables, variables, strict=True)}
            typed = [v.type for v in variables] == [v.type for v in other.variables]
            if typed and other.result.bind(binding) == own.result:
                yield substitute(other.antecedent, binding)


def _same(own: Effect, other: Effect) -> bool:
    parts = set(conjuncts(own.antecedent))
    return own == other or any(set(conjuncts(a)) == parts for a in antecedents_for(own, other))
