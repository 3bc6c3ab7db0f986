"""Project each observed step onto each of its views, and keep the distinct rows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from consam.checkers.certifier.circuit import require_time
from consam.checkers.certifier.projection import Projector, Values
from consam.checkers.certifier.promise import NotCertifiedError
from consam.checkers.certifier.views import (
    Family,
    Pattern,
    View,
    Vocabulary,
    further_objects,
    pattern_of,
)
from consam.reference.logic import Atom, Literal
from consam.reference.model import Call, Objects, State
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline

NO_DOMAIN = "no domain within the promise explains the data"


class Row(NamedTuple):
    """Holds one successful step, as one view shows it for one choice of further objects."""

    objects: tuple[str, ...]
    """The objects of the step's pattern, which say what arguments were repeated."""
    before: Values
    after: Values


class Attempt(NamedTuple):
    """Holds a call that changed nothing, as all the views of its pattern show its state."""

    pattern: Pattern
    states: frozenset[tuple[View, Values]]


class Observations:
    """Holds the rows of every view. Data that no precondition or effect can fit are refused."""

    def __init__(
        self, vocabulary: Vocabulary, trajectories: Iterable[Trajectory], deadline: Deadline
    ) -> None:
        self.vocabulary = vocabulary
        self.rows: dict[View, set[Row]] = {}
        self._unchanged: set[Attempt] = set()
        self.failures: dict[Attempt, Call] = {}
        for trajectory in trajectories:
            self._add(trajectory, deadline)
        self._add_unchanged_steps_that_succeeded(deadline)
        self._require_a_cause_for_each_failure(deadline)

    def _add(self, trajectory: Trajectory, deadline: Deadline) -> None:
        promise, constants = self.vocabulary.promise, self.vocabulary.signature.constants
        objects = {**constants, **trajectory.objects}
        self._require_types(objects, trajectory.states)
        projector = Projector(self.vocabulary, objects)
        for step in trajectory.steps:
            require_time(deadline)
            pattern = pattern_of(step.call, objects, constants)
            if step.before == step.after and (step.in_doubt or promise.silent_failures):
                # An object that the data do not list may have broken a quantified precondition.
                if trajectory.objects_complete or not promise.quantified_types(step.call.action):
                    self._unchanged.add(_attempt(projector, pattern, step.call, step.before))
                continue
            for atom in sorted(step.before ^ step.after):
                self._require_a_view_for(atom, pattern, step.call, objects)
            for view, pairs in projector.project(pattern, step.call, step.before, step.after):
                rows = self.rows.setdefault(view, set())
                rows.update(Row(pattern.objects, before, after) for before, after in pairs)
        for failure in trajectory.failures:
            require_time(deadline)
            pattern = pattern_of(failure.call, objects, constants)
            self.failures[_attempt(projector, pattern, failure.call, failure.state)] = failure.call

    def _require_types(self, objects: Objects, states: Sequence[State]) -> None:
        """Refuse an ill-typed true atom, and an object whose type matters and is not exact."""
        signature, promise = self.vocabulary.signature, self.vocabulary.promise
        if any(map(promise.may_depend_on_subtypes, signature.actions)):
            for name, type_ in objects.items():
                if type_ not in signature.below("object"):
                    raise NotCertifiedError(f"the object {name} has no single type")
        for atom in frozenset[Atom]().union(*states):
            for name, parameter in zip(
                atom.args, signature.predicates[atom.predicate], strict=True
            ):
                if not signature.fits(objects[name], parameter.type):
                    raise NotCertifiedError(f"{NO_DOMAIN}: {atom} is ill-typed")

    def _require_a_view_for(
        self, atom: Atom, pattern: Pattern, call: Call, objects: Objects
    ) -> None:
        """Refuse a changed atom that no view of the call has among its results."""
        names = {name: name for name in self.vocabulary.signature.constants}
        names.update(zip(call.args, pattern.objects, strict=True))
        others = sorted({name for name in atom.args if name not in names}, key=objects.__getitem__)
        further = tuple(objects[name] for name in others)
        names.update(zip(others, further_objects(further), strict=True))
        view = View(self.vocabulary.families(pattern)[0], further)
        is_promised = view in self.vocabulary.views(view.family)
        if not is_promised or atom.bind(names) not in self.vocabulary.results(view):
            raise NotCertifiedError(f"{NO_DOMAIN}: no effect of {call} can change {atom}")

    def _add_unchanged_steps_that_succeeded(self, deadline: Deadline) -> None:
        """Add each step without a change in which every possible clause held: it cannot fail."""
        succeeded = []
        for attempt in self._unchanged:
            require_time(deadline)
            own_family = self.vocabulary.families(attempt.pattern)[0]
            if not self._may_have_failed(attempt, own_family):
                succeeded.append(attempt)
        for pattern, states in succeeded:
            for view, values in states:
                self.rows.setdefault(view, set()).add(Row(pattern.objects, values, values))

    def _require_a_cause_for_each_failure(self, deadline: Deadline) -> None:
        for attempt, call in self.failures.items():
            require_time(deadline)
            for family in self.vocabulary.families(attempt.pattern):
                if not self._may_have_failed(attempt, family):
                    raise NotCertifiedError(f"{NO_DOMAIN}: no precondition makes {call} fail")

    def _may_have_failed(self, attempt: Attempt, family: Family) -> bool:
        if self.unseen_equalities(attempt.pattern, family):
            return True
        states = ((view, values) for view, values in attempt.states if view.family == family)
        return any(self._some_clause_is_false(view, values) for view, values in states)

    def _some_clause_is_false(self, view: View, values: Values) -> bool:
        """Tell whether a clause that held in every row is false for these values.

        Such a clause has, for each row, an atom on which that row differs from the values.
        """
        seen = {row.before for row in self.rows.get(view, ())}
        if values in seen:
            return False
        indices = self.vocabulary.in_clauses(view)
        differences = [{i for i in indices if row[i] != values[i]} for row in seen]
        return _can_hit_all(differences, self.vocabulary.promise.clauses)

    def unseen_equalities(self, pattern: Pattern, family: Family) -> list[Literal]:
        """Return the tests of equality that held in every step of a schema, and fail here."""
        if not family.is_schema:
            return []
        constants = tuple(self.vocabulary.signature.constants)
        terms = family.terms + constants
        here = pattern.objects + constants
        seen = {row.objects + constants for row in self.rows.get(View(family, ()), ())}
        tests = []
        for i in range(len(pattern.objects)):
            for j in range(i + 1, len(here)):
                are_equal = here[i] == here[j]
                if all((other[i] == other[j]) != are_equal for other in seen):
                    tests.append(Literal(Atom("=", (terms[i], terms[j])), not are_equal))
        return tests


def _can_hit_all(sets: Sequence[set[int]], size: int) -> bool:
    """Tell whether some choice of at most `size` members has one of each set."""
    if not sets:
        return True
    if size == 0:
        return False
    return any(
        _can_hit_all([other for other in sets if member not in other], size - 1)
        for member in min(sets, key=len)
    )


def _attempt(projector: Projector, pattern: Pattern, call: Call, state: State) -> Attempt:
    projected = projector.project(pattern, call, state, state)
    states = ((view, values) for view, pairs in projected for values, _ in pairs)
    return Attempt(pattern, frozenset(states))
