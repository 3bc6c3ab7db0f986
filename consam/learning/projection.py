"""Turn each lifted step into grounded triplets, and keep the distinct ones.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. Each scope of the step's pattern gets
one triplet for each binding of its variables. A parameter-bound literal is true in the triplet if
its grounding is true in the step. A triplet is stored as two rows, each of which has a truth value
for each atom of the scope.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from consam.learning.refusals import UnnamedChange
from consam.learning.rules import Triplet
from consam.learning.scopes import UNKNOWN, Pattern, PatternFinder, Scope, Vocabulary
from consam.learning.settings import Settings
from consam.learning.truth_tables import Layout, Met, Row, TruthTables
from consam.reference.errors import SourceLocation
from consam.reference.logic import Atom
from consam.reference.model import Call, Objects, Signature, State
from consam.reference.trajectories import Failure, Step, Trajectory


class SourceStep(NamedTuple):
    """Names the first step that gave a triplet, and the objects of the scope's variables."""

    location: SourceLocation
    call: Call
    others: tuple[str, ...]


Situation = tuple[Pattern, frozenset[tuple[Scope, Row]]]
"""All that a call's outcome can depend on: its pattern, and the rows of each scope."""


class Observations:
    """Holds the distinct triplets of every scope. Equal ones count once, so this stays small."""

    def __init__(self, signature: Signature, settings: Settings) -> None:
        self.signature = signature
        self.settings = settings
        self.finder = PatternFinder(signature, settings)
        self.observed: dict[Pattern, Vocabulary] = {}
        """The patterns of the steps that succeeded."""
        self.rows: dict[Scope, dict[tuple[Row, Row], SourceStep]] = defaultdict(dict)
        """For each scope, the rows before and after each triplet, with the step that gave it."""
        self.steps: Counter[str] = Counter()
        """How many steps of each action succeeded."""
        self.failures: dict[Situation, tuple[Objects, Failure[Any]]] = {}
        """The first failure in each situation."""
        self.unchanged: dict[Situation, SourceStep] = {}
        """The steps that changed nothing and may have failed. They are not yet in `rows`."""
        self.dropped_a_step = False
        """Some such step is not even there, since its trajectory has unlisted objects."""
        self.samples: dict[tuple[Scope, bool], tuple[Objects, Step]] = {}
        """For each scope, a small step that changes something in it, and one that does not."""
        self._vocabularies: dict[Pattern, Vocabulary] = {}
        self._layouts: dict[Vocabulary, Layout] = {}
        self._met: Met = {}
        self._constants = {name: (name,) for name in signature.constants}
        self._nameable: set[tuple[object, ...]] = set()
        """The shapes of changed atom, up to a renaming of objects, that a literal names."""

    def add(self, trajectory: Trajectory) -> None:
        """Take in the steps and failures of a trajectory. Raises if no literal names a change."""
        tables = TruthTables({**self.signature.constants, **trajectory.objects})
        for step in trajectory.steps:
            if self.may_have_failed(step) and step.before == step.after:
                situation = self._situation(step.call, step.before, tables)
                self.note_unchanged(situation, step, trajectory.objects_complete)
            else:
                self._add_step(step, tables)
        for failure in trajectory.failures:
            situation = self._situation(failure.call, failure.state, tables)
            self.failures.setdefault(situation, (tables.objects, failure))

    def vocabulary(self, pattern: Pattern) -> Vocabulary:
        if pattern not in self._vocabularies:
            self._vocabularies[pattern] = Vocabulary(pattern, self.signature, self.settings)
        return self._vocabularies[pattern]

    def triplets(self, scope: Scope) -> Iterator[Triplet]:
        """Yield the distinct triplets of a scope, with their states as sets of literals."""
        for before, after in self.rows[scope]:
            literals = scope.true_in(before)
            yield Triplet(literals, literals if after == before else scope.true_in(after))

    def varying(self, scope: Scope) -> list[Atom]:
        """Return the atoms that are not known to have the same value before every triplet."""
        columns = map(set, zip(*(before for before, _ in self.rows[scope]), strict=True))
        pairs = zip(scope.atoms, columns, strict=False)
        return [atom for atom, values in pairs if len(values) > 1 or UNKNOWN in values]

    def forget_steps(self) -> None:
        """Forget every step. The vocabularies stay, so that scopes keep their identity."""
        for table in (self.observed, self.rows, self.steps, self.failures, self.unchanged):
            table.clear()
        self._met.clear()

    def may_have_failed(self, step: Step[Any]) -> bool:
        """Tell whether a step is in doubt if it is not seen to change anything."""
        return step.in_doubt or self.settings.silent_failures

    def note_unchanged(self, situation: Situation, step: Step[Any], objects_complete: bool) -> None:
        """Keep a step in doubt, which counts as a success once no precondition can explain it.

        If the action may quantify and some objects are unlisted, one of those may have broken a
        precondition. Nothing can then show that the step succeeded, so it is dropped.
        """
        pattern, _ = situation
        may_quantify = any(scope.variables for scope in self.vocabulary(pattern).scopes.values())
        if objects_complete or not may_quantify:
            self.unchanged.setdefault(situation, SourceStep(step.location, step.call, ()))
        else:
            self.dropped_a_step = True

    def note_success(
        self, vocabulary: Vocabulary, step: Step[Any], changed: Iterable[Atom], objects: Objects
    ) -> None:
        """Count a step that succeeded, and raise unless some literal names each of its changes."""
        self.observed[vocabulary.pattern] = vocabulary
        self.steps[step.call.action] += 1
        self._require_names(vocabulary, step, changed, objects)

    def _add_step(self, step: Step, tables: TruthTables) -> None:
        """Keep the new triplets of a step that succeeded, and perhaps the step as a sample."""
        vocabulary = self.vocabulary(self.finder.pattern_of(step.call, tables.objects))
        changed = step.before ^ step.after
        self.note_success(vocabulary, step, changed, tables.objects)
        projected = tables.project(self._layout(vocabulary), step, changed, self._met)
        for scope, others, rows in projected:
            if rows not in self.rows[scope]:
                self.rows[scope][rows] = SourceStep(step.location, step.call, others)
                before, after = rows
                key = (scope, before == after)
                sample = (tables.objects, step)
                kept_objects, _ = self.samples.setdefault(key, sample)
                if len(tables.objects) < len(kept_objects):
                    self.samples[key] = sample

    def _situation(self, call: Call, state: State, tables: TruthTables) -> Situation:
        vocabulary = self.vocabulary(self.finder.pattern_of(call, tables.objects))
        idle = Step(state, call, state)
        projected = tables.project(self._layout(vocabulary), idle, frozenset(), met={})
        return vocabulary.pattern, frozenset((scope, row) for scope, _, (row, _) in projected)

    def _layout(self, vocabulary: Vocabulary) -> Layout:
        if vocabulary not in self._layouts:
            self._layouts[vocabulary] = Layout(vocabulary)
        return self._layouts[vocabulary]

    def _require_names(
        self, vocabulary: Vocabulary, step: Step[Any], changed: Iterable[Atom], objects: Objects
    ) -> None:
        """Raise unless some literal of the action names each change."""
        args = step.call.args
        named = {args[position]: (term,) for term, position in vocabulary.positions.items()}
        named |= self._constants
        roles: dict[str, object] = {**objects, **named}  # An object's term, or else its type.
        unchecked = []
        for atom in changed:
            predicate, own = atom
            shape = (vocabulary, predicate, *map(roles.__getitem__, own), *map(own.index, own))
            if shape not in self._nameable:
                unchecked.append((atom, shape))
        for atom, shape in sorted(unchecked, key=itemgetter(0)):
            if vocabulary.name(atom, vocabulary.binding(step.call), objects) is None:
                others = {name: objects[name] for name in atom.args if name not in named}
                raise UnnamedChange(step, atom, others)
            self._nameable.add(shape)


def project(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> Observations:
    """Return the observations of all these trajectories."""
    observations = Observations(signature, settings)
    for trajectory in trajectories:
        observations.add(trajectory)
    return observations
