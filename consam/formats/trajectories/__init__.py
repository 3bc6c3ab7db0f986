"""Read trajectories in each of the `dialects`, and write them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from consam.formats.declarations import declare_objects
from consam.formats.faults import Faults, Note
from consam.formats.ground import GroundReader
from consam.formats.text import Source, name_of, reading
from consam.formats.trajectories.dialects import Dialect
from consam.formats.trajectories.entries import Entry, cut
from consam.formats.trajectories.states import EntryReader
from consam.reference.errors import InputError, Place, counted
from consam.reference.logic import Atom
from consam.reference.model import Call, Failure, Objects, Signature, State, Step, Trajectory


@dataclass
class TrajectoryReader:
    signature: Signature
    exact_types: bool = False
    """Refuse an object whose inferred type is in doubt."""
    foreign_actions: bool = False
    """Let calls of undeclared actions through."""
    ignored_fluents: Collection[str] | None = ()
    """The numeric fluents that may change. With None, all may."""
    doubtful: Collection[str] = ()
    partial: dict[str, Note] = field(default_factory=dict)
    """For each file with a state that looks partial, the first."""

    def read(self, source: Source, objects: Objects | None) -> list[Trajectory]:
        """Without `objects`, those that the file declares; or their types are inferred."""
        with reading(source) as (text, faults):
            found = [self._one(dialect, entries, objects, faults) for dialect, entries in cut(text)]
        return found

    def notes(self) -> list[Note]:
        notes = list(self.partial.values())[:1]
        if others := len(self.partial) - 1 if notes else 0:
            notes[0] = notes[0]._replace(
                cause=f"{notes[0].cause}; so too in {counted(others, 'more file')}"
            )
        return notes

    def _one(
        self, dialect: Dialect, entries: list[Entry], objects: Objects | None, faults: Faults
    ) -> Trajectory:
        if entries[0].keyword == "objects":
            objects = self._objects(entries.pop(0), objects, faults)
        ground = GroundReader(self.signature, objects, self.doubtful)
        if objects is not None:
            ground.loose = self.signature.loose
        reader = EntryReader(ground, faults, self.ignored_fluents)
        states, steps, failures = self._steps(entries, reader, faults)
        objects = ground.objects(self.exact_types and not faults.met)
        if not faults.met and (gap := reader.unlisted(objects, dialect.open_world)):
            entry, atom = gap
            if dialect.open_world:
                raise entry.fault(
                    f"this state is partial: it leaves out {atom}, which in "
                    f"{dialect.name}'s dialect "
                    "is unknown; list every atom as true or false"
                )
            cause = (
                f"this state lists some false atoms, and leaves out {atom}; that is read as false, "
                "and if it is unknown instead, a model may be unsafe"
            )
            self.partial.setdefault(
                faults.file, Note.of(entry.fault(cause))._replace(file=faults.file)
            )
        return Trajectory(
            objects, states[0] if states else frozenset(), tuple(steps), tuple(failures)
        )

    def _objects(self, entry: Entry, known: Objects | None, faults: Faults) -> Objects:
        sections = defaultdict(list, {":objects": [entry.parsed()]})
        given = known or self.signature.constants
        return declare_objects(sections, ":objects", self.signature.types, given, faults, {})

    def _steps(
        self, entries: list[Entry], reader: EntryReader, faults: Faults
    ) -> tuple[list[State], list[Step], list[Failure]]:
        states: list[State] = []
        steps: list[Step] = []
        failures: list[Failure] = []
        action: Entry | None = None
        call: Call | None = None
        for entry in entries:
            if entry.keyword in ("init", "state"):
                if states and not action:
                    faults.add(entry.fault("two states in a row, with no action between"))
                elif states and entry.keyword == "init":
                    faults.add(entry.fault("a second :init; close the trajectory before it"))
                states.append(reader.state(entry))
                if action and call and len(states) > 1:
                    steps.append(
                        Step(states[-2], call, states[-1], Place(faults.file, action.line))
                    )
                action = None
            elif entry.keyword == "objects":
                faults.add(entry.fault(":objects must come first"))
            elif entry.keyword == "transition_status":
                if not self._succeeded(entry, action, faults) and action and call and states:
                    place = Place(faults.file, action.line)
                    failures.append(Failure(states[-1], call, place, len(steps)))
                    call = None
            else:
                if action or not states:
                    cause = "two actions in a row" if states else "an action before the first state"
                    faults.add(entry.fault(f"{cause}; every state must be observed"))
                action, call = entry, self._call(entry, reader, faults)
        if action:
            faults.add(action.fault("no state follows the last action; is the file truncated?"))
        elif not states:
            raise InputError("the trajectory has no state", "", 1, 1)
        return states, steps, failures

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

    def _succeeded(self, entry: Entry, action: Entry | None, faults: Faults) -> bool:
        status = entry.body.replace("(", " ").replace(")", " ").split()
        if (
            not action
            or status not in (["success"], ["failure"])
            or entry.body.count(")") != entry.body.count("(") + 1
        ):
            faults.add(entry.fault("a status must follow an action, and be (success) or (failure)"))
        return status == ["success"]


def read_trajectory(
    source: Source, signature: Signature, objects: Objects | None, *, exact_types: bool = False
) -> Trajectory:
    """The one trajectory of a file, whatever its numeric fluents do."""
    first, *more = TrajectoryReader(signature, exact_types, ignored_fluents=None).read(
        source, objects
    )
    if more:
        raise InputError(f"expected one trajectory, found {len(more) + 1}", name_of(source))
    return first


_WRITTEN = {
    "sam": ("(:init", "operator:"),
    "amlgym": (":trajectory\n(:state", ":action"),
    "offlam": ("observation\n(:state", ":action"),
}


def format_trajectory(
    trajectory: Trajectory, dialect: str = "sam", atoms: Sequence[Atom] = ()
) -> str:
    """Those of `atoms` that are false in a state are listed too."""

    def listed(state: State) -> str:
        return " ".join(
            [*map(str, sorted(state)), *(f"(not {a})" for a in atoms if a not in state)]
        )

    opening, action = _WRITTEN[dialect]
    events = [
        (f.position, f.call, " (:transition_status (failure))", f.state)
        for f in trajectory.failures
    ]
    events += [(i, step.call, "", step.after) for i, step in enumerate(trajectory.steps)]
    lines = [f"({opening} {listed(trajectory.init)})"]
    for _, call, status, after in sorted(events, key=lambda event: event[0]):
        lines += [f"({action} {call}){status}", f"(:state {listed(after)})"]
    return "\n".join(lines) + "\n)\n"
