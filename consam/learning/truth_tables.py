"""Ground the atoms of a scope for all bindings at once: the paper's g(a, l), by columns.

A column holds one atom's truth for each binding of the scope's variables. It is kept until a
step changes its predicate, so most columns of a trajectory are worked out once.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import getitem

from consam.learning.scopes import Scope, Vocabulary
from consam.reference.logic import Binding
from consam.reference.model import Objects, Parameters, State
from consam.reference.trajectories import Step

Row = bytes
"""The truth of each atom of a scope, in order, for one binding."""

_Terms = tuple[str, ...]


class _Columns(dict[_Terms, bytes]):
    """Holds one predicate's columns in the current state, by its terms. Each is made lazily."""

    def __init__(self, predicate: str, scope: Scope, bindings: list[_Terms], state: State) -> None:
        self.predicate, self.state = predicate, state
        self.false, self.true = bytes(len(bindings)), bytes([True]) * len(bindings)
        self.objects = dict(zip(dict(scope.variables), zip(*bindings, strict=True), strict=True))
        self.grounded: dict[_Terms, list[tuple[str, _Terms]]] = {}

    def __missing__(self, terms: _Terms) -> bytes:
        state = self.state
        if self.objects.keys().isdisjoint(terms):
            column = self.true if (self.predicate, terms) in state else self.false
        else:
            if terms not in self.grounded:
                args = zip(*map(self.objects.get, terms, map(repeat, terms)), strict=False)
                self.grounded[terms] = list(zip(repeat(self.predicate), args))
            column = bytes(map(state.__contains__, self.grounded[terms]))
        self[terms] = column
        return column


class TruthTables:
    """Holds the columns of one trajectory, and keeps them in step with its states."""

    def __init__(self, objects: Objects) -> None:
        self.objects = objects
        self.state: State = frozenset()
        self._bindings: dict[Parameters, list[_Terms]] = {}
        self._by_predicate: dict[str, dict[Parameters, _Columns]] = defaultdict(dict)
        self._by_scope: dict[Scope, list[_Columns]] = {}

    def project(
        self, vocabulary: Vocabulary, binding: Binding, step: Step, changed: State
    ) -> Iterator[tuple[Scope, _Terms, tuple[Row, Row]]]:
        """Yield each scope's rows before and after the step, for each binding of its variables."""
        if step.before is not self.state:
            self._move_to(step.before, self._by_predicate)
        scopes = [scope for scope in vocabulary.scopes.values() if self.bindings(scope)]
        bound = {terms: tuple(map(binding.get, terms, terms)) for terms in vocabulary.term_lists}
        keys = [list(map(bound.__getitem__, scope.term_lists)) for scope in scopes]
        before = list(map(self._table, scopes, keys))
        self._move_to(step.after, {atom.predicate for atom in changed})
        for scope, old, new in zip(scopes, before, map(self._table, scopes, keys), strict=True):
            height = len(bindings := self.bindings(scope))
            for i, others in enumerate(bindings):
                yield scope, others, (old[i::height], new[i::height])

    def bindings(self, scope: Scope) -> list[_Terms]:
        if scope.variables not in self._bindings:
            self._bindings[scope.variables] = scope.tuples(self.objects)
        return self._bindings[scope.variables]

    def _move_to(self, state: State, changed: Iterable[str]) -> None:
        self.state = state
        for predicate in changed:
            for columns in self._by_predicate[predicate].values():
                columns.clear()
                columns.state = state

    def _table(self, scope: Scope, keys: list[_Terms]) -> bytes:
        """Return the scope's columns, end to end."""
        if scope not in self._by_scope:
            self._by_scope[scope] = [self._columns(scope, p) for p, _ in scope.atoms]
        return b"".join(map(getitem, self._by_scope[scope], keys))

    def _columns(self, scope: Scope, predicate: str) -> _Columns:
        shared = self._by_predicate[predicate]
        if scope.variables not in shared:
            shared[scope.variables] = _Columns(predicate, scope, self.bindings(scope), self.state)
        return shared[scope.variables]
