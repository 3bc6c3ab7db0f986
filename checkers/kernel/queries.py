"""Negate an obligation, as a query for Z3. If the query is unsatisfiable, the obligation holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from consam.checkers.kernel.obligations import (
    ActionSafe,
    Obligation,
    is_missing,
    may_falsify,
    where_at_stake,
)
from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Answer, Solver, all_of
from consam.reference.logic import Exists, Formula
from consam.reference.model import Update
from consam.system.deadline import Deadline


@dataclass(frozen=True)
class Query:
    """The obligation holds if `situation` is unsatisfiable together with each of `failures`."""

    encoder: Encoder
    declarations: str
    arguments: list[str]
    """The symbols for the arguments of the action, or of the derived predicate."""
    situation: str
    failures: list[str]

    def check(self, deadline: Deadline) -> Answer:
        solver = Solver(self.declarations)
        solver.add(self.situation)
        for failure in self.failures:
            answer = solver.check(deadline, failure)
            if answer is not Answer.UNSAT:
                return answer
        return Answer.UNSAT


def unbounded_updates(pair: Pair, obligation: Obligation) -> list[Update]:
    """List the updates because of which no query covers every number of objects."""
    if not isinstance(obligation, ActionSafe):
        return []
    sides = pair.learned.actions[obligation.name], pair.real.actions[obligation.name]
    return [update for action in sides for update in action.updates if update.is_unbounded]


def violation_query(pair: Pair, obligation: Obligation, assumptions: Sequence[Formula]) -> Query:
    """Ask for a violation in a state that meets the pair's conditions and the assumptions."""
    premises = [*pair.facts, *assumptions]
    if isinstance(obligation, ActionSafe):
        return _unsafe_step(pair, obligation.name, premises)
    parameters, formula = where_at_stake(pair, obligation)
    encoder = pair.encoder.about([], [Exists(parameters, formula), *premises])
    symbols = by_position(parameters)
    declarations = encoder.declarations() + encoder.declare_objects(symbols.values())
    situation = [encoder.formula(premise, {}) for premise in premises]
    situation += [encoder.has_type(symbols[name], type_) for name, type_ in parameters]
    failures = [encoder.formula(formula, symbols)]
    return Query(encoder, declarations, list(symbols.values()), all_of(situation), failures)


def _unsafe_step(pair: Pair, name: str, premises: Sequence[Formula]) -> Query:
    """Negate Equation 1: the first domain permits a step, and the second does not do the same."""
    learned, real = pair.learned.actions[name], pair.real.actions[name]
    at_risk = [formula for formula in pair.given if may_falsify(learned, formula)]
    encoder = pair.encoder.about([learned, real], [*premises, *at_risk])
    arithmetic = encoder.arithmetic
    ours, theirs = by_position(learned.parameters), by_position(real.parameters)

    changed = sorted({effect.result.atom.predicate for effect in learned.effects + real.effects})
    updated = sorted(learned.updated_functions() | real.updated_functions())
    arities = [len(pair.signature.predicates[predicate]) for predicate in changed]
    arities += [len(pair.signature.functions[function]) for function in updated]
    any_objects = [f"w{i}" for i in range(max(arities, default=0))]

    declarations = encoder.declarations() + encoder.declare_objects([*ours.values(), *any_objects])
    for state, action, symbols in (("learned", learned, ours), ("real", real, theirs)):
        declarations += encoder.define_successor(state, action, symbols)
        declarations += arithmetic.define_successor(state, action, symbols)

    failures = [f"(not {encoder.permits(real, theirs)})"]
    for predicate in changed:
        args = any_objects[: len(pair.signature.predicates[predicate])]
        in_learned = encoder.atom(predicate, args, "learned")
        in_real = encoder.atom(predicate, args, "real")
        failures.append(f"(xor {in_learned} {in_real})")
    for function in updated:
        args = any_objects[: len(pair.signature.functions[function])]
        failures.append(arithmetic.differ(function, args, ("learned", "real"), pair.tolerance))
    failures += [f"(not {encoder.formula(formula, {}, 'learned')})" for formula in at_risk]

    assumed = [encoder.formula(premise, {}) for premise in premises]
    situation = all_of([*assumed, encoder.permits(learned, ours)])
    return Query(encoder, declarations, list(ours.values()), situation, failures)


def is_trivial(pair: Pair, obligation: Obligation) -> bool:
    """Tell whether the first domain lacks the action, or has it just as the second does."""
    if not isinstance(obligation, ActionSafe):
        return False
    if is_missing(pair, obligation):
        return True
    learned = pair.learned.actions[obligation.name]
    if learned != pair.real.actions[obligation.name] or unbounded_updates(pair, obligation):
        return False
    return not any(may_falsify(learned, formula) for formula in pair.given)
