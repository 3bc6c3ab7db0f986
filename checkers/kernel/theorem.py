"""Record what a proof has shown. A good verdict is read off a `Theorem`, premises included."""

from dataclasses import dataclass
from enum import StrEnum

from consam.checkers.kernel.claim import Direction
from consam.checkers.kernel.obligations import Obligation
from consam.checkers.pairing.renaming import Renaming
from consam.reference.logic import Formula


class Method(StrEnum):
    """Says how an obligation was proved. All but the first hold only from the initial states."""

    ALL_STATES = "all states"
    INVARIANTS = "invariants"
    STATIC_FACTS = "static facts"
    ENUMERATION = "exhausted"


@dataclass(frozen=True, init=False)
class Theorem:
    """Says which obligations of a claim hold under its premises, which some state can meet.

    It has no constructor: `Proof.theorem` alone makes one.
    """

    claim_id: int
    """Two theorems of one process have the same number just if they are about one `Claim`."""
    direction: Direction
    renaming: Renaming
    given: tuple[Formula, ...]
    conditions: tuple[str, ...]
    proved: dict[Obligation, Method]
    is_complete: bool
    """Every obligation is proved, so the claim holds."""
    invariants: tuple[Formula, ...]
    """They hold in each reachable state, and the proofs by invariants assume them."""
    states: int
    """How many states were visited."""

    def __init__(self) -> None:
        raise TypeError("only the kernel makes a theorem")

    def proved_by(self, method: Method) -> list[Obligation]:
        return [obligation for obligation, used in self.proved.items() if used is method]

    @property
    def holds_in_all_states(self) -> bool:
        return self.is_complete and set(self.proved.values()) <= {Method.ALL_STATES}
