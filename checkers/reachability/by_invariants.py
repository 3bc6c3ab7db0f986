"""Propose invariants under which no reachable state tells two models apart."""

from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.samples import from_walks
from consam.checkers.kernel.induction import agreed_steps
from consam.checkers.kernel.proof import Proof
from consam.simulation.boolean_abstraction import without_numbers
from consam.system.deadline import Deadline

_FOR_WALKS, _FOR_INVARIANTS = 0.05, 0.6
"""Shares of the time left. The rest goes to the kernel, which checks and uses the invariants."""


def prove_by_invariants(proof: Proof, deadline: Deadline) -> None:
    """Have the kernel prove as many of the open obligations as it can, from the initial states."""
    pair, starts = proof.pair, proof.claim.initial_states
    samples = from_walks(pair.learned, starts, deadline.share(_FOR_WALKS), pair.real)
    hints = [without_numbers(pair.learned), without_numbers(pair.real)]
    found = find_invariants(agreed_steps(pair), samples, deadline.share(_FOR_INVARIANTS), hints)
    proof.accept_invariants(found.proved, found.support, deadline)
    for obligation in proof.open_obligations:
        proof.prove_by_invariants(obligation, deadline.half())
    for obligation in proof.open_obligations:
        proof.prove_by_static_facts(obligation, deadline.half())
