"""Decide whether the explorer is right that the model is exact. Only this module asks the kernel.

Under the promise, the system permits all that the safe model permits, and nothing that the
optimistic model forbids. So the safe model is the system if those two agree wherever it can go.

The safe model permits the calls that are known to succeed, and the optimistic model permits all
that are not known to fail. The promise is what the user assumes of the real domain.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.theorem import Theorem
from consam.checkers.pairing.parameters import same_outcome
from consam.checkers.reachability.by_invariants import prove_by_invariants
from consam.checkers.reachability.search import decide_from_starts
from consam.reference.logic import conjoin, negate
from consam.reference.model import Call, Domain, Problem
from consam.system.deadline import Deadline

_FEW_STATES = 5000
"""Up to so many, the kernel visits the reachable states before any invariants are sought."""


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
    """Holds the theorems that no call is undetermined, and that a given model is right."""

    theorems: tuple[Theorem, ...]


class DistinguishingPlan(NamedTuple):
    """Holds a plan on which the user's model differs from the system, and its problem's index."""

    problem: int
    calls: Sequence[Call]


def nothing_undetermined(proposal: Proposal, deadline: Deadline) -> Theorem | None:
    """Have the kernel prove that no reachable call is undetermined. It visits the states anew."""
    proof = Proof(_claim(proposal.optimistic, proposal.safe, proposal.starts))
    if proposal.visited is None:
        prove_by_invariants(proof, deadline)
    elif proposal.visited > _FEW_STATES:
        prove_by_invariants(proof, deadline.half())
    if proposal.visited is not None and proof.open_obligations:
        proof.prove_by_enumeration(deadline)
    theorem = proof.theorem()
    return theorem if theorem and theorem.is_complete else None


def undetermined_call(proposal: Proposal, deadline: Deadline) -> Call | None:
    """Search for a reachable call that the optimistic model permits and the safe one does not."""
    claim = _claim(proposal.optimistic, proposal.safe, proposal.starts)
    found = decide_from_starts(claim, deadline).counterexample
    return None if found is None else found.call


def conclude(
    proposal: Proposal, determined: Theorem, deadline: Deadline
) -> Exact | DistinguishingPlan | None:
    """Compare the user's model, if there is one, with a safe model in which all is `determined`.

    None means that the comparison was not decided in time.
    """
    theorems = [determined]
    if proposal.given is None:
        return Exact(tuple(theorems))
    given = proposal.given.completed()
    safe = proposal.safe
    if proposal.silent_failures:
        given = _only_where_it_changes(given)
        safe = _only_where_it_changes(safe)
    for one, other in ((given, safe), (safe, given)):
        report = decide_from_starts(_claim(one, other, proposal.starts), deadline)
        if report.counterexample:
            return DistinguishingPlan(report.start, report.plan)
        if not report or report.theorem is None:
            return None
        theorems.append(report.theorem)
    return Exact(tuple(theorems))


def _claim(model: Domain, other: Domain, starts: Sequence[Problem]) -> Claim:
    """Return the claim that `model` is safe with respect to `other`, from these starts."""
    return replace(Claim.by_name(model, other), starts=tuple(starts))


def _only_where_it_changes(domain: Domain) -> Domain:
    """Return the domain in which each call that would change nothing is forbidden."""
    actions = {}
    for name, action in domain.actions.items():
        changes = negate(same_outcome(action.effects, ()))
        actions[name] = replace(action, precondition=conjoin([action.precondition, changes]))
    return replace(domain, actions=actions)
