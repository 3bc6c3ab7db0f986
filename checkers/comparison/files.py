"""Hold the files of one comparison, and state the claim that they make under a mapping."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from consam.checkers.kernel.claim import Claim, Direction
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.safety.possible_premises import ImpossiblePremisesError, begin_proof
from consam.checkers.safety.prover import proves_all
from consam.checkers.safety.shared_problem import shared_problem
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, ProblemReading
from consam.formats.invariants import Invariant, formulas_of
from consam.formats.text import Text
from consam.reference.model import Domain
from consam.system.deadline import Deadline


class Proofs(NamedTuple):
    """Holds the kernel's proofs of one claim in both directions."""

    forward: Proof
    backward: Proof


@dataclass(frozen=True)
class ComparedFiles:
    """Holds two domains that may have faults. `given` and `problem` are in the other's words."""

    model_text: Text
    model: DomainReading
    other: DomainReading
    given: Sequence[Invariant] = ()
    problem: ProblemReading | None = None
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def is_numeric(self) -> bool:
        """If so, names count as they are, and there are no edits."""
        return self.other.domain.signature.numeric

    @property
    def has_faults(self) -> bool:
        return bool(self.model.faults.errors or self.other.faults.errors)

    def begin_proofs(
        self, renaming: Renaming, deadline: Deadline, model: Domain | None = None
    ) -> Proofs:
        """Start to prove the model, or `model` in its place, equal to the other domain."""
        model = model or self.model.domain
        problem = shared_problem(model.signature, renaming, self.problem) if self.problem else None
        claim = Claim(model, self.other.domain, renaming, formulas_of(self.given), problem)
        places = [invariant.location for invariant in self.given]
        forward = begin_proof(claim, deadline, places)
        return Proofs(forward, begin_proof(claim, deadline, places, Direction.BACKWARD, forward))

    def proved_equal(
        self, renaming: Renaming, deadline: Deadline, model: Domain | None = None
    ) -> Proofs | None:
        """Return complete proofs in all states, or None as soon as one obligation is not proved."""
        try:
            proofs = self.begin_proofs(renaming, deadline, model)
        except ImpossiblePremisesError:
            return None
        for proof in proofs:
            if not (proof.premises_are_met and proves_all(proof, proof.obligations, deadline)):
                return None
        return proofs
