"""Ground the atoms of a scope for all bindings at once: the paper's g(a, l), by columns.

The atoms with no quantified variable are the *context*, which every scope of a pattern shares.
Each other atom has a column, with its truth for each binding of the scope's variables. A column is
kept until a step changes its predicate, so most columns of a trajectory are worked out once.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. This is the learner's innermost loop,
so it works on bytes with `map` and `zip`, which run no Python code for each binding.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, repeat
from operator import call, getitem, itemgetter

from consam.learning.scopes import Scope, Vocabulary
from consam.reference.logic import Atom
from consam.reference.model import Objects, Parameters, State
from consam.reference.trajectories import Step

Row = bytes
"""The truth of each atom of a scope, in order, for one binding."""

Met = dict[tuple[Scope, bytes], set[bytes]]
"""For a scope and the context around a step, the truth values that its other atoms have had."""

_Terms = tuple[str, ...]


class Layout:
    """Says where the terms of a pattern's atoms come from, in the arguments of a call."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        constants = list(vocabulary.signature.constants)
        scopes = vocabulary.scopes.values()
        variables = sorted({name for scope in scopes for name, _ in scope.variables})
        self.fixed_terms = (*constants, *variables)
        """The terms that stand for themselves. They are put after the arguments."""
        first = len(vocabulary.parameters)
        self._positions = {term: i for i, term in enumerate(self.fixed_terms, first)}
        self._positions |= vocabulary.positions

        self.unquantified = vocabulary.scopes[()]
        self.context_predicates = [atom.predicate for atom in self.unquantified.atoms]
        self.context_terms = self._pickers(self.unquantified.atoms)
        self.own_atoms = {
            scope: [atom for atom in scope.atoms if atom not in self.unquantified.index]
            for scope in scopes
            if scope.variables
        }
        """The atoms of each quantified scope that are not in the context."""
        self.own_terms = {scope: self._pickers(own) for scope, own in self.own_atoms.items()}
        self._orders = {scope: self._order(scope) for scope in self.own_atoms}

    def row(self, scope: Scope, context: bytes, own: bytes) -> Row:
        """Put the truth values of the context and of a scope's own atoms in the scope's order."""
        return bytes(map((context + own).__getitem__, self._orders[scope]))

    def _order(self, scope: Scope) -> list[int]:
        atoms = [*self.unquantified.atoms, *self.own_atoms[scope]]
        position = {atom: i for i, atom in enumerate(atoms)}
        return [position[atom] for atom in scope.atoms]

    def _pickers(self, atoms: Iterable[Atom]) -> list[Callable[[_Terms], _Terms]]:
        return [_picker([self._positions[term] for term in atom.args]) for atom in atoms]


def _picker(positions: Sequence[int]) -> Callable[[_Terms], _Terms]:
    """Return a function that gives the terms at these positions, as a tuple however few."""
    if len(positions) > 1:
        return itemgetter(*positions)
    start = positions[0] if positions else 0
    return itemgetter(slice(start, start + len(positions)))


class _Bindings:
    """Holds the objects that some variables may stand for, in one trajectory."""

    def __init__(self, scope: Scope, objects: Objects) -> None:
        self.tuples = scope.tuples(objects)
        height = len(self.tuples)
        self.slices = [slice(i, None, height) for i in range(height)]
        """For each binding, where its truth values lie in columns that are put end to end."""
        by_variable = zip(*self.tuples, strict=True)
        self.objects = dict(zip(dict(scope.variables), by_variable, strict=False))
        """For each variable, its object in each binding."""


class _Columns(dict[_Terms, bytes]):
    """Holds one predicate's columns in the current state, by its terms. Each is made lazily."""

    __slots__ = ("_grounded", "_objects", "_predicate", "state")

    def __init__(self, predicate: str, bindings: _Bindings, state: State) -> None:
        self._predicate = predicate
        self._objects = bindings.objects
        self.state = state
        self._grounded: dict[_Terms, list[tuple[str, _Terms]]] = {}

    def __missing__(self, terms: _Terms) -> bytes:
        atoms = self._grounded.get(terms)
        if atoms is None:
            # A variable gives its object in each binding, and any other term repeats itself.
            args = zip(*map(self._objects.get, terms, map(repeat, terms)), strict=False)
            atoms = list(zip(repeat(self._predicate), args))
            self._grounded[terms] = atoms
        column = bytes(map(self.state.__contains__, atoms))
        self[terms] = column
        return column


class TruthTables:
    """Holds the columns of one trajectory, and keeps them in step with its states."""

    def __init__(self, objects: Objects) -> None:
        self.objects = objects
        self.state: State = frozenset()
        self._bindings: dict[Parameters, _Bindings] = {}
        self._by_predicate: dict[str, dict[Parameters, _Columns]] = defaultdict(dict)
        self._by_layout: dict[Layout, list[tuple[Scope, _Bindings, list[_Columns]]]] = {}

    def project(
        self, layout: Layout, step: Step, changed: State, met: Met
    ) -> Iterator[tuple[Scope, _Terms, tuple[Row, Row]]]:
        """Yield each scope's rows around the step, for each binding of its variables to others.

        Rows that are in `met` are passed over, and the rest are added to it.
        """
        if step.before is not self.state:
            self._move_to(step.before, self._by_predicate)
        terms = step.call.args + layout.fixed_terms
        context_args = map(call, layout.context_terms, repeat(terms))
        context_atoms = list(zip(layout.context_predicates, context_args, strict=True))
        old_context = bytes(map(step.before.__contains__, context_atoms))
        new_context = bytes(map(step.after.__contains__, context_atoms))
        yield layout.unquantified, (), (old_context, new_context)

        tables = []
        for scope, bindings, columns in self._scopes(layout):
            keys = list(map(call, layout.own_terms[scope], repeat(terms)))
            old_columns = list(map(getitem, columns, keys))
            tables.append((scope, bindings, columns, keys, old_columns))
        self._move_to(step.after, {atom.predicate for atom in changed})

        is_of_others = set(terms).isdisjoint
        contexts = old_context + new_context
        for scope, bindings, columns, keys, old_columns in tables:
            table = b"".join([*old_columns, *map(getitem, columns, keys)])
            # A variable stands only for objects that are neither arguments nor constants.
            are_others = list(map(is_of_others, bindings.tuples))
            own_rows = list(map(table.__getitem__, compress(bindings.slices, are_others)))
            known = met.setdefault((scope, contexts), set())
            if known.issuperset(own_rows):
                continue
            for others, own in zip(compress(bindings.tuples, are_others), own_rows, strict=True):
                if own not in known:
                    known.add(own)
                    before = layout.row(scope, old_context, own[: len(keys)])
                    after = layout.row(scope, new_context, own[len(keys) :])
                    yield scope, others, (before, after)

    def _move_to(self, state: State, changed: Iterable[str]) -> None:
        """Make this the current state, and drop the columns of the predicates that changed."""
        self.state = state
        for predicate in changed:
            for columns in self._by_predicate[predicate].values():
                columns.clear()
                columns.state = state

    def _scopes(self, layout: Layout) -> list[tuple[Scope, _Bindings, list[_Columns]]]:
        """List each quantified scope that has bindings, with those and its own atoms' columns."""
        if layout not in self._by_layout:
            scopes = []
            for scope, atoms in layout.own_atoms.items():
                if scope.variables not in self._bindings:
                    self._bindings[scope.variables] = _Bindings(scope, self.objects)
                bindings = self._bindings[scope.variables]
                if bindings.tuples:
                    columns = [self._columns(scope, atom.predicate) for atom in atoms]
                    scopes.append((scope, bindings, columns))
            self._by_layout[layout] = scopes
        return self._by_layout[layout]

    def _columns(self, scope: Scope, predicate: str) -> _Columns:
        """Return a predicate's columns, which all scopes with the same variables share."""
        shared = self._by_predicate[predicate]
        bindings = self._bindings[scope.variables]
        if scope.variables not in shared:
            shared[scope.variables] = _Columns(predicate, bindings, self.state)
        return shared[scope.variables]
