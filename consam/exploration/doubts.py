"""What the steps so far settle about a call: it is permitted, forbidden, or open.

A call is judged by its rows: the truth of its atoms, for each scope and each binding of that
scope's variables. The rule for failures is the claim `failures`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from operator import or_

from consam.learning.build import none_of
from consam.learning.candidates import Candidates, CandidateSet, count_candidates
from consam.learning.confine import for_all_others, pattern_test, with_aliases
from consam.learning.fitting import check_limits, version_spaces
from consam.learning.projection import Evidence
from consam.learning.refusals import Blameless
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Pattern, Scope, Vocabulary
from consam.learning.truth_tables import Row
from consam.reference.errors import LimitError
from consam.reference.logic import Formula, Literal, conjoin, disjoin
from consam.reference.model import Failure, Trajectory

MAX_CONDITIONS = 200_000
"""The most possible preconditions in one scope."""

Rows = int
"""A set of rows of one pattern, with a bit for each."""

Conditions = int
"""A set of possible preconditions of one pattern, with a bit for each."""


class Settled(Enum):
    PERMITTED = 1
    FORBIDDEN = 2


@dataclass
class Open:
    false: Conditions
    """The possible preconditions that do not hold."""
    effects: int
    """How many results are in doubt."""
    unpromising: bool = False
    """The pattern has never succeeded, and has failed with at least these atoms true."""


class PatternDoubts:
    def __init__(self, vocabulary: Vocabulary, clauses: int) -> None:
        self.vocabulary = vocabulary
        self.verdicts: dict[Rows, Settled | Open] = {}
        self.spaces: dict[Scope, VersionSpace] = {}
        """Empty until a call of the pattern succeeds."""
        self.blames: list[Conditions] = []
        """For each failure, the possible preconditions that were false. One of them is real."""
        self.changes: dict[Rows, list[int]] = {}
        """For each single row that is settled, the places of the atoms that change."""
        self._negations: dict[Scope, tuple[Candidates, int]] = {}
        """The negations of a scope's possible preconditions, and their first bit."""
        self._rows: dict[tuple[Scope, Row], Rows] = {}
        self._about: dict[Rows, tuple[Scope, Row, Conditions]] = {}
        self.atoms: Conditions = 0
        """The possible preconditions that are one positive literal."""
        size = 0
        for scope in vocabulary.scopes.values():
            if count_candidates(len(scope.literals), min(clauses, 64)) > MAX_CONDITIONS:
                raise LimitError(
                    f"{vocabulary.pattern.action} has over {MAX_CONDITIONS:,} possible "
                    "preconditions, which is the limit for exploring"
                )
            self._negations[scope] = (negations := Candidates(scope.literals, clauses)), size
            positive = (
                i for i, (negated,) in enumerate(negations.clauses, 1) if not negated.positive
            )
            self.atoms |= sum(1 << i for i in positive) << size
            size += len(negations.members)
        self.possible: Conditions = (1 << size) - 1

    def row(self, scope: Scope, row: Row) -> Rows:
        if (scope, row) not in self._rows:
            negations, first = self._negations[scope]
            bit = self._rows[scope, row] = 1 << len(self._rows)
            self._about[bit] = scope, row, negations.satisfied_in(scope.true_in(row)).bits << first
        return self._rows[scope, row]

    def false_in(self, rows: Rows) -> Conditions:
        return reduce(or_, (self._about[bit][2] for bit in _bits(rows)), 0) & self.possible

    def forbids(self, false: Conditions) -> bool:
        """All that some failure blames is false again."""
        true = ~false
        return any(not blame & true for blame in self.blames)

    def judge(self, rows: Rows) -> Settled | Open:
        if (verdict := self.verdicts.get(rows)) is None:
            verdict = self.verdicts[rows] = self._judged(rows)
        return verdict

    def _judged(self, rows: Rows) -> Settled | Open:
        if self.forbids(false := self.false_in(rows)):
            return Settled.FORBIDDEN
        effects = sum(self._doubtful_results(bit) for bit in _bits(rows) if bit not in self.changes)
        if not (false or effects):
            return Settled.PERMITTED
        return Open(
            false, effects, any(self._is_unpromising(false, blame) for blame in self.blames)
        )

    def _is_unpromising(self, false: Conditions, blame: Conditions) -> bool:
        return not self.spaces and not blame & self.atoms & ~false

    def _doubtful_results(self, bit: Rows) -> int:
        """Those on which the possible antecedents disagree. With none, the row is settled."""
        scope, row, false = self._about[bit]
        if not self.spaces:
            return len(scope.result_atoms)
        space, true = self.spaces[scope], scope.true_in(row)
        satisfied = space.candidates.satisfied_in(true)
        may = {result for result in scope.results - true if space.pos_ante[result] & satisfied}
        must = {r for r in may & space.must_be_result if not space.pos_ante[r] - satisfied}
        if may == must and not false & self.possible:
            self.changes[bit] = [scope.atoms.index(result.atom) for result in must]
        return len(may - must)

    def succeeded(self, evidence: Evidence) -> None:
        check_limits(evidence, evidence.settings)
        self.spaces = version_spaces(evidence, self.vocabulary)
        for scope in self.spaces:
            for before, _ in evidence.rows[scope]:
                self.possible &= ~self.false_in(self.row(scope, before))
        self.blames = _minimal([blame & self.possible for blame in self.blames])
        self.verdicts = {rows: v for rows, v in self.verdicts.items() if isinstance(v, Settled)}

    def failed(self, rows: Rows, failure: Failure) -> None:
        if not (blame := self.false_in(rows)):
            raise Blameless(failure)
        if not self.forbids(blame):
            self.blames = [other for other in self.blames if blame & ~other] + [blame]
        for key, verdict in self.verdicts.items():
            if isinstance(verdict, Open):
                verdict.unpromising |= self._is_unpromising(verdict.false, blame)
                if not blame & ~verdict.false:
                    self.verdicts[key] = Settled.FORBIDDEN

    def without(self, predicates: frozenset[str]) -> Conditions:
        """The possible preconditions that have none of these predicates."""
        found = 0
        for negations, first in self._negations.values():
            literals = {lit for (lit,) in negations.clauses if lit.atom.predicate in predicates}
            found |= negations.all.disjoint_from(literals).bits << first
        return found

    def literals(self, blame: Conditions) -> list[Literal] | None:
        """What a failure blames, if that is just literals with no quantified variable."""
        negations, _ = next(iter(self._negations.values()))
        if blame & 1 or blame >> (len(negations.clauses) + 1):
            return None
        return [~negated for ((negated,),) in CandidateSet(negations, blame)]

    def conditions(self, blame: Conditions) -> Iterator[Formula]:
        """Each as a formula."""
        for scope, (negations, first) in self._negations.items():
            for bit in _bits((blame >> first) & negations.all.bits):
                yield for_all_others(self.vocabulary, scope, none_of(CandidateSet(negations, bit)))

    def not_forbidden(self) -> Formula:
        unblamed = conjoin(disjoin(self.conditions(blame)) for blame in self.blames)
        return conjoin([pattern_test(self.vocabulary), with_aliases(self.vocabulary, unblamed)])


class Doubts:
    """Those of every pattern, kept in step with the learner's evidence."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.patterns: dict[Pattern, PatternDoubts] = {}
        self.changing: frozenset[str] = frozenset()
        """The predicates that some step has changed."""
        self.lessons = self.successes = 0
        """How often anything was learned; and how often from a success."""

    def of(self, pattern: Pattern) -> PatternDoubts:
        if pattern not in self.patterns:
            vocabulary = self.evidence.vocabulary(pattern)
            self.patterns[pattern] = PatternDoubts(vocabulary, self.evidence.settings.clauses)
        return self.patterns[pattern]

    def add(self, run: Trajectory) -> None:
        """Raises `AssumptionError` if the steps so far break the promise."""
        evidence, known = self.evidence, len(self.evidence.failures)
        patterns = dict.fromkeys(evidence.finder.pattern_of(s.call, run.objects) for s in run.steps)
        before = [self._triplets(pattern) for pattern in patterns]
        evidence.add(run)
        for pattern, count in zip(patterns, before, strict=True):
            if self._triplets(pattern) > count:
                self.of(pattern).succeeded(evidence)
                self.lessons, self.successes = self.lessons + 1, self.successes + 1
        self.changing |= {atom.predicate for s in run.steps for atom in s.before ^ s.after}
        for (pattern, rows), (_, failure) in list(evidence.failures.items())[known:]:
            doubts = self.of(pattern)
            doubts.failed(sum(doubts.row(*row) for row in rows), failure)
            self.lessons += 1

    def _triplets(self, pattern: Pattern) -> int:
        return sum(len(self.evidence.rows[s]) for s in self.of(pattern).vocabulary.scopes.values())


def _bits(number: int) -> Iterator[int]:
    while number:
        yield (bit := number & -number)
        number ^= bit


def _minimal(blames: list[Conditions]) -> list[Conditions]:
    kept: list[Conditions] = []
    for blame in sorted(blames, key=int.bit_count):
        if all(other & ~blame for other in kept):
            kept.append(blame)
    return kept
