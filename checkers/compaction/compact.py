"""State once what every state obeys, and take it out of the actions."""

from dataclasses import replace
from typing import NamedTuple

from consam.checkers.compaction.effects import Effects
from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.preconditions import short_precondition
from consam.checkers.invariants.clauses import branches
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.samples import Samples
from consam.checkers.safety.pair import Pair
from consam.checkers.safety.prover import can_fail
from consam.checkers.smt.encoding import Encoder
from consam.reference.logic import Formula, conjuncts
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
    actions, used = {}, set[Formula]()
    for name, action in model.actions.items():
        actions[name] = short_action(Oracle(encoder, action, invariants.proved, searching))
        used |= _needed(Oracle(encoder, action, invariants.proved, deadline), actions[name])
    found = Compacted(replace(model, actions=actions), tuple(invariants.closure(used)))
    return found if is_confirmed(model, found, deadline) else None


def short_action(oracle: Oracle) -> Action:
    precondition = short_precondition(oracle)
    effects = Effects(oracle, precondition)
    effects.merge()
    return replace(oracle.action, precondition=precondition, effects=effects.result())


def _needed(oracle: Oracle, short: Action) -> set[Formula]:
    """The invariants by which the short action equals the full one."""
    full, oracle.used = oracle.action, set()
    premises = conjuncts(short.precondition)
    for case in branches(full):
        for clause in case.clauses:
            oracle.follows(clause.formula, [*premises, *case.tests])
    oracle.follows(full.precondition, premises)
    oracle.follows(short.precondition, [full.precondition])
    for predicate in sorted({effect.result.atom.predicate for effect in full.effects}):
        oracle.same_outcome(predicate, full.effects, short.effects, premises)
    return oracle.used


def is_confirmed(model: Domain, found: Compacted, deadline: Deadline) -> bool:
    """All before this only proposed. Here the prover shows each safe for the other."""
    pairs = Pair(found.domain, model, found.invariants), Pair(model, found.domain, found.invariants)
    return all(can_fail(pair, name, deadline) is False for pair in pairs for name in model.actions)
