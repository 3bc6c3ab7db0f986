"""Equation 1 for one action, negated."""

from collections.abc import Sequence
from dataclasses import dataclass

from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import all_of
from consam.extensions.numbers import functions_in, is_numeric, updated_by
from consam.reference.logic import Formula, predicates_in
from consam.reference.model import Action


@dataclass(frozen=True)
class SafetyQuery:
    """The action is safe if `permitted` is unsatisfiable together with each of `failures`."""

    encoder: Encoder
    declarations: str
    arguments: list[str]
    permitted: str
    failures: list[str]


def safety_query(
    pair: Pair, action: str, size: int | None = None, known: Sequence[Formula] = ()
) -> SafetyQuery:
    """`known` are assumed as the given formulas are. But to show that they last is the caller's."""
    learned, real = pair.learned.actions[action], pair.real.actions[action]
    premises = [*pair.facts, *pair.given, *known]
    encoder = pair.encoder.about([learned, real], premises)
    encoder = encoder if size is None else encoder.finite(size)
    ours, theirs = by_position(learned.parameters), by_position(real.parameters)
    touched = sorted(
        {
            e.result.atom.predicate
            for e in learned.effects + real.effects
            if not is_numeric(e.result)
        }
    )
    updated = sorted(updated_by(learned, real))
    arities = [len(encoder.places[p]) for p in touched] + [
        len(pair.signature.functions[f]) for f in updated
    ]
    witness = [f"w{i}" for i in range(max(arities, default=0))]
    declarations = encoder.declarations() + encoder.declare_objects([*ours.values(), *witness])
    for state, side, symbols in (("learned", learned, ours), ("real", real, theirs)):
        declarations += encoder.define_successor(state, side, symbols)
        declarations += encoder.arithmetic.define_successor(state, side, symbols)
    failures = [f"(not {encoder.permits(real, theirs)})"]
    for predicate in touched:
        args = witness[: len(encoder.places[predicate])]
        sides = (encoder.atom(predicate, args, state) for state in ("learned", "real"))
        failures.append(f"(xor {' '.join(sides)})")
    for function in updated:
        args = witness[: len(pair.signature.functions[function])]
        failures.append(
            encoder.arithmetic.differ(function, args, ("learned", "real"), pair.tolerance)
        )
    at_risk = [formula for formula in pair.given if may_change(formula, learned, real)]
    failures += [f"(not {encoder.formula(formula, {}, 'learned')})" for formula in at_risk]
    assumed = [encoder.formula(formula, {}) for formula in premises]
    permitted = all_of([*assumed, encoder.permits(learned, ours)])
    return SafetyQuery(encoder, declarations, list(ours.values()), permitted, failures)


def may_change(formula: Formula, *actions: Action) -> bool:
    """Has one of the actions an effect on a predicate or a function of the formula?"""
    results = {effect.result.atom.predicate for action in actions for effect in action.effects}
    updated = updated_by(*actions)
    return bool(results & predicates_in(formula) or (updated and updated & functions_in([formula])))
