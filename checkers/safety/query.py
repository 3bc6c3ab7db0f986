"""Equation 1 for one action, negated."""

from dataclasses import dataclass

from consam.checkers.smt.encoding import Encoder, by_position
from consam.reference.model import Action, Domain


@dataclass(frozen=True)
class SafetyQuery:
    """The action is safe if `permitted` is unsatisfiable together with each of `failures`."""

    declarations: str
    arguments: list[str]
    permitted: str
    failures: list[str]


def encoder_for(learned: Domain, real: Domain, size: int | None = None) -> Encoder:
    return Encoder(real.signature, [*learned.actions.values(), *real.actions.values()], size)


def safety_query(encoder: Encoder, learned: Action, real: Action) -> SafetyQuery:
    ours, theirs = by_position(learned.parameters), by_position(real.parameters)
    touched = sorted({effect.result.atom.predicate for effect in learned.effects + real.effects})
    witness = [f"w{i}" for i in range(max((len(encoder.places[p]) for p in touched), default=0))]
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
    return SafetyQuery(declarations, list(ours.values()), encoder.permits(learned, ours), failures)
