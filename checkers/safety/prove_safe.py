"""Decide safety in all states in one call, for code that wants only the final report."""

from collections import deque
from collections.abc import Sequence
from functools import partial

from consam.checkers.kernel.claim import Claim
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.fewest_conditions import with_fewest_conditions
from consam.checkers.safety.possible_premises import begin_proof
from consam.checkers.safety.prover import proving
from consam.checkers.safety.verdicts import SafetyReport
from consam.reference.logic import Formula
from consam.reference.model import Domain
from consam.system.deadline import Deadline
from consam.system.timeouts import call_with_timeout


def prove_safe(
    learned: Domain, real: Domain, timeout: float = 60, given: Sequence[Formula] = ()
) -> SafetyReport:
    """Decide whether `learned` is safe for `real`, in this process."""
    return decide(claim_by_name(learned, real, given), Deadline(timeout))


def prove_within(claim: Claim, timeout: float) -> SafetyReport:
    """Decide a claim in another process, so as to be back in time whatever Z3 does."""
    deadline, nothing = Deadline(timeout), SafetyReport((), stopped="the work was stopped")
    return call_with_timeout(partial(decide, claim, deadline), deadline, nothing)[0]


def decide(claim: Claim, deadline: Deadline) -> SafetyReport:
    """Decide a claim in this process, under the fewest conditions."""
    proof = begin_proof(claim, deadline)
    report = deque(proving(proof, deadline), maxlen=1).pop()
    (lightest,) = with_fewest_conditions([proof], deadline)
    return SafetyReport.of(lightest, report.verdicts)
