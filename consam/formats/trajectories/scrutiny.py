"""Hold the data against what the files themselves show. Every command that reads data comes here.

Nothing that could bear on an action is dropped in silence. It is refused, or a warning names it
and the option that accepts it. Of each kind, the first is reported and the rest are counted.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from consam.formats.faults import Note
from consam.formats.sexpr import COSTS
from consam.reference.errors import InputError, Place, counted
from consam.reference.logic import Atom
from consam.reference.model import Signature, State
from consam.reference.trajectories import Step, Trajectory

ALL_SUCCEEDED = "; Every step above succeeded."
"""Ends a trajectory that consam made, in which some step changes nothing."""


@dataclass
class Scrutiny:
    ignored: Collection[str] = ()
    """The numeric fluents and derived predicates on which the user says that nothing depends."""
    silent_failures: bool = False
    partial: bool = False
    """An atom that a state does not list is unknown."""
    learning: bool = True
    """The data are to be learned from, so what would make a model unsafe is refused."""
    _found: dict[str, dict[Place, Note]] = field(default_factory=lambda: defaultdict(dict))
    _lacking: dict[str, tuple[Place, Atom]] = field(default_factory=dict)
    _seen: set[str] = field(default_factory=set)

    def declarations(self, signature: Signature, file: str) -> None:
        """The learner uses no function and no derived predicate."""
        for name in sorted(signature.functions.keys() - {*COSTS}):
            self.number(name, Place(file))
        for name in sorted(signature.derived.keys() - {*self.ignored}):
            if signature.derived[name] is None and self.learning:
                raise InputError(
                    f"the derived predicate '{name}' is recursive or has a fault, and a model "
                    f"without it may be unsafe; {_if_unused(name)}",
                    file,
                )
            cause = (
                f"the learner cannot use the derived predicate '{name}': the promise must hold "
                f"with its definition written out; {_if_unused(name)}"
            )
            self.warn(name, Place(file), cause)

    def number(self, name: str, place: Place) -> None:
        if name not in (*COSTS, *self.ignored) and name not in self._found:
            cause = f"the learner cannot use the numeric fluent '{name}'; {_if_unused(name)}"
            self.warn(name, place, cause)

    def changing_number(self, name: str) -> str:
        """Why a trajectory in which this fluent changes is refused, if it is."""
        if name in (*COSTS, *self.ignored) or not self.learning:
            return ""
        cause = f"the numeric fluent '{name}' changes, and a model without it may be unsafe"
        return f"{cause}; {_if_unused(name)}"

    def unchanged(self, steps: Iterable[Step]) -> None:
        """Steps that change nothing, and that their file does not mark as successes."""
        for step in () if self.silent_failures else steps:
            self.warn("no change", step.place, may_have_failed(step))

    def against_problem(self, run: Trajectory, init: State, file: str) -> None:
        """Some tools leave the facts that never change out of each state."""
        missing = init - run.init
        states = [run.init, *(step.after for step in run.steps)]
        missing = missing.difference(*states) if missing else missing
        if missing and run.init <= init:
            self.warn("static facts", Place(file, 1), _lacks(min(missing)))
        self._seen.update(atom.predicate for atom in run.init)
        self._seen.update(atom.predicate for atom in init - missing)
        for atom in sorted(atom for atom in missing if atom.predicate not in self._seen):
            self._lacking.setdefault(atom.predicate, (Place(file, 1), atom))

    def warn(self, kind: str, place: Place, cause: str) -> None:
        self._found[kind].setdefault(place, Note(*place, 0, cause))

    def notes(self) -> Iterator[Note]:
        """One for each kind, of the data so far."""
        never_seen = [found for name, found in self._lacking.items() if name not in self._seen]
        if never_seen and "static facts" not in self._found:
            yield Note(*never_seen[0][0], 0, _lacks(never_seen[0][1]))
        for first, *others in (notes.values() for notes in self._found.values()):
            more = f" (and {counted(len(others), 'more place')})" if others else ""
            yield first._replace(cause=first.cause + more)


def _if_unused(name: str) -> str:
    return f"if no precondition or effect depends on it, give --ignore-fluent {name}"


def _lacks(atom: Atom) -> str:
    return (
        f"the problem starts with {atom}, and no state here lists it; it is read as false, so a "
        "model may be unsafe. List such facts in every state, or give --partial"
    )


def may_have_failed(step: Step) -> str:
    return (
        f"{step.call} changes nothing, and may have failed. Some tools export a failed action as "
        "such a step, and a model learned from one is unsafe. Give --silent-failures, or mark "
        "each with (:transition_status (success)) or (:transition_status (failure))"
    )
