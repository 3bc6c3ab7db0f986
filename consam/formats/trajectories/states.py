"""Read the states and calls of a trajectory, and notice what a state hides."""

import re
from contextlib import suppress
from fractions import Fraction

from consam.formats import sexpr
from consam.formats.arithmetic import read_value
from consam.formats.diagnostics import Diagnostics
from consam.formats.ground import GroundReader, words_of
from consam.formats.trajectories.entries import Entry
from consam.formats.trajectories.validation import Validation
from consam.reference.arithmetic import Fluent, Values
from consam.reference.errors import InputError, SourceLocation
from consam.reference.logic import Atom
from consam.reference.model import Objects, State, with_values
from consam.reference.semantics import World
from consam.reference.trajectories import PartialState

_PLAIN = re.compile(r"\s*\(([^()?:]+)")
_NEGATED = re.compile(r"\(not\s*(\([^()]*)\)\s*\)")

CheckedAtoms = dict[str, tuple[Atom, tuple[str | None, ...]]]
"""Maps the text of each checked atom to that atom, and to the types that its objects had."""
_MOST_CHECKED = 50_000
_JOINT_ACTIONS = "joint actions are not supported; record one action for each step"


class EntryReader(dict[str, Atom]):
    """Reads the entries of one trajectory. States keep their values if the signature is numeric.

    States repeat nearly all of their text, so this maps the text of each plain atom to its checked
    value. Whatever is not plain goes to the general parser, which words the faults.
    """

    def __init__(
        self,
        ground: GroundReader,
        faults: Diagnostics,
        validation: Validation,
        checked: CheckedAtoms,
    ) -> None:
        self._checked = {} if ground.inferring else checked
        self.ground = ground
        self.faults = faults
        self.validation = validation
        self.line = 0
        self.numbers: dict[Fluent, str] = {}
        self.listed: list[tuple[Entry, State, State]] = []
        """Each state, with the atoms that it lists as true and as false."""

    def __missing__(self, piece: str) -> Atom:
        type_of = self.ground.declared.get
        atom, types = self._checked.get(piece, (None, ()))
        if atom is None or types != tuple(map(type_of, atom.args)):
            plain = _PLAIN.fullmatch(piece)
            if not plain or plain[1].isspace():
                raise InputError("not a plain atom")
            atom = self.ground.atom(plain[1].split(), self.line)
            if len(self._checked) < _MOST_CHECKED:
                self._checked[piece] = atom, tuple(map(type_of, atom.args))
        self[piece] = atom
        return atom

    def state(self, entry: Entry) -> State | PartialState:
        true, false = self._listing(entry)
        if self.validation.partial:
            return PartialState(true, false)
        self.listed.append((entry, true, false))
        return true

    def _listing(self, entry: Entry) -> tuple[State, State]:
        """Return the atoms that the entry lists as true, with any values, and those as false."""
        self.line = entry.line
        parts = _NEGATED.split(entry.body) if "(not" in entry.body else [entry.body]
        pieces = " ".join(parts[::2]).split(")")
        if len(pieces) > 1 and not pieces.pop().strip() and not pieces.pop().strip():
            with suppress(InputError):
                true, false = (frozenset(map(self.__getitem__, p)) for p in (pieces, parts[1::2]))
                if true.isdisjoint(false) and all(map(_is_balanced, parts[:-1:2])):
                    return true, false
        with self.faults.caught():
            skipped = self.ground.signature.derived
            forms, partial = entry.parsed()[1:], self.validation.partial
            true, false, numbers = self.ground.state(forms, self.faults, skipped, partial)
            self._refuse_values_of_predicates(numbers)
            if self.ground.signature.numeric:
                return with_values(true, self._values(numbers, entry)), false
            if not self.validation.learning:
                self._values(numbers, entry)  # They are dropped, but their faults are listed.
            self._watch(numbers, entry)
            return true, false
        return frozenset(), frozenset()

    def _refuse_values_of_predicates(self, numbers: list[tuple[Fluent, sexpr.Node]]) -> None:
        signature = self.ground.signature
        for fluent, node in numbers:
            name = fluent.function
            if name in signature.predicates and name not in signature.functions:
                cause = f"'{name}' is a predicate, and takes no value"
                advice = f"write {fluent} if it is true, and (not {fluent}) if it is false"
                raise sexpr.fault(node, f"{cause}; {advice}")

    def _values(self, numbers: list[tuple[Fluent, sexpr.Node]], entry: Entry) -> Values:
        """Check and return the values of the declared functions, and warn of any others."""
        signature = self.ground.signature
        values: dict[Fluent, Fraction] = {}
        for fluent, node in numbers:
            if fluent.function not in signature.functions:
                if signature.numeric:
                    place = SourceLocation(self.faults.file, node.line)
                    self.validation.undeclared_function(fluent.function, signature, place)
                    self._refuse_change(fluent, node, entry)
                continue
            with self.faults.caught():
                self.ground.check_fluent(fluent, node.line, node.column)
            with self.faults.caught():
                number = read_value(node)
                if values.setdefault(fluent, number) != number:
                    raise sexpr.fault(node, f"{fluent} has two values in one state; keep one")
        return values

    def _watch(self, numbers: list[tuple[Fluent, sexpr.Node]], entry: Entry) -> None:
        """Warn of values that are dropped, and refuse those that change, if that matters."""
        for fluent, node in numbers:
            self.validation.number(fluent.function, SourceLocation(self.faults.file, entry.line))
            self._refuse_change(fluent, node, entry)

    def _refuse_change(self, fluent: Fluent, node: sexpr.Node, entry: Entry) -> None:
        """Refuse a change in a value that is dropped, unless the user has accepted that."""
        first_value = self.numbers.setdefault(fluent, str(node))
        if _number(first_value) == _number(str(node)):
            return
        cause = self.validation.changing_number(fluent.function)
        if cause:
            self.faults.add(entry.fault(cause), once=True)

    def words(self, entry: Entry) -> list[str]:
        """Return the words of the one form in an entry."""
        inside, *rest = entry.body.split(")")
        plain = _PLAIN.fullmatch(inside)
        if plain and len(rest) == 2 and not "".join(rest).strip() and not plain[1].isspace():
            return plain[1].split()
        if entry.keyword == "operators":
            raise entry.fault(_JOINT_ACTIONS)
        form = entry.parsed()
        if len(form) > 2:
            raise entry.fault(_JOINT_ACTIONS)
        return words_of(sexpr.group(sexpr.operands(form, 1)[0], "an action"))

    def unlisted(self, objects: Objects, open_world: bool) -> tuple[Entry, Atom] | None:
        """Return the first atom that a state leaves out, though it should list false ones too."""
        world = World(self.ground.signature, objects)
        predicates = sorted(world.signature.predicates.items())
        for entry, true, false in self.listed:
            if not (false or open_world):
                continue
            for name, parameters in predicates:
                for args in world.tuples(parameters):
                    if (name, args) not in true and (name, args) not in false:
                        return entry, Atom(name, args)
        return None


def _is_balanced(text: str) -> bool:
    return text == " " or text.count("(") == text.count(")")


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
