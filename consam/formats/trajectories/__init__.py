"""Read trajectories in each of the `dialects`, and write them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from operator import xor
from typing import Any

from consam.extensions.numbers import as_decimal, values_in, without_values
from consam.formats.declarations import declare_objects
from consam.formats.faults import Faults
from consam.formats.ground import GroundReader
from consam.formats.text import Source, load, name_of, reading
from consam.formats.trajectories.dialects import Dialect
from consam.formats.trajectories.entries import Entry, cut
from consam.formats.trajectories.scrutiny import ALL_SUCCEEDED, Scrutiny
from consam.formats.trajectories.states import EntryReader
from consam.reference.errors import InputError, Place
from consam.reference.logic import Atom, Literal
from consam.reference.model import Call, Objects, Signature, State
from consam.reference.trajectories import AnyTrajectory, Failure, PartialState, Step, Trajectory


@dataclass
class TrajectoryReader:
    signature: Signature
    exact_types: bool = False
    """Refuse an object whose inferred type is in doubt."""
    foreign_actions: bool = False
    """Let calls of undeclared actions through."""
    doubtful: Collection[str] = ()
    scrutiny: Scrutiny = field(default_factory=lambda: Scrutiny(learning=False))

    def read(
        self, source: Source, objects: Objects | None, init: State = frozenset()
    ) -> list[AnyTrajectory]:
        """`objects` and `init` are those of its problem. Without one, the objects are those that
        the file declares, or their types are inferred.
        """
        with reading(source := load(source)) as (text, faults):
            vouched = ALL_SUCCEEDED in source.content
            found = [self._one(*part, objects, faults, vouched) for part in cut(text)]
        for run in () if self.scrutiny.partial else found:
            self.scrutiny.against_problem(run, init, source.name)
        return found

    def _one(
        self,
        dialect: Dialect,
        entries: list[Entry],
        objects: Objects | None,
        faults: Faults,
        all_succeeded: bool,
    ) -> AnyTrajectory:
        if entries[0].keyword == "objects":
            objects = self._objects(entries.pop(0), objects, faults)
        ground = GroundReader(self.signature, objects, self.doubtful)
        if objects is not None:
            ground.loose = self.signature.loose
        reader = EntryReader(ground, faults, self.scrutiny)
        init, events = self._events(entries, reader, faults)
        objects = ground.objects(self.exact_types and not faults.met)
        if not faults.met:
            self._require_whole_states(reader, objects, dialect)
        steps, failures, unmarked = list[Step[Any]](), list[Failure[Any]](), list[Step[Any]]()
        state = init
        changes: Any = PartialState.known_changes if self.scrutiny.partial else xor
        for step, status in events:
            if status == "failure":
                for atom in sorted(changes(state, step.after))[:1]:
                    cause = f"{step.call} is marked as a failure, and yet {atom} changes"
                    faults.add(InputError(cause, "", step.place.line, 1))
                # Two partial listings of one state may each show more of it.
                state = state.merged(step.after) if self.scrutiny.partial else step.after
                failures.append(Failure(state, step.call, step.place, len(steps)))
            else:
                steps.append(step)
                state = step.after
                unmarked += [step] if not status and step.before == step.after else []
        self.scrutiny.unchanged([] if all_succeeded else unmarked)
        return Trajectory(objects, init, tuple(steps), tuple(failures))

    def _require_whole_states(
        self, reader: EntryReader, objects: Objects, dialect: Dialect
    ) -> None:
        if not (gap := reader.unlisted(objects, dialect.open_world)):
            return
        entry, atom = gap
        if dialect.open_world:
            raise entry.fault(
                f"this state is partial: it leaves out {atom}, which in {dialect.name}'s dialect "
                "is unknown; list every atom as true or false, or give --partial"
            )
        cause = (
            f"this state lists some false atoms, and leaves out {atom}; that is read as false. "
            "If it is unknown instead, a model may be unsafe: give --partial"
        )
        self.scrutiny.warn("partial", Place(reader.faults.file, entry.line), cause)

    def _objects(self, entry: Entry, known: Objects | None, faults: Faults) -> Objects:
        sections = defaultdict(list, {":objects": [entry.parsed()]})
        given = known or self.signature.constants
        return declare_objects(sections, ":objects", self.signature.types, given, faults, {})

    def _events(
        self, entries: list[Entry], reader: EntryReader, faults: Faults
    ) -> tuple[Any, list[tuple[Step[Any], str]]]:
        """The first state; and each action with the states around it, and its status if marked."""
        states: list[Any] = []
        events: list[tuple[Step[Any], str]] = []
        action: Entry | None = None
        call: Call | None = None
        status = ""
        for entry, following in zip_longest(entries, entries[1:]):
            if entry.keyword in ("init", "state"):
                if states and not action:
                    faults.add(entry.fault("two states in a row, with no action between"))
                elif states and entry.keyword == "init":
                    faults.add(entry.fault("a second :init; close the trajectory before it"))
                states.append(reader.state(entry))
                if action and call and len(states) > 1:
                    place = Place(faults.file, action.line)
                    events.append((Step(states[-2], call, states[-1], place), status))
                action, status = None, ""
            elif entry.keyword == "objects":
                faults.add(entry.fault(":objects must come first"))
            elif entry.keyword == "transition_status":
                if status:
                    faults.add(entry.fault("this step has a status already; keep one"))
                status = _status(entry, action, faults)
            else:
                if action or not states:
                    cause = "two actions in a row" if states else "an action before the first state"
                    faults.add(entry.fault(f"{cause}; every state must be observed"))
                is_open = entry.body.count("(") == entry.body.count(")")
                holds_a_status = is_open and following and following.keyword == "transition_status"
                action, call = entry, None if holds_a_status else self._call(entry, reader, faults)
        if action:
            faults.add(action.fault("no state follows the last action; is the file truncated?"))
        elif not states:
            raise InputError("the trajectory has no state", "", 1, 1)
        return (states[0] if states else frozenset()), events

    def _call(self, entry: Entry, reader: EntryReader, faults: Faults) -> Call | None:
        try:
            words = reader.words(entry)
            if self.foreign_actions and words[0] not in self.signature.actions:
                return Call(words[0], tuple(words[1:]))
            return reader.ground.call(
                words, entry.line, entry.column + max(entry.body.find("("), 0)
            )
        except InputError as error:
            faults.add(error)
            return None


def _status(entry: Entry, action: Entry | None, faults: Faults) -> str:
    words = entry.body.replace("(", " ").replace(")", " ").split()
    is_closed = entry.body.count(")") == entry.body.count("(") + 1
    is_after_an_action = action and action.body.count(")") > action.body.count("(")
    if not (is_after_an_action and is_closed and words in (["success"], ["failure"])):
        cause = "a status must follow an action, outside its parentheses"
        faults.add(entry.fault(f"{cause}, and be (success) or (failure)"))
        return "success"
    return words[0]


def read_trajectory(
    source: Source, signature: Signature, objects: Objects | None, *, exact_types: bool = False
) -> Trajectory:
    """The one trajectory of a file, whatever its numeric fluents do."""
    first, *more = TrajectoryReader(signature, exact_types).read(source, objects)
    if more:
        raise InputError(f"expected one trajectory, found {len(more) + 1}", name_of(source))
    return first


_WRITTEN = {
    "sam": ("(:init", "operator:"),
    "amlgym": (":trajectory\n(:state", ":action"),
    "offlam": ("observation\n(:state", ":action"),
}


def format_trajectory(
    trajectory: AnyTrajectory,
    dialect: str = "sam",
    atoms: Sequence[Atom] = (),
    mark_unchanged: bool = False,
) -> str:
    """Those of `atoms` that are false in a state are listed too.

    With `mark_unchanged`, a step that changes nothing is marked as a success.
    """

    def listed(state: State | PartialState) -> str:
        if isinstance(state, PartialState):
            return " ".join(map(str, sorted(state.literals())))
        literals = sorted(map(Literal, without_values(state)))
        values = (f"(= {f} {as_decimal(number)})" for f, number in sorted(values_in(state).items()))
        return " ".join(
            [*values, *map(str, literals), *(f"(not {a})" for a in atoms if a not in state)]
        )

    opening, action = _WRITTEN[dialect]
    events = [
        (f.position, f.call, " (:transition_status (failure))", f.state)
        for f in trajectory.failures
    ]
    for i, step in enumerate(trajectory.steps):
        is_marked = mark_unchanged and step.before == step.after
        events.append((i, step.call, " (:transition_status (success))" * is_marked, step.after))
    lines = [f"({opening} {listed(trajectory.init)})"]
    for _, call, status, after in sorted(events, key=lambda event: event[0]):
        lines += [f"({action} {call}){status}", f"(:state {listed(after)})"]
    return "\n".join(lines) + "\n)\n"
