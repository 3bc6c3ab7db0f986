"""Encode in logic any real action that keeps the paper's assumptions, with no size fixed."""

from collections.abc import Callable
from dataclasses import dataclass

import z3
from z3 import And, Implies, Not, Or

from consam.proofs.translation.terms import (
    ACTION,
    BOOL,
    CANDIDATE,
    LITERAL,
    STATE,
    Term,
    action_of,
    after,
    before,
    every,
    is_a_state,
    opposite,
    positive,
    satisfied_in,
    true_in,
)

requires = z3.Function("requires", ACTION, LITERAL, BOOL)
is_result = z3.Function("is_result", ACTION, LITERAL, BOOL)
antecedent = z3.Function("antecedent", ACTION, LITERAL, CANDIDATE)
_second_antecedent = z3.Function("second_antecedent", ACTION, LITERAL, CANDIDATE)


def holds_afterwards(literal: Term, state: Term, fires: Callable[[Term], Term]) -> Term:
    """Return the formula that the literal holds after the effects. An add beats a delete."""
    caused = fires(literal)
    undone = fires(opposite(literal))
    held = true_in(state, literal)
    as_an_add = Or(caused, And(held, Not(undone)))
    as_a_delete = And(Not(undone), Or(caused, held))
    return z3.If(positive(literal), as_an_add, as_a_delete)


def agree(one: Term, other: Term, required: Callable[[Term], Term]) -> Term:
    """Say that two antecedents agree in each state that has the required literals."""

    def agree_in(state: Term) -> Term:
        applies = every(LITERAL, lambda l: Implies(required(l), true_in(state, l)))
        return Implies(applies, satisfied_in(state, one) == satisfied_in(state, other))

    return every(STATE, agree_in)


@dataclass(frozen=True)
class RealAction:
    """Encodes any real action. A negative control turns one of the assumptions off."""

    one_antecedent: bool = True
    no_conflicts: bool = True
    no_noise: bool = True

    def permits(self, action: Term, state: Term) -> Term:
        return every(LITERAL, lambda l: Implies(requires(action, l), true_in(state, l)))

    def fires(self, action: Term, state: Term, literal: Term) -> Term:
        causes = [antecedent] if self.one_antecedent else [antecedent, _second_antecedent]
        triggered = Or([satisfied_in(state, cause(action, literal)) for cause in causes])
        return And(is_result(action, literal), triggered)

    def behaves(self, action: Term, state: Term) -> Term:
        """Say that where the action applies, it does not add and delete one fluent."""

        def conflicts(l: Term) -> Term:
            return And(self.fires(action, state, l), self.fires(action, state, opposite(l)))

        apart = every(LITERAL, lambda l: Not(conflicts(l)))
        return Implies(And(self.no_conflicts, self.permits(action, state)), apart)

    def outcome(self, action: Term, state: Term, literal: Term) -> Term:
        """Say that the literal holds after the action is taken in this state."""
        return holds_afterwards(literal, state, lambda l: self.fires(action, state, l))

    def gives(self, triplet: Term) -> Term:
        """Say that the triplet is a step of the real action."""
        action = action_of(triplet)
        old = before(triplet)
        new = after(triplet)
        is_next = every(LITERAL, lambda l: true_in(new, l) == self.outcome(action, old, l))
        is_exact = And(self.permits(action, old), is_next)
        are_states = And(is_a_state(old), is_a_state(new))
        return And(are_states, self.behaves(action, old), Implies(self.no_noise, is_exact))
