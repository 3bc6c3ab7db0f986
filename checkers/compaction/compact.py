"""State once what every state obeys, and take it out of the actions."""

from dataclasses import replace
from typing import NamedTuple

from consam.checkers.compaction.effects import Effects
from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.preconditions import short_precondition
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.houdini import independent
from consam.checkers.invariants.samples import Samples
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prover import can_fail
from consam.checkers.smt.encoding import Encoder
from consam.reference.logic import Formula
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline


class Compacted(NamedTuple):
    """The model preserves the invariants, and wherever they hold `domain` equals it."""

    domain: Domain
    invariants: tuple[Formula, ...]


def compact_model(model: Domain, samples: Samples, deadline: Deadline) -> Compacted | None:
    """None if Z3 does not confirm the result in time. The invariants hold in the samples."""
    searching = deadline.share(0.85)
    invariants = find_invariants(model, samples, searching.share(0.7))
    encoder = Encoder(model.signature, model.actions.values())
    known = independent(invariants.proved, encoder, searching)
    oracles = {name: Oracle(encoder, a, known, searching) for name, a in model.actions.items()}
    short = replace(model, actions={name: short_action(o) for name, o in oracles.items()})
    used = invariants.closure(formula for oracle in oracles.values() for formula in oracle.used)
    found = Compacted(short, tuple(independent(used, encoder, searching)))
    return found if is_confirmed(model, found, deadline) else None


def short_action(oracle: Oracle) -> Action:
    precondition = short_precondition(oracle)
    effects = Effects(oracle, precondition)
    effects.merge()
    return replace(oracle.action, precondition=precondition, effects=effects.result())


def is_confirmed(model: Domain, found: Compacted, deadline: Deadline) -> bool:
    """All before this only proposed. Here the prover shows each safe for the other."""
    pairs = Pair(found.domain, model, found.invariants), Pair(model, found.domain, found.invariants)
    return all(can_fail(pair, name, deadline) is False for pair in pairs for name in model.actions)
