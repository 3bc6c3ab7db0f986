"""Build a safe precondition and effects from a version space. This is Algorithm 2.

The version space holds what the inductive rules have left possible for one grounded action. A guard
is a part of the precondition that forbids the states in which it is unknown whether a result comes
about.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from consam.learning.candidates import CandidateSet, as_formula
from consam.learning.rules import VersionSpace
from consam.learning.simplify import clauses_of
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.logic import (
    FALSE,
    TRUE,
    Clause,
    Formula,
    Literal,
    Literals,
    conjoin,
    conjuncts,
    disjoin,
    negate,
)


@dataclass(frozen=True)
class ResultGuard:
    """Requires that a result holds already, or that it surely fires or surely does not.

    It is written out only on demand, since a wide action has many that are never needed.
    """

    result: Literal
    possible: CandidateSet
    """The possible antecedents. Where none holds, the result surely does not fire."""
    fires: Formula = FALSE
    """Where the result surely fires."""

    @property
    def formula(self) -> Formula:
        return disjoin([self.result, none_of(self.possible), self.fires])

    def clauses(self) -> Iterator[Clause]:
        """Yield the guard in conjunctive normal form, without tautologies."""
        for alternative in self._alternatives:
            opposites = {~literal for literal in alternative}
            for negation in self.possible.negations():
                if opposites.isdisjoint(negation):
                    yield alternative | negation

    def subsumes(self, clause: Clause) -> bool:
        """Tell whether a clause, which is no tautology, extends one of the guard's."""
        if not any(alternative <= clause for alternative in self._alternatives):
            return False
        return self.possible.any_satisfied_in({~literal for literal in clause})

    @cached_property
    def _alternatives(self) -> list[Clause]:
        """These clauses say that the result holds already, or surely fires."""
        return clauses_of(disjoin([self.result, self.fires]))


@dataclass(frozen=True)
class SafeAction:
    """Holds the safe precondition and the effects of one grounded action.

    The paper's pre* is the conjunction of `pre` and the guards. `clauses` and `repeats` are
    extensions.
    """

    pre: Literals
    guards: dict[Literal, ResultGuard]
    eff: dict[Literal, Formula]
    """The antecedent of each result."""
    clauses: Formula
    """The longer clauses that always held."""
    repeats: Formula = TRUE
    """The guards of `uniform`, by which no repeated argument lets a possible add undo a delete."""

    @property
    def precondition(self) -> Formula:
        guards = [guard.formula for guard in self.guards.values()]
        return conjoin([*sorted(self.pre), self.clauses, *guards, self.repeats])

    def precondition_clauses(self) -> Iterator[Clause]:
        """Yield the precondition in conjunctive normal form. A clause may come more than once."""
        yield from (frozenset([literal]) for literal in self.pre)
        yield from self._other_clauses
        for guard in self.guards.values():
            yield from guard.clauses()

    def subsumes(self, clause: Clause) -> bool:
        """Tell whether a clause, which is no tautology, extends one of the precondition's."""
        if not self.pre.isdisjoint(clause) or clause in self._other_clauses:
            return True
        guards = (self.guards[literal] for literal in clause if literal in self.guards)
        if any(guard.subsumes(clause) for guard in guards):
            return True
        return any(shorter <= clause for shorter in self._other_clauses)

    @cached_property
    def required_literals(self) -> Literals:
        """These are the literals that are clauses of the precondition by themselves."""
        guarded = (r for r, guard in self.guards.items() if guard.subsumes(frozenset([r])))
        units = (clause for clause in self._other_clauses if len(clause) == 1)
        return self.pre.union(guarded, *units)

    @cached_property
    def _other_clauses(self) -> frozenset[Clause]:
        return frozenset(clauses_of(self.clauses) + clauses_of(self.repeats))


def is_contradictory(literals: Literals) -> bool:
    """Tell whether the literals include an atom and its negation."""
    return len({literal.atom for literal in literals}) < len(literals)


def build_safe_action(space: VersionSpace) -> SafeAction:
    """Permit the action only where every possible antecedent gives the same next state."""
    pre = space.pre
    must_be_result = space.must_be_result
    pos_ante = space.pos_ante
    unexplained = space.unexplained()
    if unexplained:  # The paper skips these results, which is unsafe.
        raise UnexplainedChangeError(f"no antecedent explains when {unexplained[0]} results")
    eff: dict[Literal, Formula] = {}
    guards: dict[Literal, ResultGuard] = {}
    for literal in sorted(r for r in space.results - pre if pos_ante[r]):
        # Algorithm 2 drops each antecedent that has a literal of `pre`, since the rest of it is
        # possible too. After partial states it may not be, so only the literal is dropped.
        possible = pos_ante[literal]
        if literal in must_be_result:
            ante = conjoin(part for part in conjuncts(all_of(possible)) if part not in pre)
            eff[literal] = ante
            if len(possible) > 1:
                guards[literal] = ResultGuard(literal, possible, ante)
        else:
            guards[literal] = ResultGuard(literal, possible)
    return SafeAction(pre, guards, eff, none_of(space.pos_fail))


def none_of(candidates: CandidateSet) -> Formula:
    """Return the formula that no candidate holds, which is the paper's NotAnte."""
    return conjoin(negate(as_formula(candidate)) for candidate in candidates.weakest())


def all_of(candidates: CandidateSet) -> Formula:
    """Return the formula that every candidate holds, which is the paper's Ante."""
    return as_formula(candidates.conjuncts())
