"""Equation 1 for one action, negated."""

from collections.abc import Sequence
from dataclasses import dataclass

from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import all_of
from consam.reference.logic import Formula, predicates_in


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
    touched = sorted({effect.result.atom.predicate for effect in learned.effects + real.effects})
    witness = encoder.witnesses(touched)
    declarations = (
        encoder.declarations()
        + encoder.declare_objects([*ours.values(), *witness])
        + encoder.define_successor("learned", learned, ours)
        + encoder.define_successor("real", real, theirs)
    )
    failures = [f"(not {encoder.permits(real, theirs)})"]
    for predicate in touched:
        args = witness[: len(encoder.places[predicate])]
        sides = (encoder.atom(predicate, args, state) for state in ("learned", "real"))
        failures.append(f"(xor {' '.join(sides)})")
    at_risk = (formula for formula in pair.given if not predicates_in(formula).isdisjoint(touched))
    failures += [f"(not {encoder.formula(formula, {}, 'learned')})" for formula in at_risk]
    assumed = [encoder.formula(formula, {}) for formula in premises]
    permitted = all_of([*assumed, encoder.permits(learned, ours)])
    return SafetyQuery(encoder, declarations, list(ours.values()), permitted, failures)
