"""Classify each call as permitted, forbidden or undetermined, by the steps so far.

A call is classified by its rows: the truth of its atoms, for each scope and each binding of that
scope's variables. A call is permitted just where the learner's model permits it.

A call is a ground action. Its pattern says which of its arguments are equal or constant, and a
scope is a set of quantified variables with the lifted atoms over them. With the setting `uniform`,
the patterns of an action share one schema, and a `Folding` translates between the schema's terms
and a pattern's. This module changes only its own objects and the `Observations` that it is given.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from itertools import islice
from operator import or_
from typing import NamedTuple

from consam.exploration.preconditions import Conditions, Preconditions
from consam.formats.comments import Commented
from consam.learning.binding_constraints import for_all_others, pattern_test, with_aliases
from consam.learning.candidate_elimination import check_limits, version_spaces
from consam.learning.projection import Observations, Situation
from consam.learning.refusals import UnexplainedFailure
from consam.learning.rules import VersionSpace
from consam.learning.schema_assembly import Part
from consam.learning.scopes import Pattern, Scope, Vocabulary
from consam.learning.simplify import clauses_of
from consam.learning.truth_tables import Row
from consam.learning.uniform import Folding, Schema, equalities, general_pattern
from consam.reference.logic import FALSE, Clause, Formula, Literal, conjoin, disjoin, negate
from consam.reference.trajectories import Trajectory

Rows = frozenset[int]
"""Some rows of one pattern, by their numbers."""


class Determined(Enum):
    """Says what the steps so far imply about a call."""

    PERMITTED = 1
    FORBIDDEN = 2
    """The call fails. With `silent_failures`, it is only known to change nothing."""


@dataclass
class Undetermined:
    """Says why the outcome of a call is unknown."""

    false: Conditions
    """The possible preconditions that do not hold."""
    effects: int
    """How much is in doubt. It counts results, and rows that a precondition may forbid."""
    unpromising: bool = False
    """The call has never succeeded, and has failed with at least these atoms true."""


@dataclass(frozen=True)
class _Effects:
    """Holds what is known of a pattern's effects, from its own steps or from its schema."""

    folding: Folding
    spaces: Mapping[Scope, VersionSpace]
    repeats: Mapping[Scope, list[Clause]]
    """The schema's guards for repeated arguments, in the pattern's terms."""

    def of(self, scope: Scope, row: Row) -> tuple[int, list[int]]:
        """Return how much is unknown about a row, and the indices of the atoms that change."""
        source = self.folding.sources.get(scope)
        if source is None:
            return 0, []
        space = self.spaces[source]
        own = scope.true_in(row)
        state = source.true_in(self.folding.unfolded(source, row))
        certain = space.must_cause(state)
        unknown = len(space.may_cause(state) - certain - state) + space.may_forbid(state)
        if any(own.isdisjoint(clause) for clause in self.repeats.get(source, ())):
            return unknown + 1, []
        results = {result.bind(self.folding.terms) for result in certain}
        changes = (r for r in results - own if r.positive or ~r not in results)
        return unknown, [scope.index[result.atom] for result in changes]


class _NumberedRow(NamedTuple):
    """Holds the row that a number in `Rows` stands for."""

    scope: Scope
    row: Row
    false: Conditions
    """The conditions that are false in the row."""


class PatternKnowledge:
    """Classifies the calls of one pattern by their rows, and remembers each answer."""

    def __init__(self, vocabulary: Vocabulary, preconditions: Preconditions) -> None:
        self.vocabulary = vocabulary
        self.preconditions = preconditions
        self.folding = Folding(preconditions.vocabulary, vocabulary)
        tests = preconditions.equalities.items()
        self.always_false = sum(bit for bit, test in tests if self.folding.folded(test) == FALSE)
        """The possible equality preconditions that no call of this pattern meets."""
        self.effects: _Effects | None = None
        self.statuses: dict[Rows, Determined | Undetermined] = {}
        self.changes: dict[int, list[int]] = {}
        """For each row whose outcome is known, the indices of the atoms that change."""
        self.unchanged: set[Rows] = set()
        """The rows of each step that changed nothing, and is not known to have failed."""
        self._rows: dict[tuple[Scope, Row], Rows] = {}
        self._numbered: list[_NumberedRow] = []

    def row(self, scope: Scope, row: Row) -> Rows:
        """Return the set that has just this row's number. A new row gets the next number."""
        if (scope, row) not in self._rows:
            source = self.folding.sources.get(scope)
            false = self.always_false
            if source:
                false |= self.preconditions.false_in(source, self.folding.unfolded(source, row))
            self._rows[scope, row] = frozenset([len(self._numbered)])
            self._numbered.append(_NumberedRow(scope, row, false))
        return self._rows[scope, row]

    def false_in(self, rows: Rows) -> Conditions:
        """Return the possible preconditions that are false in some of these rows."""
        false = reduce(or_, (self._numbered[number].false for number in rows), 0)
        return false & self.preconditions.possible

    def classify(self, rows: Rows) -> Determined | Undetermined:
        """Return the status of any call that has these rows, and remember it."""
        status = self.statuses.get(rows)
        if status is None:
            status = self._classified(rows)
            self.statuses[rows] = status
        return status

    def _classified(self, rows: Rows) -> Determined | Undetermined:
        if rows in self.unchanged:
            return Determined.FORBIDDEN
        false = self.false_in(rows)
        if self.preconditions.forbids(false):
            return Determined.FORBIDDEN
        effects = sum(self._unknowns(number) for number in rows if number not in self.changes)
        if not (false or effects):
            return Determined.PERMITTED
        status = Undetermined(false, effects)
        if not self.preconditions.has_succeeded:
            for clause in self._discouraging():
                self._discourage(status, clause)
        return status

    def _unknowns(self, number: int) -> int:
        """Count what is unknown about a row's effects. If nothing is, remember its changes."""
        scope, row, _ = self._numbered[number]
        if not self.effects:
            return len(scope.result_atoms)
        unknown, changes = self.effects.of(scope, row)
        if not unknown:
            self.changes[number] = changes
        return unknown

    def _discouraging(self) -> list[Conditions]:
        """Return the false conditions of each call that failed or changed nothing."""
        return [*self.preconditions.failure_clauses, *map(self.false_in, self.unchanged)]

    def _discourage(self, status: Undetermined, clause: Conditions) -> None:
        """Mark a call as unpromising if it lacks every atom that a failed call lacked."""
        if not self.preconditions.has_succeeded:
            gained_atoms = clause & self.preconditions.atoms & ~status.false
            status.unpromising |= not gained_atoms

    def after_failure(self, clause: Conditions, is_certain: bool = True) -> None:
        """Bring the statuses up to date, which is far quicker than to classify anew."""
        for rows, status in self.statuses.items():
            if isinstance(status, Undetermined):
                self._discourage(status, clause)
                if rows in self.unchanged or (is_certain and not clause & ~status.false):
                    self.statuses[rows] = Determined.FORBIDDEN

    def after_success(self, effects: _Effects) -> None:
        """Take new effects. A call stays permitted only if the pattern's own steps permit it."""
        own_before = self.effects is not None and self.effects.folding is not self.folding
        kept = {Determined.FORBIDDEN}
        if own_before and effects.folding is not self.folding:
            kept.add(Determined.PERMITTED)
        else:
            self.changes.clear()
        self.effects = effects
        self.statuses = {
            rows: status
            for rows, status in self.statuses.items()
            if isinstance(status, Determined) and status in kept
        }

    def would_change(self, rows: Rows) -> bool:
        """Tell whether a known effect would change some atom, in a call with these rows."""
        if self.effects is None:
            return False
        for number in rows:
            scope, row, _ = self._numbered[number]
            _, changes = self.effects.of(scope, row)
            if changes:
                return True
        return False

    def literals(self, conditions: Conditions) -> list[Literal]:
        """Return the conditions that are one unquantified literal, in the pattern's terms."""
        return [lit.bind(self.folding.terms) for lit in self.preconditions.literals(conditions)]

    def not_forbidden(self) -> Formula:
        """Return a formula that holds of the calls that are not classified as forbidden."""
        required = [self._some_holds(clause) for clause in self.preconditions.failure_clauses]
        required += [negate(self._has_rows(rows)) for rows in sorted(self.unchanged, key=sorted)]
        aliased = with_aliases(self.vocabulary, Commented(conjoin(required)))
        return conjoin([pattern_test(self.vocabulary), aliased.formula])

    def _has_rows(self, rows: Rows) -> Formula:
        """Return a formula that holds of the calls that have exactly these rows."""
        about = [self._numbered[number] for number in sorted(rows)]
        parts = []
        for scope in self.vocabulary.scopes.values():
            cases = [conjoin(sorted(scope.true_in(row))) for own, row, _ in about if own is scope]
            parts.append(self._for_all(scope, disjoin(cases)))
            if scope.variables:
                parts += [negate(self._for_all(scope, negate(case))) for case in cases]
        return conjoin(parts)

    def _for_all(self, scope: Scope, body: Formula) -> Formula:
        return for_all_others(self.vocabulary, scope, Commented(body)).formula

    def _some_holds(self, conditions: Conditions) -> Formula:
        """Return the disjunction of these possible preconditions, in the pattern's terms."""
        return disjoin(
            self._for_all(self.folding.scopes[scope], self.folding.folded(formula))
            for scope, formula in self.preconditions.formulas(conditions)
        )


class ActionKnowledge:
    """Keeps a `PatternKnowledge` for each pattern up to date with the observed steps.

    Call `add` with each trajectory. Then `of(pattern).classify(rows)` agrees with Algorithm 2 on
    the same steps.
    """

    def __init__(self, observations: Observations) -> None:
        self.observations = observations
        self.settings = observations.settings
        self.patterns: dict[Pattern, PatternKnowledge] = {}
        self.changing: frozenset[str] = frozenset()
        """The predicates that some step has changed."""
        self.updates = 0
        """How often anything was learned."""
        self.successes = 0
        """How often anything was learned from a success."""
        self._sharing: dict[Preconditions, list[PatternKnowledge]] = {}
        """The patterns that share each set of possible preconditions."""
        self._preconditions: dict[Pattern, Preconditions] = {}
        self._own: dict[PatternKnowledge, _Effects] = {}
        """The effects that each pattern's own steps show, without those of its schema."""
        self._parts: dict[PatternKnowledge, Part] = {}

    def of(self, pattern: Pattern) -> PatternKnowledge:
        """Return what is known of a pattern. The first request for it makes the object."""
        if pattern not in self.patterns:
            vocabulary = self.observations.vocabulary(pattern)
            uniform = self.settings.uniform
            shared_pattern = general_pattern(vocabulary) if uniform else pattern
            shared = self.observations.vocabulary(shared_pattern)
            if shared.pattern not in self._preconditions:
                tests = equalities(shared) if uniform else ()
                self._preconditions[shared.pattern] = Preconditions(
                    shared, self.settings.clauses, tests
                )
            knowledge = PatternKnowledge(vocabulary, self._preconditions[shared.pattern])
            self.patterns[pattern] = knowledge
            self._sharing.setdefault(knowledge.preconditions, []).append(knowledge)
            if knowledge.preconditions.has_succeeded:
                self._share_effects(knowledge.preconditions)
        return self.patterns[pattern]

    def add(self, run: Trajectory) -> None:
        """Learn from a trajectory. Raises `AssumptionError` if the steps break the promise."""
        observations = self.observations
        failures = len(observations.failures)
        unchanged = len(observations.unchanged)
        patterns = dict.fromkeys(
            observations.finder.pattern_of(s.call, run.objects) for s in run.steps
        )
        before = [self._triplets(pattern) for pattern in patterns]
        observations.add(run)
        self.changing |= {atom.predicate for s in run.steps for atom in s.before ^ s.after}
        for pattern, count in zip(patterns, before, strict=True):
            if self._triplets(pattern) > count:
                self._succeeded(self.of(pattern))
        for situation, (_, failure) in islice(observations.failures.items(), failures, None):
            if not self._failed(*self._rows(situation)):
                raise UnexplainedFailure(failure)
        for situation in islice(observations.unchanged, unchanged, None):
            self._changed_nothing(situation)

    def _changed_nothing(self, situation: Situation) -> None:
        """Learn from a step that changed nothing, and so may have failed or succeeded."""
        knowledge, rows = self._rows(situation)
        knowledge.unchanged.add(rows)
        knowledge.after_failure(knowledge.false_in(rows), is_certain=False)
        self._find_failures(knowledge, [rows])
        own = self._own.get(knowledge)
        if own is not None:
            _, scope_rows = situation
            may_have_failed = any(
                own.spaces[scope].may_forbid(scope.true_in(row)) for scope, row in scope_rows
            )
            if not may_have_failed:
                self._succeeded(knowledge)
        self.updates += 1

    def _succeeded(self, knowledge: PatternKnowledge) -> None:
        """Work out a pattern's preconditions and effects again, after a new triplet."""
        observations = self.observations
        vocabulary = knowledge.vocabulary
        check_limits(observations, self.settings)
        spaces = version_spaces(observations, vocabulary)
        seen = (
            knowledge.row(scope, before)
            for scope in spaces
            for before, _ in observations.rows[scope]
        )
        knowledge.preconditions.succeeded(knowledge.false_in(Rows().union(*seen)))
        own = self._own.get(knowledge)
        identity = own.folding if own else Folding(vocabulary, vocabulary)
        self._own[knowledge] = _Effects(identity, spaces, {})
        if self.settings.uniform:
            self._parts[knowledge] = Part.of(vocabulary, spaces)
            self._share_effects(knowledge.preconditions)
        else:
            knowledge.after_success(self._own[knowledge])
        for sharer in self._sharing[knowledge.preconditions]:
            self._find_failures(sharer, list(sharer.unchanged))
        self.updates += 1
        self.successes += 1

    def _share_effects(self, preconditions: Preconditions) -> None:
        """Give each pattern the effects that the learner's model has for it."""
        sharers = sorted(self._sharing[preconditions], key=lambda sharer: sharer.vocabulary.pattern)
        parts = [self._parts[knowledge] for knowledge in sharers if knowledge in self._parts]
        schema = Schema(self.observations, [part.vocabulary for part in parts])
        if 0 in preconditions.failure_clauses:  # No possible precondition explains some failure.
            schema.require_explained_failures(self.observations)
        apart = {part.vocabulary for part in schema.kept_apart(parts)}
        shared = schema.part().scopes
        for knowledge in sharers:
            if knowledge.vocabulary in apart:
                knowledge.after_success(self._own[knowledge])
                continue
            folding = knowledge.folding
            repeats = {
                scope: clauses_of(folding.folded(safe.repeats)) for scope, safe in shared.items()
            }
            knowledge.after_success(_Effects(folding, schema.spaces, repeats))

    def _failed(self, knowledge: PatternKnowledge, rows: Rows) -> bool:
        """Learn from a failure, and tell whether any possible precondition explains it."""
        clause = knowledge.false_in(rows)
        if not clause:
            return False
        knowledge.preconditions.failed(clause)
        for sharer in self._sharing[knowledge.preconditions]:
            sharer.after_failure(clause)
        self.updates += 1
        return True

    def _find_failures(self, knowledge: PatternKnowledge, unchanged: list[Rows]) -> None:
        """Count a step as failed if an unconditional effect would have changed something.

        With n above 0, a literal that always held may be in an antecedent and not the precondition.
        """
        if self.settings.n > 0:
            return
        for rows in unchanged:
            if knowledge.would_change(rows) and self._failed(knowledge, rows):
                knowledge.unchanged.remove(rows)

    def _rows(self, situation: Situation) -> tuple[PatternKnowledge, Rows]:
        pattern, scope_rows = situation
        knowledge = self.of(pattern)
        numbers = [knowledge.row(scope, row) for scope, row in scope_rows]
        return knowledge, Rows().union(*numbers)

    def _triplets(self, pattern: Pattern) -> int:
        """Count the distinct triplets that have been observed for a pattern."""
        scopes = self.of(pattern).vocabulary.scopes.values()
        return sum(len(self.observations.rows[scope]) for scope in scopes)
