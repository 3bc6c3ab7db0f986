"""Choose each scope's candidate antecedents, within the limits, and run the inductive rules.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. Each scope is learned as one grounded
action. A step that changed nothing is added to the observations here, once it is sure to have
succeeded.
"""

from collections.abc import Sequence

from consam.learning.candidates import (
    MAX_CANDIDATE_BITS,
    MAX_CANDIDATES,
    Candidates,
    count_candidates,
    count_clauses,
)
from consam.learning.projection import Observations, Situation
from consam.learning.refusals import TooManyCandidates, UnexplainedFailure
from consam.learning.rules import VersionSpace, apply_rules
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.settings import Settings
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.logic import Atom, Literal

_LONGEST_COUNTED = 64
"""Counting is quadratic in the size, and so many literals are past the limit already."""


class UnexplainedChange(UnexplainedChangeError):
    """A result was seen, and no candidate antecedent is left for it."""

    def __init__(
        self, observations: Observations, action: str, scope: Scope, space: VersionSpace
    ) -> None:
        super().__init__(f"{action}: no antecedent tells when {space.unexplained()[0]} results")
        self.observations = observations
        self.action = action
        self.scope = scope
        self.space = space


def version_spaces(observations: Observations, vocabulary: Vocabulary) -> dict[Scope, VersionSpace]:
    """Return a version space for each scope, or raise if they cannot explain the steps."""
    action = vocabulary.pattern.action
    settings = observations.settings
    spaces = {
        scope: fit(observations, action, scope, settings) for scope in vocabulary.scopes.values()
    }

    def must_succeed(situation: Situation) -> bool:
        """Tell whether a call is of this pattern, and meets every possible precondition."""
        pattern, rows = situation
        return pattern == vocabulary.pattern and not any(
            spaces[scope].may_forbid(scope.true_in(row)) for scope, row in rows
        )

    # A step that changed nothing, where every possible precondition held, did not fail.
    for situation in filter(must_succeed, observations.unchanged):
        _, rows = situation
        for scope, row in rows:
            observations.rows[scope].setdefault((row, row), observations.unchanged[situation])
            spaces[scope].observe(scope.true_in(row), scope.true_in(row))
    for scope, space in spaces.items():
        if space.unexplained():
            raise UnexplainedChange(observations, action, scope, space)
    for situation, (_, failure) in observations.failures.items():
        if must_succeed(situation):
            raise UnexplainedFailure(failure)
    return spaces


def fit(observations: Observations, action: str, scope: Scope, settings: Settings) -> VersionSpace:
    """Return the version space that the rules leave, after all the triplets of one scope."""
    in_antecedents, in_clauses = _candidate_literals(observations, action, scope, settings)
    candidates = Candidates(in_antecedents, settings.n, settings.disjunctive)
    failures = Candidates(in_clauses, settings.clauses)
    space = VersionSpace(scope.literals, scope.results, candidates, failures)
    return apply_rules(space, observations.triplets(scope))


def check_limits(observations: Observations, settings: Settings) -> None:
    """Refuse before any set of candidates is allocated."""
    for pattern, vocabulary in sorted(observations.observed.items()):
        for scope in vocabulary.scopes.values():
            _candidate_literals(observations, pattern.action, scope, settings)


def _candidate_literals(
    observations: Observations, action: str, scope: Scope, settings: Settings
) -> tuple[list[Literal], list[Literal]]:
    """Return the literals to build antecedents and clauses from, within the limits.

    An atom with one known value in every triplet is fixed by the precondition, and is left out.
    """

    def literals(atoms: Sequence[Atom], kind: str, size: int, disjunctive: bool) -> list[Literal]:
        counted = 2 * len(atoms), min(size, _LONGEST_COUNTED), disjunctive
        sets = 2 * len(scope.result_atoms) + sum(count_clauses(*counted))
        limit = min(MAX_CANDIDATES, MAX_CANDIDATE_BITS // max(sets, 1))
        count = count_candidates(*counted)
        if count > limit:
            shown = f"over {count:,}" if size > _LONGEST_COUNTED else f"{count:,}"
            raise TooManyCandidates(action, kind, shown, limit, bool(scope.variables))
        return [Literal(atom, sign) for atom in atoms for sign in (False, True)]

    varying = observations.varying(scope)
    allowed = settings.antecedents.get(action, observations.signature.predicates)
    listed = [atom for atom in varying if atom.predicate in allowed]
    in_antecedents = literals(listed, "antecedents", settings.n, settings.disjunctive)
    clause_atoms = varying if settings.clauses > 1 else []
    in_clauses = literals(clause_atoms, "clauses", settings.clauses, disjunctive=False)
    return in_antecedents, in_clauses
