"""Learn from partial states: apply the rules to what is known, fill in what follows, and repeat.

A state is a number with a byte for each atom of its trajectory. Each of the atom's two literals
has a bit there, which is set once that literal is known to hold.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. A row has the truth value of each atom
of a scope, for one binding. The trajectories that are passed in are not changed.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import prod
from operator import itemgetter
from typing import NamedTuple

from consam.learning.candidate_elimination import check_limits, version_spaces
from consam.learning.projection import Observations, Situation, SourceStep
from consam.learning.refusals import InconsistentObservations
from consam.learning.rules import VersionSpace
from consam.learning.scopes import UNKNOWN, Scope, Vocabulary
from consam.learning.settings import Settings
from consam.learning.truth_tables import Row
from consam.reference.logic import Atom, Literal
from consam.reference.model import Call, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import PartialState, PartialTrajectory, Step

Bits = int
"""A set of grounded literals."""

_FALSE = 1
_TRUE = 2
_BOTH = 3
_AS_ROW = bytes.maketrans(bytes([0, _FALSE, _TRUE]), bytes([UNKNOWN, 0, 1]))
_OPPOSITE = bytes.maketrans(bytes([_FALSE, _TRUE]), bytes([_TRUE, _FALSE]))


class PossibleEffects(NamedTuple):
    """Says what one step does, as far as the rules can tell."""

    may_cause: Bits
    may_undo: Bits
    """The opposites of the literals that it may cause."""
    must_cause: Bits


def filled_in(before: Bits, after: Bits, possible: PossibleEffects) -> tuple[Bits, Bits]:
    """Return all that follows about the states around a step, from what is known of them.

    A literal stays true unless the step may undo it, and was true unless it may cause it.
    """
    lasting = before & ~possible.may_undo
    earlier = after & ~possible.may_cause
    return before | earlier, after | lasting | possible.must_cause


class _GroundScope(NamedTuple):
    """Holds a scope, with objects for its variables."""

    scope: Scope
    others: tuple[str, ...]
    span: slice
    """Where its atoms lie, among those of all the scopes of a call."""


class _GroundedCall:
    """Picks the rows of a call's scopes out of a state."""

    def __init__(self, vocabulary: Vocabulary, call: Call, run: "_Run") -> None:
        self.vocabulary = vocabulary
        self.scopes: list[_GroundScope] = []
        self.indices: list[int] = []
        for scope, binding in vocabulary.bindings(call, run.objects):
            start = len(self.indices)
            others = tuple(binding[name] for name, _ in scope.variables)
            self.indices += [run.index(atom.bind(binding)) for atom in scope.atoms]
            self.scopes.append(_GroundScope(scope, others, slice(start, len(self.indices))))
        self._pick = itemgetter(*self.indices, 0, 0)  # two more, so that it always gives a tuple

    def rows(self, state: bytes) -> list[Row]:
        values = bytes(self._pick(state)).translate(_AS_ROW)
        return [values[ground.span] for ground in self.scopes]


class _Run:
    """Holds the states of one trajectory as bits. A failure shares the state at its position."""

    def __init__(self, trajectory: PartialTrajectory, observations: Observations) -> None:
        self.objects = {**observations.signature.constants, **trajectory.objects}
        self.atoms: dict[Atom, int] = {}
        self.calls: dict[Call, _GroundedCall] = {}
        for call in [s.call for s in trajectory.steps] + [f.call for f in trajectory.failures]:
            if call not in self.calls:
                pattern = observations.finder.pattern_of(call, self.objects)
                vocabulary = observations.vocabulary(pattern)
                self.calls[call] = _GroundedCall(vocabulary, call, self)
        listings = trajectory.states
        for atom in sorted(frozenset().union(*(listing.true for listing in listings))):
            self.index(atom)
        for atom in sorted(frozenset().union(*(listing.false for listing in listings))):
            self.index(atom)
        self.size = len(self.atoms) + 1
        self.states = [self._encoded(listing) for listing in listings]
        self.listed = list(self.states)
        """The states as the user listed them, before anything was filled in."""
        # The bits are far smaller than the sets, so only the calls are kept of the trajectory.
        self.trajectory = trajectory.with_states([PartialState()] * len(listings))

    def _encoded(self, state: PartialState) -> Bits:
        values = bytearray(self.size)
        for atom in state.true:
            values[self.atoms[atom]] |= _TRUE
        for atom in state.false:
            values[self.atoms[atom]] |= _FALSE
        return int.from_bytes(values, "little")

    def decoded(self, bits: Bits) -> PartialState:
        """Return the partial state in which just these literals are known."""
        values = list(zip(self.atoms, self.values(bits), strict=False))
        true = frozenset(atom for atom, value in values if value == _TRUE)
        false = frozenset(atom for atom, value in values if value == _FALSE)
        return PartialState(true, false)

    def index(self, atom: Atom) -> int:
        """Return the position of an atom's byte, which is allotted on first use."""
        return self.atoms.setdefault(atom, len(self.atoms))

    def _bits(self, literals: Iterable[tuple[int, int]]) -> Bits:
        """Return the set of these literals, each given as its atom's index and its bit."""
        values = bytearray(self.size)
        for index, bit in literals:
            values[index] |= bit
        return int.from_bytes(values, "little")

    def values(self, literals: Bits) -> bytes:
        """Return a byte for each atom, with the bits of its literals that are in the set."""
        return literals.to_bytes(self.size, "little")

    def opposites(self, literals: Bits) -> Bits:
        return int.from_bytes(self.values(literals).translate(_OPPOSITE), "little")

    def changed(self, position: int) -> Bits:
        """Return the literals that are known to have become true in the step at this position."""
        return self.states[position + 1] & self.opposites(self.states[position])

    def literals(self, bits: Bits) -> Iterator[Literal]:
        known = zip(self.atoms, self.values(bits), strict=False)
        return (Literal(atom, value == _TRUE) for atom, value in known if value)

    def situation(self, call: Call, position: int) -> Situation:
        """Return the pattern and the rows of a call, in the state at this position."""
        grounded = self.calls[call]
        rows = grounded.rows(self.values(self.states[position]))
        scopes = (ground.scope for ground in grounded.scopes)
        return grounded.vocabulary.pattern, frozenset(zip(scopes, rows, strict=True))

    def project(self, observations: Observations) -> None:
        """Add this trajectory's triplets and failures to the observations, as now known."""
        for position, step in enumerate(self.trajectory.steps):
            grounded = self.calls[step.call]
            changed = self.changed(position)
            if observations.may_have_failed(step) and not changed:
                situation = self.situation(step.call, position)
                if self._is_complete(position):
                    observations.note_unchanged(situation, step, self.trajectory.objects_complete)
                continue
            atoms = (literal.atom for literal in self.literals(changed)) if changed else ()
            observations.note_success(grounded.vocabulary, step, atoms, self.objects)
            before = grounded.rows(self.values(self.states[position]))
            after = grounded.rows(self.values(self.states[position + 1]))
            row_pairs = zip(before, after, strict=True)
            for (scope, others, _), rows in zip(grounded.scopes, row_pairs, strict=True):
                if rows not in observations.rows[scope]:
                    observations.rows[scope][rows] = SourceStep(step.location, step.call, others)
        for failure in self.trajectory.failures:
            situation = self.situation(failure.call, failure.position)
            observations.failures.setdefault(situation, (self.objects, failure))

    def _is_complete(self, position: int) -> bool:
        """Tell whether all that the step could change is known on both sides of it."""
        indices = self.calls[self.trajectory.steps[position].call].indices
        before, after = map(self.values, self.states[position : position + 2])
        return all(before[index] and after[index] for index in indices)

    def fill_in(self, effects: "_Effects", observations: Observations) -> bool:
        """Carry what is known forward and then back, and tell whether anything was new."""
        steps = self.trajectory.steps
        states = self.states
        old = list(self.states)
        succeeded = [
            not observations.may_have_failed(step) or bool(self.changed(i))
            for i, step in enumerate(steps)
        ]
        possible = []
        for i, step in enumerate(steps):
            possible.append(self._possible_effects(step, states[i], effects, succeeded[i]))
            self._carry(i, possible[i])
        for i in reversed(range(len(steps))):
            self._carry(i, possible[i])
        return states != old

    def _carry(self, i: int, possible: PossibleEffects) -> None:
        """Fill in the two states around step i, and raise if an atom gets both values."""
        self.states[i : i + 2] = filled_in(self.states[i], self.states[i + 1], possible)
        for state in self.states[i : i + 2]:
            index = self.values(state).find(_BOTH)
            if index >= 0:
                raise self._conflict(index, i)

    def _possible_effects(
        self, step: Step[PartialState], state: Bits, effects: "_Effects", succeeded: bool
    ) -> PossibleEffects:
        """Ground what the rules say that a step may cause, and must cause, in this state."""
        grounded = self.calls[step.call]
        may: list[tuple[int, int]] = []
        must: list[tuple[int, int]] = []
        rows = grounded.rows(self.values(state))
        for (scope, _, span), row in zip(grounded.scopes, rows, strict=True):
            possible, certain = effects[scope, row if succeeded else None]
            may += [(grounded.indices[span.start + i], bit) for i, bit in possible]
            must += [(grounded.indices[span.start + i], bit) for i, bit in certain]
        may_cause = self._bits(may)
        return PossibleEffects(may_cause, self.opposites(may_cause), self._bits(must))

    def _conflict(self, index: int, position: int) -> InconsistentObservations:
        """Return the error that names the steps between the nearest states that list an atom."""
        listing = [i for i, state in enumerate(self.listed) if self.values(state)[index]]
        first = max((i for i in listing if i <= position), default=position)
        last = min((i for i in listing if i > position), default=position + 1)
        return InconsistentObservations(list(self.atoms)[index], self.trajectory.steps[first:last])


_Results = list[tuple[int, int]]
"""Literals of a scope, each as the index of its atom and its bit."""


class _Effects(dict[tuple[Scope, Row | None], tuple[_Results, _Results]]):
    """Gives what a step may cause in a scope and what it must, by the row before it.

    None stands for a step that may have failed. The rules did not see that one, so say nothing.
    """

    def __init__(self, spaces: Mapping[Scope, VersionSpace]) -> None:
        self.spaces = spaces

    def __missing__(self, key: tuple[Scope, Row | None]) -> tuple[_Results, _Results]:
        scope, row = key
        may = set(scope.results)
        must: set[Literal] = set()
        if row is not None and scope in self.spaces:
            space = self.spaces[scope]
            state = scope.true_in(row)
            may = space.may_cause(state)
            must = space.must_cause(state)
        found = _indexed(scope, may), _indexed(scope, must)
        self[key] = found
        return found


def _indexed(scope: Scope, literals: Iterable[Literal]) -> _Results:
    return [(scope.index[atom], _TRUE if positive else _FALSE) for atom, positive in literals]


class StateCompletion:
    """Fills in partial trajectories as far as the rules allow, and keeps their observations."""

    def __init__(
        self, signature: Signature, trajectories: Iterable[PartialTrajectory], settings: Settings
    ) -> None:
        self.observations = Observations(signature, settings)
        self._runs = [_Run(trajectory, self.observations) for trajectory in trajectories]
        progress = True
        while progress:
            progress = self._one_round()

    def _one_round(self) -> bool:
        """Run the rules on what is known, fill in what follows, and tell whether that was new."""
        observations = self.observations
        spaces: dict[Scope, VersionSpace] = {}
        observations.forget_steps()
        for run in self._runs:
            run.project(observations)
        check_limits(observations, observations.settings)
        for _, vocabulary in sorted(observations.observed.items()):
            spaces |= version_spaces(observations, vocabulary)
        effects = _Effects(spaces)
        progress = [run.fill_in(effects, observations) for run in self._runs]
        return any(progress)

    def counts(self) -> tuple[int, int, int]:
        """Count the truth values that were listed, those that were filled in, and all of them."""
        seen = known = total = 0
        for run in self._runs:
            world = World(self.observations.signature, run.objects)
            declared = world.signature.predicates.values()
            atoms = sum(prod(len(world.of_type(p.type)) for p in ps) for ps in declared)
            seen += sum(state.bit_count() for state in run.listed)
            known += sum(state.bit_count() for state in run.states)
            total += atoms * len(run.states)
        return seen, known - seen, total

    def __iter__(self) -> Iterator[PartialTrajectory]:
        for run in self._runs:
            yield run.trajectory.with_states([run.decoded(state) for state in run.states])
