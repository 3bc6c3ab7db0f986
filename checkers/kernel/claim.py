"""Define what a good verdict is about, with everything that it may assume."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cached_property
from itertools import count

from consam.checkers.kernel.tolerance import with_tolerance
from consam.checkers.pairing.pair import Pair, Pairing, SharedProblem
from consam.checkers.pairing.renaming import Renaming, by_name
from consam.reference.logic import Formula
from consam.reference.model import Domain, Problem

_NUMBERS = count()


class Direction(Enum):
    """Says which of a claim's two domains is to be safe for the other."""

    FORWARD = "the model is safe for the other domain"
    BACKWARD = "the other domain is safe for the model"


@dataclass(frozen=True)
class Claim:
    """States that one of two domains is safe for the other. The direction is the proof's."""

    model: Domain
    other: Domain
    renaming: Renaming
    """From the model's words to the other's. All the fields below are in the other's words."""
    given: tuple[Formula, ...] = ()
    """Only the states that meet these count, and the safe domain must keep them true."""
    problem: SharedProblem | None = None
    """If there is one, the claim is about the states that it can reach, and about its goal."""
    starts: tuple[Problem, ...] = ()
    """Initial states from no problem file. The claim is about the states that they can reach."""
    tolerance: Fraction = Fraction()
    waived: frozenset[str] = frozenset()
    """The conditions to do without, by their `waiver`."""
    other_name: str = "other"
    """What the sentence of a condition calls the other domain."""

    @staticmethod
    def by_name(model: Domain, real: Domain, given: Sequence[Formula] = ()) -> Claim:
        """State that the model is safe for the real domain, with each name standing for itself."""
        renaming = by_name(model.signature, real.signature)
        return Claim(model, real, renaming, tuple(given), other_name="real domain")

    @property
    def initial_states(self) -> tuple[Problem, ...]:
        return (self.problem.problem, *self.starts) if self.problem else self.starts

    @cached_property
    def number(self) -> int:
        """No other claim of this process has this number, so a theorem can name its claim."""
        return next(_NUMBERS)

    @cached_property
    def pairing(self) -> Pairing:
        self.renaming.require_one_to_one(self.model.signature, self.other.signature)
        return Pairing(
            self.model,
            self.other,
            self.renaming,
            self.given,
            self.problem,
            self.other_name,
            self.waived,
        )

    def pair(self, direction: Direction) -> Pair:
        pair = self.pairing.forward if direction is Direction.FORWARD else self.pairing.backward
        return with_tolerance(pair, self.tolerance) if self.tolerance else pair
