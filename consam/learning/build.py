"""Algorithm 2: from a version space to a safe precondition and effects."""

from dataclasses import dataclass

from consam.learning.candidates import CandidateSet, as_formula
from consam.learning.rules import VersionSpace
from consam.reference.errors import UnexplainedChangeError
from consam.reference.logic import (
    TRUE,
    Formula,
    Literal,
    Literals,
    conjoin,
    conjuncts,
    disjoin,
    negate,
)


@dataclass(frozen=True)
class SafeAction:
    """The paper's pre* is the conjunction of `pre` and the guards. The rest is ours."""

    pre: Literals
    guards: dict[Literal, Formula]
    eff: dict[Literal, Formula]
    """The antecedent of each result."""
    clauses: Formula
    """The longer clauses that always held."""
    repeats: Formula = TRUE
    """The guards of `uniform`, by which no repeated argument lets a possible add undo a delete."""

    @property
    def precondition(self) -> Formula:
        return conjoin([*sorted(self.pre), self.clauses, *self.guards.values(), self.repeats])


def build_safe_action(space: VersionSpace) -> SafeAction:
    """Permit the action only where every possible antecedent gives the same next state."""
    pre, must_be_result, pos_ante = space.pre, space.must_be_result, space.pos_ante
    if unexplained := space.unexplained():  # the paper skips these, which is unsafe
        raise UnexplainedChangeError(f"no antecedent explains when {unexplained[0]} results")
    eff: dict[Literal, Formula] = {}
    guards: dict[Literal, Formula] = {}
    for literal in sorted(r for r in space.results - pre if pos_ante[r]):
        # Algorithm 2 drops each antecedent that has a literal of `pre`, since the rest of it is
        # possible too. After partial states it may not be, so only the literal is dropped.
        possible = pos_ante[literal]
        not_ante = none_of(possible)
        if literal in must_be_result:
            ante = conjoin(part for part in conjuncts(all_of(possible)) if part not in pre)
            eff[literal] = ante
            if len(possible) > 1:
                guards[literal] = disjoin([literal, not_ante, ante])
        else:
            guards[literal] = disjoin([literal, not_ante])
    return SafeAction(pre, guards, eff, none_of(space.pos_fail))


def none_of(candidates: CandidateSet) -> Formula:
    return conjoin(negate(as_formula(candidate)) for candidate in candidates.weakest())


def all_of(candidates: CandidateSet) -> Formula:
    return as_formula(candidates.conjuncts())
