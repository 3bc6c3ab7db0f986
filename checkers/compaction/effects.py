"""Fewer and shorter effects that give the same next state wherever the action is permitted.

A learned antecedent is the conjunction of every candidate, and the guard says that they agree, so
one of them would do. And each pattern and each scope has its own copy of what is really one effect.
"""

from collections.abc import Iterator
from dataclasses import replace

from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.widening import wider_variables
from consam.checkers.smt.encoding import Encoder
from consam.learning.shapes import tied
from consam.reference.logic import (
    Formula,
    Literal,
    conjoin,
    conjuncts,
    free_in_any,
    substitute,
    type_test,
)
from consam.reference.model import Domain, Effect
from consam.system.deadline import Deadline


class Effects:
    """Holds the effects of an action, and changes them only where Z3 proves that harmless."""

    def __init__(self, oracle: Oracle, precondition: Formula) -> None:
        self.oracle, self.premises = oracle, conjuncts(precondition)
        self.current = dict(enumerate(oracle.action.effects))

    def result(self) -> tuple[Effect, ...]:
        return tuple(self.current.values())

    def shorten(self) -> None:
        """Drop each conjunct of an antecedent that makes no difference."""
        for i in self.current:
            for part in sorted(conjuncts(self.current[i].antecedent), key=_usefulness):
                rest = (p for p in conjuncts(self.current[i].antecedent) if p != part)
                self._try(i, replace(self.current[i], antecedent=conjoin(rest)))

    def merge(self) -> None:
        """Make each effect as general as it can be, and drop those that others then cover."""
        before = None
        while before != self.current:
            before = dict(self.current)
            self.shorten()
            for i in self.current:
                while any(self._try(i, option) for option in self._general(self.current[i])):
                    pass
            for i in sorted(self.current, key=lambda i: _generality(self.current[i])):
                self._try(i, None)

    def _general(self, effect: Effect) -> Iterator[Effect]:
        """Yield variants of an effect with fewer variables, or with variables of wider types."""
        signature = self.oracle.encoder.signature
        ties, rest = tied(effect.variables, effect.antecedent)
        types = {**dict(self.oracle.action.parameters), **signature.constants}
        uses = zip(
            effect.result.atom.args, signature.predicates[effect.result.atom.predicate], strict=True
        )
        if ties and all(
            signature.fits(types[ties[t]], parameter.type) for t, parameter in uses if t in ties
        ):
            tests = [
                type_test(ties[name], type_) for name, type_ in effect.variables if name in ties
            ]
            others = tuple(v for v in effect.variables if v.name not in ties)
            yield Effect(
                effect.result.bind(ties), conjoin([*tests, substitute(rest, ties)]), others
            )
        body = [effect.result, effect.antecedent]
        used = free_in_any(body)
        if any(variable.name not in used for variable in effect.variables):
            yield replace(effect, variables=tuple(v for v in effect.variables if v.name in used))
        for variables in wider_variables(signature, effect.variables, body):
            yield replace(effect, variables=variables)

    def _try(self, i: int, new: Effect | None) -> bool:
        """Replace one effect, or drop it, if the next state provably stays the same."""
        changed = {j: effect for j, effect in {**self.current, i: new}.items() if effect}
        predicate = self.current[i].result.atom.predicate
        original = self.oracle.action.effects
        is_same = self.oracle.same_outcome(predicate, original, [*changed.values()], self.premises)
        if is_same:
            self.current = changed
        return is_same


def _usefulness(part: Formula) -> tuple[bool, int]:
    """Rank a conjunct for keeping. A planner grounds by positive atoms with many arguments."""
    if not isinstance(part, Literal) or part.atom.predicate == "=":
        return False, -1
    return part.positive, len(part.atom.args)


def _generality(effect: Effect) -> tuple[int, int, int]:
    return (
        -len(conjuncts(effect.antecedent)),
        len(effect.variables),
        len(set(effect.result.atom.args)),
    )


def shorten_antecedents(domain: Domain, deadline: Deadline) -> Domain:
    """Return a domain that means the same in every state, and is less for a planner to ground."""
    encoder, actions = Encoder(domain.signature, domain.actions.values()), dict(domain.actions)
    for name, action in domain.actions.items():
        if any(len(conjuncts(effect.antecedent)) > 1 for effect in action.effects):
            effects = Effects(Oracle(encoder, action, (), deadline), action.precondition)
            effects.shorten()
            actions[name] = replace(action, effects=effects.result())
    return replace(domain, actions=actions)
