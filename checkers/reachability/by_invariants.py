"""Propose invariants under which no reachable state tells two models apart."""

from collections.abc import Sequence

from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.houdini import Invariants
from consam.checkers.invariants.samples import from_walks
from consam.checkers.kernel.induction import agreed_steps
from consam.checkers.kernel.proof import Proof
from consam.reference.logic import Formula
from consam.simulation.boolean_abstraction import without_numbers
from consam.system.deadline import Deadline

_FOR_WALKS, _FOR_INVARIANTS = 0.05, 0.6
"""Shares of the time left. The rest goes to the kernel, which checks and uses the invariants."""


def prove_by_invariants(proof: Proof, deadline: Deadline, guesses: Sequence[Formula] = ()) -> None:
    """Have the kernel prove as many of the open obligations as it can, from the initial states."""
    pair, starts = proof.pair, proof.claim.initial_states
    samples = from_walks(pair.learned, starts, deadline.share(_FOR_WALKS), pair.real)
    hints = [without_numbers(pair.learned), without_numbers(pair.real)]
    steps, for_invariants = agreed_steps(pair), deadline.share(_FOR_INVARIANTS)
    prove_under(proof, find_invariants(steps, samples, for_invariants, hints, guesses), deadline)


def prove_under(proof: Proof, found: Invariants, deadline: Deadline) -> None:
    """Offer the kernel some invariants, and then try each open obligation with them."""
    proof.accept_invariants(found.proved, found.support, deadline)
    for obligation in proof.open_obligations:
        proof.prove_by_invariants(obligation, deadline.half())
    for obligation in proof.open_obligations:
        proof.prove_by_static_facts(obligation, deadline.half())
