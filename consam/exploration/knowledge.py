"""Classify each call as permitted, forbidden or undetermined, by the steps so far.

A call is classified by its rows: the truth of its atoms, for each scope and each binding of that
scope's variables. A call is permitted just where the learner's model permits it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from itertools import islice
from operator import or_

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
    """How many results are in doubt."""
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
        if (source := self.folding.sources.get(scope)) is None:
            return 0, []
        space, own = self.spaces[source], scope.true_in(row)
        state = source.true_in(self.folding.unfolded(source, row))
        certain = space.must_cause(state)
        unknown = len(space.may_cause(state) - certain - state) + space.may_forbid(state)
        if any(own.isdisjoint(clause) for clause in self.repeats.get(source, ())):
            return unknown + 1, []
        results = {result.bind(self.folding.terms) for result in certain}
        changes = (r for r in results - own if r.positive or ~r not in results)
        return unknown, [scope.index[result.atom] for result in changes]


class PatternKnowledge:
    """Classifies the calls of one pattern by their rows, and remembers each answer."""

    def __init__(self, vocabulary: Vocabulary, preconditions: Preconditions) -> None:
        self.vocabulary, self.preconditions = vocabulary, preconditions
        self.folding = Folding(preconditions.vocabulary, vocabulary)
        tests = preconditions.equalities.items()
        self.always_false = sum(bit for bit, test in tests if self.folding.folded(test) == FALSE)
        self.effects: _Effects | None = None
        self.statuses: dict[Rows, Determined | Undetermined] = {}
        self.changes: dict[int, list[int]] = {}
        """For each row whose outcome is known, the indices of the atoms that change."""
        self.unchanged: set[Rows] = set()
        """The rows of each step that changed nothing, and is not known to have failed."""
        self._rows: dict[tuple[Scope, Row], Rows] = {}
        self._about: list[tuple[Scope, Row, Conditions]] = []

    def row(self, scope: Scope, row: Row) -> Rows:
        if (scope, row) not in self._rows:
            source, false = self.folding.sources.get(scope), self.always_false
            if source:
                false |= self.preconditions.false_in(source, self.folding.unfolded(source, row))
            self._rows[scope, row] = frozenset([len(self._about)])
            self._about.append((scope, row, false))
        return self._rows[scope, row]

    def false_in(self, rows: Rows) -> Conditions:
        return (
            reduce(or_, (self._about[number][2] for number in rows), 0)
            & self.preconditions.possible
        )

    def classify(self, rows: Rows) -> Determined | Undetermined:
        if (status := self.statuses.get(rows)) is None:
            status = self.statuses[rows] = self._classified(rows)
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
        scope, row, _ = self._about[number]
        if not self.effects:
            return len(scope.result_atoms)
        unknown, changes = self.effects.of(scope, row)
        if not unknown:
            self.changes[number] = changes
        return unknown

    def _discouraging(self) -> list[Conditions]:
        return [*self.preconditions.failure_clauses, *map(self.false_in, self.unchanged)]

    def _discourage(self, status: Undetermined, clause: Conditions) -> None:
        if not self.preconditions.has_succeeded:
            status.unpromising |= not clause & self.preconditions.atoms & ~status.false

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
            r: v for r, v in self.statuses.items() if isinstance(v, Determined) and v in kept
        }

    def would_change(self, rows: Rows) -> bool:
        about = (self._about[number] for number in rows)
        return any(self.effects and self.effects.of(scope, row)[1] for scope, row, _ in about)

    def literals(self, conditions: Conditions) -> list[Literal]:
        return [lit.bind(self.folding.terms) for lit in self.preconditions.literals(conditions)]

    def not_forbidden(self) -> Formula:
        """Return a formula that holds of the calls that are not classified as forbidden."""
        required = [self._some_holds(clause) for clause in self.preconditions.failure_clauses]
        required += [negate(self._has_rows(rows)) for rows in sorted(self.unchanged, key=sorted)]
        aliased = with_aliases(self.vocabulary, Commented(conjoin(required)))
        return conjoin([pattern_test(self.vocabulary), aliased.formula])

    def _has_rows(self, rows: Rows) -> Formula:
        """Return a formula that holds of the calls that have exactly these rows."""
        about = [self._about[number] for number in sorted(rows)]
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
        return disjoin(
            self._for_all(self.folding.scopes[scope], self.folding.folded(formula))
            for scope, formula in self.preconditions.formulas(conditions)
        )


class ActionKnowledge:
    """Classifies each ground action as permitted, forbidden or undetermined.

    Call `add` with each observed step. The answers agree with Algorithm 2 on the same steps.
    """

    def __init__(self, observations: Observations) -> None:
        self.observations, self.settings = observations, observations.settings
        self.patterns: dict[Pattern, PatternKnowledge] = {}
        self.changing: frozenset[str] = frozenset()
        """The predicates that some step has changed."""
        self.updates = self.successes = 0
        """How often anything was learned, and how often that was from a success."""
        self._sharing: dict[Preconditions, list[PatternKnowledge]] = {}
        self._preconditions: dict[Pattern, Preconditions] = {}
        self._own: dict[PatternKnowledge, _Effects] = {}
        self._parts: dict[PatternKnowledge, Part] = {}

    def of(self, pattern: Pattern) -> PatternKnowledge:
        if pattern not in self.patterns:
            vocabulary, uniform = self.observations.vocabulary(pattern), self.settings.uniform
            shared = self.observations.vocabulary(
                general_pattern(vocabulary) if uniform else pattern
            )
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
        failures, unchanged = len(observations.failures), len(observations.unchanged)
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
            knowledge, rows = self._rows(situation)
            knowledge.unchanged.add(rows)
            knowledge.after_failure(knowledge.false_in(rows), is_certain=False)
            self._find_failures(knowledge, [rows])
            own = self._own.get(knowledge)
            if own and not any(own.spaces[s].may_forbid(s.true_in(row)) for s, row in situation[1]):
                self._succeeded(knowledge)  # every possible precondition held, so it did not fail
            self.updates += 1

    def _succeeded(self, knowledge: PatternKnowledge) -> None:
        observations, vocabulary = self.observations, knowledge.vocabulary
        check_limits(observations, self.settings)
        spaces = version_spaces(observations, vocabulary)
        seen = (
            knowledge.row(scope, before)
            for scope in spaces
            for before, _ in observations.rows[scope]
        )
        knowledge.preconditions.succeeded(knowledge.false_in(Rows().union(*seen)))
        own = self._own.get(knowledge)
        self._own[knowledge] = _Effects(
            own.folding if own else Folding(vocabulary, vocabulary), spaces, {}
        )
        if self.settings.uniform:
            self._parts[knowledge] = Part.of(vocabulary, spaces)
            self._share_effects(knowledge.preconditions)
        else:
            knowledge.after_success(self._own[knowledge])
        for sharer in self._sharing[knowledge.preconditions]:
            self._find_failures(sharer, list(sharer.unchanged))
        self.updates, self.successes = self.updates + 1, self.successes + 1

    def _share_effects(self, preconditions: Preconditions) -> None:
        """Give each pattern the effects that the learner's model has for it."""
        sharers = sorted(self._sharing[preconditions], key=lambda d: d.vocabulary.pattern)
        parts = [self._parts[knowledge] for knowledge in sharers if knowledge in self._parts]
        schema = Schema(self.observations, [part.vocabulary for part in parts])
        if 0 in preconditions.failure_clauses:  # No possible precondition explains some failure.
            schema.require_explained_failures(self.observations)
        apart, shared = {part.vocabulary for part in schema.kept_apart(parts)}, schema.part().scopes
        for knowledge in sharers:
            repeats = {
                s: clauses_of(knowledge.folding.folded(a.repeats)) for s, a in shared.items()
            }
            is_apart = knowledge.vocabulary in apart
            knowledge.after_success(
                self._own[knowledge]
                if is_apart
                else _Effects(knowledge.folding, schema.spaces, repeats)
            )

    def _failed(self, knowledge: PatternKnowledge, rows: Rows) -> bool:
        """Learn from a failure, and tell whether any possible precondition explains it."""
        if clause := knowledge.false_in(rows):
            knowledge.preconditions.failed(clause)
            for sharer in self._sharing[knowledge.preconditions]:
                sharer.after_failure(clause)
            self.updates += 1
        return bool(clause)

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
        knowledge = self.of(situation[0])
        return knowledge, Rows().union(*(knowledge.row(*row) for row in situation[1]))

    def _triplets(self, pattern: Pattern) -> int:
        return sum(
            len(self.observations.rows[s]) for s in self.of(pattern).vocabulary.scopes.values()
        )
