"""What the steps so far settle about a call: it is permitted, forbidden, or open.

A call is judged by its rows: the truth of its atoms, for each scope and each binding of that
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
from consam.learning.confine import for_all_others, pattern_test, with_aliases
from consam.learning.fitting import check_limits, version_spaces
from consam.learning.lifting import Part
from consam.learning.projection import Evidence, Situation
from consam.learning.refusals import Blameless
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Pattern, Scope, Vocabulary
from consam.learning.simplify import clauses_of
from consam.learning.truth_tables import Row
from consam.learning.uniform import Folding, Schema, equalities, general_pattern
from consam.reference.logic import FALSE, Clause, Formula, Literal, conjoin, disjoin
from consam.reference.trajectories import Trajectory

Rows = frozenset[int]
"""Some rows of one pattern, by their numbers."""


class Settled(Enum):
    PERMITTED = 1
    FORBIDDEN = 2
    """With `silent_failures`: the call is known to change nothing."""


@dataclass
class Open:
    false: Conditions
    """The possible preconditions that do not hold."""
    effects: int
    """How many results are in doubt."""
    unpromising: bool = False
    """The call has never succeeded, and has failed with at least these atoms true."""


@dataclass(frozen=True)
class _Effects:
    """What is known of a pattern's effects: from its own steps, or from its action's schema."""

    folding: Folding
    spaces: Mapping[Scope, VersionSpace]
    repeats: Mapping[Scope, list[Clause]]
    """The schema's guards for repeated arguments, in the pattern's terms."""

    def of(self, scope: Scope, row: Row) -> tuple[int, list[int]]:
        """How much is in doubt about a row; and the places of the atoms that surely change."""
        if (source := self.folding.sources.get(scope)) is None:
            return 0, []
        space, own = self.spaces[source], scope.true_in(row)
        state = source.true_in(self.folding.unfolded(source, row))
        certain = space.must_cause(state)
        doubts = len(space.may_cause(state) - certain - state) + space.may_forbid(state)
        if any(own.isdisjoint(clause) for clause in self.repeats.get(source, ())):
            return doubts + 1, []
        results = {result.bind(self.folding.terms) for result in certain}
        changes = (r for r in results - own if r.positive or ~r not in results)
        return doubts, [scope.place[result.atom] for result in changes]


class PatternDoubts:
    def __init__(self, vocabulary: Vocabulary, preconditions: Preconditions) -> None:
        self.vocabulary, self.preconditions = vocabulary, preconditions
        self.folding = Folding(preconditions.vocabulary, vocabulary)
        tests = preconditions.equalities.items()
        self.always_false = sum(bit for bit, test in tests if self.folding.folded(test) == FALSE)
        self.effects: _Effects | None = None
        self.verdicts: dict[Rows, Settled | Open] = {}
        self.changes: dict[int, list[int]] = {}
        """For each row that is settled, the places of the atoms that change."""
        self.idle: set[Rows] = set()
        """Where a step changed nothing, and is not known to have failed."""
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

    def judge(self, rows: Rows) -> Settled | Open:
        if (verdict := self.verdicts.get(rows)) is None:
            verdict = self.verdicts[rows] = self._judged(rows)
        return verdict

    def _judged(self, rows: Rows) -> Settled | Open:
        if rows in self.idle or self.preconditions.forbids(false := self.false_in(rows)):
            return Settled.FORBIDDEN
        effects = sum(self._doubts(number) for number in rows if number not in self.changes)
        if not (false or effects):
            return Settled.PERMITTED
        verdict = Open(false, effects)
        for blame in () if self.preconditions.has_succeeded else self._discouraging():
            self._discourage(verdict, blame)
        return verdict

    def _doubts(self, number: int) -> int:
        scope, row, _ = self._about[number]
        if not self.effects:
            return len(scope.result_atoms)
        doubts, changes = self.effects.of(scope, row)
        if not doubts:
            self.changes[number] = changes
        return doubts

    def _discouraging(self) -> list[Conditions]:
        return [*self.preconditions.blames, *map(self.false_in, self.idle)]

    def _discourage(self, verdict: Open, blame: Conditions) -> None:
        if not self.preconditions.has_succeeded:
            verdict.unpromising |= not blame & self.preconditions.atoms & ~verdict.false

    def after_failure(self, blame: Conditions, is_certain: bool = True) -> None:
        """Bring the verdicts up to date, which is far quicker than to judge anew."""
        for rows, verdict in self.verdicts.items():
            if isinstance(verdict, Open):
                self._discourage(verdict, blame)
                if rows in self.idle or (is_certain and not blame & ~verdict.false):
                    self.verdicts[rows] = Settled.FORBIDDEN

    def after_success(self, effects: _Effects) -> None:
        """What a pattern's own steps permit stays permitted. What a schema permits may not."""
        own_before = self.effects is not None and self.effects.folding is not self.folding
        kept = {Settled.FORBIDDEN}
        if own_before and effects.folding is not self.folding:
            kept.add(Settled.PERMITTED)
        else:
            self.changes.clear()
        self.effects = effects
        self.verdicts = {
            r: v for r, v in self.verdicts.items() if isinstance(v, Settled) and v in kept
        }

    def would_change(self, rows: Rows) -> bool:
        about = (self._about[number] for number in rows)
        return any(self.effects and self.effects.of(scope, row)[1] for scope, row, _ in about)

    def literals(self, conditions: Conditions) -> list[Literal]:
        return [lit.bind(self.folding.terms) for lit in self.preconditions.literals(conditions)]

    def not_forbidden(self) -> Formula:
        """Return a formula that holds of the calls that no failure rules out."""
        clauses_hold = conjoin(map(self._some_holds, self.preconditions.blames))
        required = with_aliases(self.vocabulary, Commented(clauses_hold)).formula
        return conjoin([pattern_test(self.vocabulary), required])

    def _some_holds(self, conditions: Conditions) -> Formula:
        options = []
        for scope, formula in self.preconditions.formulas(conditions):
            body = Commented(self.folding.folded(formula))
            options.append(for_all_others(self.vocabulary, self.folding.scopes[scope], body))
        return disjoin(option.formula for option in options)


class Doubts:
    """Those of every pattern, kept in step with the learner's evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.settings = evidence, evidence.settings
        self.patterns: dict[Pattern, PatternDoubts] = {}
        self.changing: frozenset[str] = frozenset()
        """The predicates that some step has changed."""
        self.lessons = self.successes = 0
        """How often anything was learned; and how often from a success."""
        self._sharing: dict[Preconditions, list[PatternDoubts]] = {}
        self._preconditions: dict[Pattern, Preconditions] = {}
        self._own: dict[PatternDoubts, _Effects] = {}
        self._parts: dict[PatternDoubts, Part] = {}

    def of(self, pattern: Pattern) -> PatternDoubts:
        if pattern not in self.patterns:
            vocabulary, uniform = self.evidence.vocabulary(pattern), self.settings.uniform
            shared = self.evidence.vocabulary(general_pattern(vocabulary) if uniform else pattern)
            if shared.pattern not in self._preconditions:
                tests = equalities(shared) if uniform else ()
                self._preconditions[shared.pattern] = Preconditions(
                    shared, self.settings.clauses, tests
                )
            doubts = PatternDoubts(vocabulary, self._preconditions[shared.pattern])
            self.patterns[pattern] = doubts
            self._sharing.setdefault(doubts.preconditions, []).append(doubts)
            if doubts.preconditions.has_succeeded:
                self._share_effects(doubts.preconditions)
        return self.patterns[pattern]

    def add(self, run: Trajectory) -> None:
        """Raises `AssumptionError` if the steps so far break the promise."""
        evidence = self.evidence
        failures, unchanged = len(evidence.failures), len(evidence.unchanged)
        patterns = dict.fromkeys(evidence.finder.pattern_of(s.call, run.objects) for s in run.steps)
        before = [self._triplets(pattern) for pattern in patterns]
        evidence.add(run)
        self.changing |= {atom.predicate for s in run.steps for atom in s.before ^ s.after}
        for pattern, count in zip(patterns, before, strict=True):
            if self._triplets(pattern) > count:
                self._succeeded(self.of(pattern))
        for situation, (_, failure) in islice(evidence.failures.items(), failures, None):
            if not self._failed(*self._rows(situation)):
                raise Blameless(failure)
        for situation in islice(evidence.unchanged, unchanged, None):
            doubts, rows = self._rows(situation)
            doubts.idle.add(rows)
            doubts.after_failure(doubts.false_in(rows), is_certain=False)
            self._find_failures(doubts, [rows])
            own = self._own.get(doubts)
            if own and not any(own.spaces[s].may_forbid(s.true_in(row)) for s, row in situation[1]):
                self._succeeded(doubts)  # every possible precondition held, so it did not fail
            self.lessons += 1

    def _succeeded(self, doubts: PatternDoubts) -> None:
        evidence, vocabulary = self.evidence, doubts.vocabulary
        check_limits(evidence, self.settings)
        spaces = version_spaces(evidence, vocabulary)
        seen = (doubts.row(scope, before) for scope in spaces for before, _ in evidence.rows[scope])
        doubts.preconditions.succeeded(doubts.false_in(Rows().union(*seen)))
        own = self._own.get(doubts)
        self._own[doubts] = _Effects(
            own.folding if own else Folding(vocabulary, vocabulary), spaces, {}
        )
        if self.settings.uniform:
            self._parts[doubts] = Part.of(vocabulary, spaces)
            self._share_effects(doubts.preconditions)
        else:
            doubts.after_success(self._own[doubts])
        for sharer in self._sharing[doubts.preconditions]:
            self._find_failures(sharer, list(sharer.idle))
        self.lessons, self.successes = self.lessons + 1, self.successes + 1

    def _share_effects(self, preconditions: Preconditions) -> None:
        """Each pattern takes its effects from where the learner's model does."""
        sharers = sorted(self._sharing[preconditions], key=lambda d: d.vocabulary.pattern)
        parts = [self._parts[doubts] for doubts in sharers if doubts in self._parts]
        schema = Schema(self.evidence, [part.vocabulary for part in parts])
        if 0 in preconditions.blames:  # some failure has nothing left to blame
            schema.require_blame(self.evidence)
        apart, shared = {part.vocabulary for part in schema.kept_apart(parts)}, schema.part().scopes
        for doubts in sharers:
            repeats = {s: clauses_of(doubts.folding.folded(a.repeats)) for s, a in shared.items()}
            is_apart = doubts.vocabulary in apart
            doubts.after_success(
                self._own[doubts] if is_apart else _Effects(doubts.folding, schema.spaces, repeats)
            )

    def _failed(self, doubts: PatternDoubts, rows: Rows) -> bool:
        """Is there anything to blame?"""
        if blame := doubts.false_in(rows):
            doubts.preconditions.failed(blame)
            for sharer in self._sharing[doubts.preconditions]:
                sharer.after_failure(blame)
            self.lessons += 1
        return bool(blame)

    def _find_failures(self, doubts: PatternDoubts, idle: list[Rows]) -> None:
        """A step with no change failed, if an unconditional effect would have changed something.

        With n above 0, a literal that always held may be in an antecedent and not the precondition.
        """
        for rows in idle if self.settings.n == 0 else ():
            if doubts.would_change(rows) and self._failed(doubts, rows):
                doubts.idle.remove(rows)

    def _rows(self, situation: Situation) -> tuple[PatternDoubts, Rows]:
        doubts = self.of(situation[0])
        return doubts, Rows().union(*(doubts.row(*row) for row in situation[1]))

    def _triplets(self, pattern: Pattern) -> int:
        return sum(len(self.evidence.rows[s]) for s in self.of(pattern).vocabulary.scopes.values())
