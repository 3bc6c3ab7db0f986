"""Apply the four inductive rules (Definition 2) to one grounded action.

A state is the set of literals that are known to hold in it. In a partial state some atoms have
neither sign, and a rule then fires only on what is known.
"""

from collections.abc import Iterable
from typing import NamedTuple

from consam.learning.candidates import Candidates
from consam.reference.logic import Literal, Literals

NO_CLAUSES = Candidates((), 0)


class Triplet(NamedTuple):
    """Holds the states on either side of one execution of the action."""

    before: Literals
    after: Literals


class VersionSpace:
    """Holds what may still be true of one action. `results` are the literals that it may affect.

    `failures` are the candidate conditions under which it does not apply: negated clauses of its
    precondition. The paper has none. The empty one stays until the action is seen at all.
    """

    def __init__(
        self,
        literals: Literals,
        results: Literals,
        candidates: Candidates,
        failures: Candidates = NO_CLAUSES,
    ) -> None:
        self.literals = literals
        self.results = results
        self.candidates = candidates
        self.pre = literals
        self.pos_fail = failures.all
        self.must_be_result: set[Literal] = set()
        self.pos_ante = dict.fromkeys(results, candidates.all)
        self._opposite = {literal: ~literal for literal in literals}

    def possible(self, state: Literals) -> Literals:
        """Return the literals that are not known to be false. In a complete state, they hold."""
        if 2 * len(state) == len(self.literals):
            return state
        return self.literals.difference(map(self._opposite.__getitem__, state))

    def observe(self, before: Literals, after: Literals) -> None:
        """Apply the four inductive rules to one action triplet."""
        possible = self.possible(before)
        holding = self.candidates.satisfied_in(before)
        self.pre &= possible  # Rule 1, not a precondition
        self.pos_fail -= self.pos_fail.space.satisfied_in(before)  # Rule 1, for clauses
        for literal in self.results - self.possible(after):
            self.pos_ante[literal] -= holding  # Rule 2, not a result
        for literal in (after - possible) & self.results:
            self.must_be_result.add(literal)  # Rule 3, must be an effect
            self.pos_ante[literal] &= self.candidates.satisfied_in(possible)  # Rule 4

    def may_forbid(self, state: Literals) -> bool:
        """Tell whether some possible precondition may be false in this state."""
        failing = self.pos_fail.space.satisfied_in(self.possible(state))
        return not self.pre <= state or bool(self.pos_fail & failing)

    def may_cause(self, state: Literals) -> set[Literal]:
        """Return the results of which some possible antecedent may hold."""
        may_hold = self.candidates.satisfied_in(self.possible(state))
        return {result for result in self.results if self.pos_ante[result] & may_hold}

    def must_cause(self, state: Literals) -> set[Literal]:
        """Return the results that were seen, and of which every possible antecedent holds."""
        holding = self.candidates.satisfied_in(state)
        return {result for result in self.must_be_result if not self.pos_ante[result] - holding}

    def unexplained(self) -> list[Literal]:
        """Return the results that were seen and have no possible antecedent left."""
        return sorted(literal for literal in self.must_be_result if not self.pos_ante[literal])


def apply_rules(space: VersionSpace, triplets: Iterable[Triplet]) -> VersionSpace:
    """Run Algorithm 1, from its loop up to its call of Algorithm 2."""
    for before, after in triplets:
        space.observe(before, after)
    return space
