"""State once what every state obeys, and take it out of the actions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.compaction.effects import Effects
from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.preconditions import short_precondition
from consam.checkers.invariants.consistency import possible_together
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.guesses import from_preconditions
from consam.checkers.invariants.houdini import Invariants, independent
from consam.checkers.invariants.samples import Samples
from consam.checkers.kernel.claim import Claim, Direction
from consam.checkers.kernel.theorem import Theorem
from consam.checkers.safety.possible_premises import ImpossiblePremisesError, begin_proof
from consam.checkers.safety.prover import proves_all
from consam.checkers.safety.time_sharing import in_turns
from consam.checkers.smt.encoding import Encoder
from consam.reference.logic import TRUE, Formula
from consam.reference.model import Action, Domain, Problem
from consam.system.deadline import Deadline

_FOR_PROPOSALS = 0.75
"""The share of the time for proposing a compact model. The rest is kept for the prover."""

_FOR_INVARIANTS = 0.6
"""The share of the time for proposals that goes to finding invariants."""


class Proposal(NamedTuple):
    """Holds a shorter model, and invariants under which it should equal the full one."""

    domain: Domain
    invariants: tuple[Formula, ...]
    cut_short: frozenset[str] = frozenset()
    """The actions that more time might have made shorter."""


class Compacted(NamedTuple):
    """Holds a model that keeps some invariants, and equals the full one wherever they hold."""

    domain: Domain
    theorems: tuple[Theorem, Theorem]
    """Each of the two models is safe for the other, given the invariants."""
    cut_short: frozenset[str]

    @property
    def invariants(self) -> tuple[Formula, ...]:
        return self.theorems[0].given


def compact_model(model: Domain, samples: Samples, deadline: Deadline) -> Compacted | None:
    """Return a compact model whose invariants hold in the samples, or None if time runs out."""
    parts = _with_time_shares(independent_parts(model), deadline.share(_FOR_PROPOSALS))
    proposals = [_proposal(part, samples, share) for part, share in parts]
    short = {name: action for one in proposals for name, action in one.domain.actions.items()}
    whole = Proposal(
        domain=replace(model, actions={name: short[name] for name in model.actions}),
        invariants=tuple(invariant for one in proposals for invariant in one.invariants),
        cut_short=frozenset(name for one in proposals for name in one.cut_short),
    )
    return confirmed(model, whole, samples.starts, deadline)


def _with_time_shares(parts: list[Domain], deadline: Deadline) -> Iterator[tuple[Domain, Deadline]]:
    """Give each part a share of the time that is then left, in proportion to its actions."""
    actions_left = sum(len(part.actions) for part in parts)
    for part in parts:
        yield part, deadline.share(len(part.actions) / actions_left)
        actions_left -= len(part.actions)


def independent_parts(model: Domain) -> list[Domain]:
    """Split the model into domains that share no predicate, and return the small ones first."""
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
                predicates={
                    p: parameters for p, parameters in whole.predicates.items() if p in predicates
                },
                actions={name: p for name, p in whole.actions.items() if name in names},
            ),
            {name: action for name, action in model.actions.items() if name in names},
        )
        for names, predicates in sorted(groups, key=lambda group: len(group[0]))
    ]


def _proposal(model: Domain, samples: Samples, deadline: Deadline) -> Proposal:
    """Propose a compact model. Preconditions come before effects, since they gain the most."""
    invariants = _invariants(model, samples, deadline.share(_FOR_INVARIANTS))
    encoder = Encoder(model.signature, model.actions.values())
    assumed = independent(invariants.proved, encoder, deadline.half())
    actions, used = dict(model.actions), set[Formula]()
    cut_short = set(actions) if invariants.cut_short else set()
    for shorten in (_with_short_precondition, _with_short_effects):
        unfinished = set(actions)
        for name, share in in_turns(list(actions), unfinished.__contains__, deadline):
            oracle = Oracle(encoder.about([actions[name]], assumed), actions[name], assumed, share)
            actions[name] = shorten(oracle)
            used |= oracle.used
            if not share.passed:
                unfinished.remove(name)
        cut_short |= unfinished
    needed = independent(invariants.closure(used), encoder, deadline)
    return Proposal(replace(model, actions=actions), tuple(needed), frozenset(cut_short))


def _invariants(model: Domain, samples: Samples, deadline: Deadline) -> Invariants:
    """Find the invariants that can shorten the model.

    The guesses from the preconditions may be enough. Other guesses serve only to prove those, and
    to shorten a `when`.
    """
    if all(e.antecedent == TRUE for action in model.actions.values() for e in action.effects):
        brief = deadline.half()
        guessing = brief.half()
        guesses = from_preconditions(model, samples, guessing)
        guesses = possible_together(guesses, model.signature, samples, brief)
        if not guessing.passed:
            found = Invariants(model, guesses, brief)
            if found.proved == guesses:
                return found
    return find_invariants(model, samples, deadline)


def _with_short_precondition(oracle: Oracle) -> Action:
    return replace(oracle.action, precondition=short_precondition(oracle))


def _with_short_effects(oracle: Oracle) -> Action:
    effects = Effects(oracle, oracle.action.precondition)
    effects.merge()
    return replace(oracle.action, effects=effects.result())


def confirmed(
    model: Domain, proposal: Proposal, starts: Sequence[Problem], deadline: Deadline
) -> Compacted | None:
    """Have the kernel prove the two models equal, and hold the starts against the invariants."""
    claim = replace(
        Claim.by_name(proposal.domain, model, proposal.invariants), starts=tuple(starts)
    )
    try:
        forward = begin_proof(claim, deadline)
        backward = begin_proof(claim, deadline, direction=Direction.BACKWARD, earlier=forward)
    except ImpossiblePremisesError:
        return None
    theorems = []
    for proof in (forward, backward):
        proves_all(proof, proof.obligations, deadline)
        theorem = proof.theorem()
        if theorem is None or not theorem.holds_in_all_states or theorem.conditions:
            return None
        theorems.append(theorem)
    return Compacted(claim.model, (theorems[0], theorems[1]), proposal.cut_short)
