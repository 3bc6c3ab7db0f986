"""Read the truth values of a view's atoms off the states of a trajectory.

A column has the truth of one atom for each choice of further objects. It is kept until its
predicate changes, since most steps change little.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from consam.checkers.certifier.views import Pattern, View, Vocabulary, by_argument, further_objects
from consam.reference.model import Call, Objects, State

Values = bytes
"""The truth value of each atom of a view, in order."""

_Names = tuple[str, ...]
_PlainAtom = tuple[str, _Names]
"""A predicate with its arguments. It equals the `Atom`, and is far quicker to build."""


class Projector:
    """Projects the steps of one trajectory onto their views."""

    def __init__(self, vocabulary: Vocabulary, objects: Objects) -> None:
        self._vocabulary = vocabulary
        self._objects = objects
        self._tables: dict[_Names, _Table] = {}

    def project(
        self, pattern: Pattern, call: Call, before: State, after: State
    ) -> list[tuple[View, set[tuple[Values, Values]]]]:
        """Return each view's values in the two states, for each choice of its further objects."""
        vocabulary = self._vocabulary
        binding = by_argument(call.args)
        taken = {*call.args, *vocabulary.signature.constants}
        projected = []
        for family in vocabulary.families(pattern):
            for view in vocabulary.views(family):
                table = self._table(view.further)
                free = [i for i, choice in enumerate(table.choices) if taken.isdisjoint(choice)]
                if not free:
                    continue
                atoms = [
                    (predicate, tuple(map(binding.get, terms, terms)))
                    for predicate, terms in vocabulary.atoms(view)
                ]
                old, new = table.columns(atoms, before), table.columns(atoms, after)
                height = len(table.choices)
                projected.append((view, {(old[i::height], new[i::height]) for i in free}))
        return projected

    def _table(self, further: _Names) -> "_Table":
        if further not in self._tables:
            self._tables[further] = _Table(further, self._objects)
        return self._tables[further]


class _Table:
    """Holds the columns for each choice of distinct objects that have some exact types."""

    def __init__(self, further: _Names, objects: Objects) -> None:
        pools = [[name for name, exact in objects.items() if exact == type_] for type_ in further]
        self.choices = [choice for choice in product(*pools) if len(set(choice)) == len(choice)]
        self._chosen = {
            name: [choice[position] for choice in self.choices]
            for position, name in enumerate(further_objects(further))
        }
        self._state = State()
        self._columns: dict[str, dict[_Names, bytes]] = defaultdict(dict)
        self._groundings: dict[_PlainAtom, list[_PlainAtom]] = {}

    def columns(self, atoms: Sequence[_PlainAtom], state: State) -> bytes:
        """Return the columns of these atoms in the state, end to end."""
        if state is not self._state:
            for changed in state ^ self._state:
                self._columns.pop(changed.predicate, None)
            self._state = state
        columns = []
        for predicate, terms in atoms:
            known = self._columns[predicate]
            if terms not in known:
                known[terms] = self._column((predicate, terms))
            columns.append(known[terms])
        return b"".join(columns)

    def _column(self, atom: _PlainAtom) -> bytes:
        predicate, terms = atom
        height = len(self.choices)
        if self._chosen.keys().isdisjoint(terms):
            return bytes([atom in self._state]) * height
        if atom not in self._groundings:
            by_position = [self._chosen.get(term) or [term] * height for term in terms]
            self._groundings[atom] = [(predicate, args) for args in zip(*by_position, strict=True)]
        return bytes(map(self._state.__contains__, self._groundings[atom]))
