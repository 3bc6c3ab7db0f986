"""Decide whether the explorer is right that the model is exact. Only this module asks the prover.

Under the promise, the system permits all that the safe model permits, and nothing that the
optimistic model forbids. So the safe model is the system if those two agree wherever it can go.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.samples import from_walks
from consam.checkers.pairing.pair import Pair
from consam.checkers.pairing.parameters import same_outcome
from consam.checkers.reachability.induction import cleared
from consam.checkers.reachability.search import checking_from
from consam.checkers.safety.prover import prove_safe
from consam.reference.errors import counted
from consam.reference.logic import conjoin, negate
from consam.reference.model import Call, Domain, Problem
from consam.system.deadline import Deadline


@dataclass(frozen=True)
class Proposal:
    """Holds the explorer's claim that every reachable call is determined."""

    safe: Domain
    """The learner's model of the steps so far."""
    optimistic: Domain
    """The same effects, in every call that the steps so far do not rule out."""
    starts: Sequence[Problem]
    visited: int | None
    """How many states are reachable, if the explorer has visited them all."""
    given: Domain | None
    """The user's model, which is claimed to equal the safe one."""
    silent_failures: bool


class Exact(NamedTuple):
    """Says that the proposal holds, and how that was shown."""

    proof: str


class DistinguishingPlan(NamedTuple):
    """Holds a plan on which the user's model differs from the system, and its problem's index."""

    problem: int
    calls: Sequence[Call]


def nothing_undetermined(proposal: Proposal, deadline: Deadline) -> str | None:
    """Return how it was shown that no reachable call is undetermined, or None if it was not."""
    if proposal.visited is not None:
        return f"all {counted(proposal.visited, 'reachable state')} were visited"
    samples = from_walks(proposal.safe, proposal.starts, deadline.at_most(1))
    invariants = find_invariants(proposal.safe, samples, deadline.half()).proved
    actions = list(proposal.optimistic.actions)
    pair = Pair(proposal.optimistic, proposal.safe)
    proof = cleared(pair, proposal.starts, actions, invariants, deadline)
    if {*proof.by_invariants, *proof.by_static_facts} != set(actions):
        return None
    return f"Z3 proved it by {counted(len(invariants), 'invariant')}"


def conclude(
    proposal: Proposal, proof: str, deadline: Deadline
) -> Exact | DistinguishingPlan | None:
    """Compare the user's model, if there is one, with a safe model that `proof` shows to be exact.

    None means that the comparison was not decided in time.
    """
    if proposal.given is None:
        return Exact(proof)
    given, safe = proposal.given.completed(), proposal.safe
    if proposal.silent_failures:
        given, safe = _only_where_it_changes(given), _only_where_it_changes(safe)
    for one, other in ((given, safe), (safe, given)):
        in_all_states = prove_safe(one, other, deadline.half().left)
        *_, report = checking_from(Pair.of(one, other), proposal.starts, in_all_states, deadline)
        if report.counterexample:
            return DistinguishingPlan(report.start, report.plan)
        if not report:
            return None
    return Exact(proof)


def _only_where_it_changes(domain: Domain) -> Domain:
    """Return the domain in which each call that would change nothing is forbidden."""
    actions = {}
    for name, action in domain.actions.items():
        changes = negate(same_outcome(action.effects, ()))
        actions[name] = replace(action, precondition=conjoin([action.precondition, changes]))
    return replace(domain, actions=actions)
