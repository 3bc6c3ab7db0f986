"""Propose doing without each condition, so that one is listed only where the proof needs it.

A lighter claim is proved anew by the kernel, which reuses an answer only for the same query.
"""

from collections.abc import Sequence
from dataclasses import replace

from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.lenient_planners import leniencies
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.kernel.proof import Proof
from consam.checkers.safety.possible_premises import ImpossiblePremisesError, begin_proof
from consam.checkers.safety.prover import proves_all, try_to_prove
from consam.system.deadline import Deadline


def with_fewest_conditions(proofs: Sequence[Proof], deadline: Deadline) -> Sequence[Proof]:
    """Return proofs of as much as these prove, which are of one claim, under fewer conditions."""
    waivers = [condition.waiver for condition in proofs[0].pair.conditions if condition.waiver]
    for waiver in waivers:
        claim = proofs[0].claim
        lighter_claim = replace(claim, waived=claim.waived | {waiver})
        lighter = []
        for proof in proofs:
            again = _proved_again(proof, lighter_claim, deadline.half())
            if again is None:
                break
            lighter.append(again)
        else:
            proofs = lighter
    for proof in proofs:
        prove_for_lenient_planners(proof, deadline.half())
    return proofs


def _proved_again(proof: Proof, claim: Claim, deadline: Deadline) -> Proof | None:
    try:
        lighter = begin_proof(claim, deadline, direction=proof.direction, earlier=proof)
    except ImpossiblePremisesError:
        return None
    unproved = set(proof.open_obligations)
    wanted = [obligation for obligation in lighter.obligations if obligation not in unproved]
    return lighter if lighter.premises_are_met and proves_all(lighter, wanted, deadline) else None


def prove_for_lenient_planners(proof: Proof, deadline: Deadline) -> None:
    """Try to prove each safe numeric action safe as planners apply it too."""
    for lenient in proof.as_planners_read:
        for name, action in proof.pair.learned.actions.items():
            if leniencies(action) and proof.is_proved(ActionSafe(name)):
                try_to_prove(lenient, ActionSafe(name), deadline.half())
