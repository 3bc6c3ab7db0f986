"""Hold the data against what the files themselves show. Every command that reads data comes here.

Nothing that could bear on an action is dropped in silence. It is refused, or a warning names it
and the option that accepts it. Of each kind, the first is reported and the rest are counted.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from consam.formats.diagnostics import Diagnostic
from consam.formats.sexpr import COSTS
from consam.reference.errors import InputError, SourceLocation
from consam.reference.logic import Atom
from consam.reference.model import Signature, State
from consam.reference.trajectories import Step, Trajectory
from consam.system.wording import counted, unknown


class _Kind(Enum):
    """Names a kind of warning."""

    DERIVED_PREDICATE = auto()
    LEFT_OUT_OF_RECORD = auto()
    NUMERIC_FLUENT = auto()
    NO_CHANGE = auto()
    PARTIAL_LISTING = auto()
    STATIC_FACTS = auto()
    UNDECLARED_FUNCTION = auto()


_Topic = tuple[_Kind, str]
"""A kind of warning, and the user's name that it is about, if it is about one."""


@dataclass
class Validation:
    """Says how to read the data, and collects the warnings about them."""

    ignored: Collection[str] = ()
    """The numeric fluents and derived predicates on which the user says that nothing depends."""
    silent_failures: bool = False
    """A step that changes nothing, and has no status, is in doubt."""
    partial: bool = False
    """An atom that a state does not list is unknown."""
    learning: bool = True
    """The data are to be learned from, so what would make a model unsafe is refused."""
    _warnings: dict[_Topic, dict[SourceLocation, Diagnostic]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    _lacking: dict[str, tuple[SourceLocation, Atom]] = field(default_factory=dict)
    """Maps some predicates to a fact that a problem has and its trajectory lacks."""
    _listed_predicates: set[str] = field(default_factory=set)

    def declarations(self, signature: Signature, file: str) -> None:
        """Warn of each derived predicate, and of each function whose values are not kept."""
        if not signature.numeric:
            for name in sorted(signature.functions):
                self.number(name, SourceLocation(file))
        for name in sorted(signature.derived.keys() - set(self.ignored)):
            if signature.derived[name] is None and self.learning:
                raise InputError(
                    f"the derived predicate '{name}' is recursive or has a fault, and a model "
                    f"without it may be unsafe; {if_unused(name, self.learning)}",
                    file,
                )
            cause = (
                f"the learner cannot use the derived predicate '{name}': the promise must hold "
                f"with its definition written out; {if_unused(name, self.learning)}"
            )
            self._warn((_Kind.DERIVED_PREDICATE, name), SourceLocation(file), cause)

    def passes_over(self, name: str) -> bool:
        """Tell whether a numeric fluent is a cost, or one that the user asked to ignore."""
        return name in COSTS or name in self.ignored

    def number(self, name: str, place: SourceLocation) -> None:
        """Warn of a numeric fluent, once, unless it is passed over."""
        topic = (_Kind.NUMERIC_FLUENT, name)
        if not self.passes_over(name) and topic not in self._warnings:
            cause = f"the learner cannot use the numeric fluent '{name}'"
            self._warn(topic, place, f"{cause}; {if_unused(name, self.learning)}")

    def undeclared_function(self, name: str, signature: Signature, place: SourceLocation) -> None:
        """Warn, once, of values for a function that a numeric domain does not declare."""
        topic = (_Kind.UNDECLARED_FUNCTION, name)
        if not self.passes_over(name) and topic not in self._warnings:
            cause = unknown("function", name, signature.functions, "its values are passed over")
            self._warn(topic, place, cause)

    def left_out_of_record(self, name: str, place: SourceLocation) -> None:
        """Warn, once, of state that was ignored when steps were recorded, and is not now."""
        topic = (_Kind.LEFT_OUT_OF_RECORD, name)
        if not self.passes_over(name) and topic not in self._warnings:
            cause = (
                f"these steps were recorded without the simulator's '{name}', and a model "
                f"without it may be unsafe; {if_unused(name, self.learning)}"
            )
            self._warn(topic, place, cause)

    def changing_number(self, name: str) -> str:
        """Return why a trajectory in which this fluent changes is refused, or else nothing."""
        if self.passes_over(name) or not self.learning:
            return ""
        cause = f"the numeric fluent '{name}' changes, and a model without it may be unsafe"
        return f"{cause}; {if_unused(name, self.learning)}"

    def unchanged(self, step: Step[Any]) -> None:
        """Warn of a step that changes nothing, and that is taken for a success with no mark."""
        self._warn((_Kind.NO_CHANGE, ""), step.location, may_have_failed(step, self.learning))

    def partial_listing(self, atom: Atom, place: SourceLocation) -> None:
        """Warn of a state that lists some false atoms, and leaves this atom out."""
        cause = (
            f"this state lists some false atoms, and leaves out {atom}; that is read as false. "
            "If it is unknown instead, a model may be unsafe: give --partial"
        )
        self._warn((_Kind.PARTIAL_LISTING, ""), place, cause)

    def against_problem(self, run: Trajectory, init: State, file: str) -> None:
        """Notice the facts of a problem that no state lists. Some tools leave static facts out."""
        missing = init - run.init
        if missing:
            missing = missing.difference(*run.states)
        if missing and run.init <= init:
            self._warn((_Kind.STATIC_FACTS, ""), SourceLocation(file, 1), _lacks(min(missing)))
        self._listed_predicates.update(atom.predicate for atom in run.init)
        self._listed_predicates.update(atom.predicate for atom in init - missing)
        for atom in sorted(missing):
            if atom.predicate not in self._listed_predicates:
                self._lacking.setdefault(atom.predicate, (SourceLocation(file, 1), atom))

    def notes(self) -> Iterator[Diagnostic]:
        """Yield one warning for each topic that the data so far have raised."""
        never_listed = [
            lack for name, lack in self._lacking.items() if name not in self._listed_predicates
        ]
        if never_listed and (_Kind.STATIC_FACTS, "") not in self._warnings:
            place, atom = never_listed[0]
            yield Diagnostic(place.file, place.line, 0, _lacks(atom))
        for notes in self._warnings.values():
            first, *others = notes.values()
            more = f" (and {counted(len(others), 'more place')})" if others else ""
            yield first._replace(cause=first.cause + more)

    def _warn(self, topic: _Topic, place: SourceLocation, cause: str) -> None:
        self._warnings[topic].setdefault(place, Diagnostic(place.file, place.line, 0, cause))


def if_unused(name: str, learning: bool = True) -> str:
    """Name the option that accepts a fluent. A command that does not learn may lack the option."""
    how = "give" if learning else "`consam learn` takes"
    return f"if no precondition or effect depends on it, {how} --ignore-fluent {name[:100]}"


def _lacks(atom: Atom) -> str:
    return (
        f"the problem starts with {atom}, and no state here lists it; it is read as false, so a "
        "model may be unsafe. List such facts in every state, or give --partial"
    )


def may_have_failed(step: Step[Any], learning: bool = True) -> str:
    """Return the warning about a step that changes nothing."""
    option = "Give --silent-failures" if learning else "Learn with --silent-failures"
    return (
        f"{step.call} changes nothing, and may have failed. Some tools export a failed action as "
        f"such a step, and a model learned from one is unsafe. {option}, or mark "
        "each with (:transition_status (success)) or (:transition_status (failure))"
    )
