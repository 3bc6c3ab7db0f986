"""Turn the entries of a file into trajectories."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from consam.formats.declarations import declare_objects
from consam.formats.diagnostics import Diagnostics
from consam.formats.ground import GroundReader
from consam.formats.text import Source, load, name_of, reading
from consam.formats.trajectories.dialects import Dialect
from consam.formats.trajectories.entries import Entry, cut
from consam.formats.trajectories.states import CheckedAtoms, EntryReader
from consam.formats.trajectories.status import (
    ALL_SUCCEEDED,
    Status,
    has_record_header,
    ignored_in_record,
)
from consam.formats.trajectories.validation import Validation
from consam.reference.errors import InputError, SourceLocation
from consam.reference.model import Call, Objects, Signature, State
from consam.reference.trajectories import (
    AnyTrajectory,
    Failure,
    PartialState,
    Step,
    Trajectory,
    known_changes,
    known_value_changes,
)

_OBSERVE_ALL = "every state must be observed"


class _Transition(NamedTuple):
    """Holds an action as a file lists it, with the state that follows it."""

    call: Call
    location: SourceLocation
    status: Status | None
    after: Any


@dataclass
class TrajectoryReader:
    """Reads trajectories of one signature. Their states are partial if `validation` says so."""

    signature: Signature
    exact_types: bool = False
    """Refuse an object whose inferred type is in doubt."""
    foreign_actions: bool = False
    """Let calls of undeclared actions through."""
    doubtful: Collection[str] = ()
    validation: Validation = field(default_factory=lambda: Validation(learning=False))
    _checked: CheckedAtoms = field(default_factory=dict, init=False, repr=False, compare=False)
    """The trajectories of one domain mostly name the same atoms."""

    def read(
        self,
        source: Source,
        objects: Objects | None,
        init: State = frozenset(),
        recorded: bool = False,
    ) -> list[AnyTrajectory]:
        """Return the trajectories of a file. `objects` and `init` are those of its problem.

        With no problem, the objects are those that the file declares, or else those that it names.
        `recorded` says that `explore` wrote the file, which a header may say too.
        """
        file = load(source)
        recorded = has_record_header(file) or recorded
        for name in ignored_in_record(file):
            self.validation.left_out_of_record(name, SourceLocation(file.name, 1))
        unmarked = self._status_of_unmarked(ALL_SUCCEEDED in file.content, recorded)
        with reading(file) as (text, faults):
            runs = [
                self._trajectory(dialect, entries, objects, faults, unmarked)
                for dialect, entries in cut(text)
            ]
        if not self.validation.partial:
            for run in runs:
                self.validation.against_problem(run, init, file.name)
        return runs

    def _status_of_unmarked(self, all_succeeded: bool, recorded: bool) -> Status | None:
        """Return what is known of a step that changes nothing and has no status, if anything is."""
        if all_succeeded:
            return Status.SUCCESS
        if recorded or self.validation.silent_failures:
            return Status.UNKNOWN
        return None

    def _trajectory(
        self,
        dialect: Dialect,
        entries: list[Entry],
        objects: Objects | None,
        faults: Diagnostics,
        unmarked: Status | None,
    ) -> AnyTrajectory:
        if entries[0].keyword == "objects":
            objects = self._declared_objects(entries.pop(0), objects, faults)
        objects_complete = objects is not None
        ground = GroundReader(self.signature, objects, self.doubtful)
        if objects_complete:
            ground.ill_typed = self.signature.ill_typed
        reader = EntryReader(ground, faults, self.validation, self._checked)
        init, transitions = self._transitions(entries, reader, faults)
        objects = ground.objects(self.exact_types and not faults.errors)
        if not faults.errors:
            self._require_whole_states(reader, objects, dialect)

        states = self._distinct_states(init, transitions, faults)
        steps: list[Step[Any]] = []
        failures: list[Failure[Any]] = []
        for call, place, status, _ in transitions:
            position = len(steps)
            if status is Status.FAILURE:
                failures.append(Failure(states[position], call, place, position))
            else:
                step = Step(states[position], call, states[position + 1], place)
                # A state with a fault is not known, and so neither is whether the step changes it.
                steps.append(step if faults.errors else self._with_status(step, status or unmarked))
        return Trajectory(objects, states[0], tuple(steps), tuple(failures), objects_complete)

    def _with_status(self, step: Step[Any], status: Status | None) -> Step[Any]:
        """Mark a step that is in doubt, and warn of one that is merely taken to have succeeded."""
        if status is Status.UNKNOWN and not self._changes(step.before, step.after):
            return step._replace(in_doubt=True)
        if status is None and step.before == step.after:
            self.validation.unchanged(step)
        return step

    def _changes(self, before: Any, after: Any) -> list[str]:
        """List the atoms and fluents that are seen to change, but for those passed over."""
        fluents = known_value_changes(before, after)
        counted = (fluent for fluent in fluents if not self.validation.passes_over(fluent.function))
        return [*map(str, sorted(known_changes(before, after))), *map(str, sorted(counted))]

    def _distinct_states(
        self, init: Any, transitions: Sequence[_Transition], faults: Diagnostics
    ) -> list[Any]:
        """Return the first state, and the one after each action that is not marked as a failure.

        The listings on either side of a failure are of one state. If they are partial, each may
        show more of it.
        """
        states = [init]
        for call, place, status, after in transitions:
            if status is not Status.FAILURE:
                states.append(after)
                continue
            changed = self._changes(states[-1], after)
            if changed:
                cause = f"{call} is marked as a failure, and yet {changed[0]} changes"
                faults.add(InputError(cause, "", place.line, 1))
            states[-1] = states[-1].merged(after) if isinstance(after, PartialState) else after
        return states

    def _require_whole_states(
        self, reader: EntryReader, objects: Objects, dialect: Dialect
    ) -> None:
        unlisted = reader.unlisted(objects, dialect.open_world)
        if unlisted is None:
            return
        entry, atom = unlisted
        if dialect.open_world:
            raise entry.fault(
                f"this state is partial: it leaves out {atom}, which in {dialect.name}'s dialect "
                "is unknown; list every atom as true or false, or give --partial"
            )
        self.validation.partial_listing(atom, SourceLocation(reader.faults.file, entry.line))

    def _declared_objects(
        self, entry: Entry, known: Objects | None, faults: Diagnostics
    ) -> Objects:
        sections = defaultdict(list, {":objects": [entry.parsed()]})
        given = known or self.signature.constants
        return declare_objects(sections, ":objects", self.signature.types, given, faults, {})

    def _transitions(
        self, entries: list[Entry], reader: EntryReader, faults: Diagnostics
    ) -> tuple[Any, list[_Transition]]:
        """Return the first state and each action, and check that states and actions alternate."""
        init: State | PartialState | None = None
        transitions: list[_Transition] = []
        action: Entry | None = None
        call: Call | None = None
        status: Status | None = None
        for entry, following in zip_longest(entries, entries[1:]):
            if entry.keyword in ("init", "state"):
                if init is not None and action is None:
                    faults.add(entry.fault("two states in a row, with no action between"))
                elif init is not None and entry.keyword == "init":
                    faults.add(entry.fault("a second :init; close the trajectory before it"))
                state = reader.state(entry)
                if init is None:
                    init = state
                elif action and call:
                    place = SourceLocation(faults.file, action.line)
                    transitions.append(_Transition(call, place, status, state))
                action, status = None, None
            elif entry.keyword == "objects":
                faults.add(entry.fault(":objects must come first"))
            elif entry.keyword == "transition_status":
                if status is not None:
                    faults.add(entry.fault("this step has a status already; keep one"))
                status = _status(entry, action, faults)
            else:
                if init is None:
                    faults.add(entry.fault(f"an action before the first state; {_OBSERVE_ALL}"))
                elif action is not None:
                    faults.add(entry.fault(f"two actions in a row; {_OBSERVE_ALL}"))
                action = entry
                call = None if _holds_a_status(entry, following) else self._call(entry, reader)
        if action is not None:
            faults.add(action.fault("no state follows the last action; is the file truncated?"))
        elif init is None:
            raise InputError("the trajectory has no state", "", 1, 1)
        if init is None:
            init = PartialState() if self.validation.partial else State()
        return init, transitions

    def _call(self, entry: Entry, reader: EntryReader) -> Call | None:
        """Return the call of an action's entry, or None after listing its fault."""
        try:
            words = reader.words(entry)
            if self.foreign_actions and words[0] not in self.signature.actions:
                return Call(words[0], tuple(words[1:]))
            column = entry.column + max(entry.body.find("("), 0)
            return reader.ground.call(words, entry.line, column)
        except InputError as error:
            reader.faults.add(error)
            return None


def _holds_a_status(action: Entry, following: Entry | None) -> bool:
    """Tell whether a status was put inside the action's parentheses. `_status` words that fault."""
    is_open = action.body.count("(") == action.body.count(")")
    return is_open and following is not None and following.keyword == "transition_status"


def _status(entry: Entry, action: Entry | None, faults: Diagnostics) -> Status:
    word = " ".join(entry.body.replace("(", " ").replace(")", " ").split())
    is_closed = entry.body.count(")") == entry.body.count("(") + 1
    follows_an_action = action is not None and action.body.count(")") > action.body.count("(")
    if follows_an_action and is_closed and word in [status.value for status in Status]:
        return Status(word)
    cause = "a status must follow an action, outside its parentheses"
    faults.add(entry.fault(f"{cause}, and be (success), (failure) or (unknown)"))
    return Status.SUCCESS


def read_trajectory(
    source: Source, signature: Signature, objects: Objects | None, *, exact_types: bool = False
) -> Trajectory:
    """Return the one trajectory of a file. Its states keep values if the signature is numeric."""
    runs = TrajectoryReader(signature, exact_types).read(source, objects)
    if len(runs) > 1:
        raise InputError(f"expected one trajectory, found {len(runs)}", name_of(source))
    return runs[0]
