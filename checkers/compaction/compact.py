"""State once what every state obeys, and take it out of the actions."""

from dataclasses import replace
from typing import NamedTuple

from consam.checkers.compaction.effects import Effects
from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.preconditions import short_precondition
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.guesses import from_preconditions
from consam.checkers.invariants.houdini import Invariants, independent
from consam.checkers.invariants.samples import Samples
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prover import can_fail, in_turns
from consam.checkers.smt.encoding import Encoder
from consam.reference.logic import TRUE, Formula
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline

_FOR_PROPOSALS = 0.85
"""Of the time. The rest is kept for the prover."""

_FOR_INVARIANTS = 0.6
"""Of the time for proposals."""


class Compacted(NamedTuple):
    """The model preserves the invariants, and wherever they hold `domain` equals it."""

    domain: Domain
    invariants: tuple[Formula, ...]
    cut_short: frozenset[str] = frozenset()
    """The actions that more time might have made shorter."""


def compact_model(model: Domain, samples: Samples, deadline: Deadline) -> Compacted | None:
    """None if Z3 does not confirm the result in time. The invariants hold in the samples."""
    parts, found = independent_parts(model), []
    for i, part in enumerate(parts):
        share = deadline.share(len(part.actions) / sum(len(p.actions) for p in parts[i:]))
        found.append(_proposal(part, samples, share.share(_FOR_PROPOSALS)))
        if not is_confirmed(part, found[-1], deadline):
            return None
    short = {name: action for one in found for name, action in one.domain.actions.items()}
    return Compacted(
        replace(model, actions={name: short[name] for name in model.actions}),
        tuple(invariant for one in found for invariant in one.invariants),
        frozenset(name for one in found for name in one.cut_short),
    )


def independent_parts(model: Domain) -> list[Domain]:
    """Domains that share no predicate, and so have nothing to say of each other. Small first."""
    groups: list[tuple[set[str], set[str]]] = []
    for name, action in model.actions.items():
        names, predicates = {name}, action.predicates() - {"="}
        for group in [group for group in groups if group[1] & predicates]:
            groups.remove(group)
            names, predicates = names | group[0], predicates | group[1]
        groups.append((names, predicates))
    whole = model.signature
    return [
        Domain(
            replace(
                whole,
                predicates={p: places for p, places in whole.predicates.items() if p in predicates},
                actions={name: p for name, p in whole.actions.items() if name in names},
            ),
            {name: action for name, action in model.actions.items() if name in names},
        )
        for names, predicates in sorted(groups, key=lambda group: len(group[0]))
    ]


def _proposal(model: Domain, samples: Samples, deadline: Deadline) -> Compacted:
    """Every precondition has its turn before any effect: that is where most is gained."""
    invariants = _invariants(model, samples, deadline.share(_FOR_INVARIANTS))
    encoder = Encoder(model.signature, model.actions.values())
    known = independent(invariants.proved, encoder, deadline.half())
    actions, used = dict(model.actions), set[Formula]()
    cut_short = set(actions) if invariants.cut_short else set()
    for shorten in (_with_short_precondition, _with_short_effects):
        unfinished = set(actions)
        for name, share in in_turns(list(actions), unfinished.__contains__, deadline):
            oracle = Oracle(encoder.about([actions[name]], known), actions[name], known, share)
            actions[name] = shorten(oracle)
            used |= oracle.used
            if not share.passed:
                unfinished.remove(name)
        cut_short |= unfinished
    needed = independent(invariants.closure(used), encoder, deadline)
    return Compacted(replace(model, actions=actions), tuple(needed), frozenset(cut_short))


def _invariants(model: Domain, samples: Samples, deadline: Deadline) -> Invariants:
    """Other guesses only serve to prove those from the preconditions, and to shorten a `when`."""
    if all(e.antecedent == TRUE for action in model.actions.values() for e in action.effects):
        brief = deadline.half()
        guessing = brief.half()
        guesses = from_preconditions(model, samples, guessing)
        if not guessing.passed and (found := Invariants(model, guesses, brief)).proved == guesses:
            return found
    return find_invariants(model, samples, deadline)


def _with_short_precondition(oracle: Oracle) -> Action:
    return replace(oracle.action, precondition=short_precondition(oracle))


def _with_short_effects(oracle: Oracle) -> Action:
    effects = Effects(oracle, oracle.action.precondition)
    effects.merge()
    return replace(oracle.action, effects=effects.result())


def is_confirmed(model: Domain, found: Compacted, deadline: Deadline) -> bool:
    """All before this only proposed. Here the prover shows each safe for the other."""
    forward, back = Pair(found.domain, model, found.invariants), Pair(model, found.domain)
    return all(
        can_fail(forward, name, deadline) is False
        and can_fail(back, name, deadline, known=found.invariants) is False
        for name in model.actions
    )
