"""Ground the atoms of a scope for all bindings at once: the paper's g(a, l), by columns.

A column holds one atom's truth for each binding of the scope's variables. It is kept until a
step changes its predicate, so most columns of a trajectory are worked out once.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import repeat

from consam.learning.scopes import Scope, Vocabulary
from consam.reference.logic import Binding
from consam.reference.model import Objects, Parameters, State, Step

Row = bytes
"""The truth of each atom of a scope, in order, for one binding."""

_Column = bytes
_Key = tuple[Parameters, tuple[str, ...]]


class TruthTables:
    """The tables of one trajectory."""

    def __init__(self, objects: Objects) -> None:
        self.objects = objects
        self._state: State = frozenset()
        self._tuples: dict[Parameters, list[tuple[str, ...]]] = {}
        self._grounded: dict[tuple[str, _Key], list[tuple[str, tuple[str, ...]]]] = {}
        self._columns: dict[str, dict[_Key, _Column]] = defaultdict(dict)

    def project(
        self, vocabulary: Vocabulary, binding: Binding, step: Step, changed: State
    ) -> Iterator[tuple[Scope, tuple[str, ...], tuple[Row, Row]]]:
        """Each scope's rows before and after the step, for each binding of its variables."""
        if step.before is not self._state:
            self._columns.clear()
        scopes = [scope for scope in vocabulary.scopes.values() if self._bindings(scope)]
        get, touched = binding.get, {atom.predicate for atom in changed}
        atoms = [
            [(p, (scope.variables, tuple(map(get, terms, terms)))) for p, terms in scope.atoms]
            for scope in scopes
        ]
        self._state = step.before
        before = [[self._column(p, key) for p, key in row] for row in atoms]
        self._state = step.after
        for predicate in touched:
            self._columns[predicate].clear()
        for scope, row, old in zip(scopes, atoms, before, strict=True):
            new = [
                self._column(p, key) if p in touched else column
                for (p, key), column in zip(row, old, strict=True)
            ]
            bindings = self._tuples[scope.variables]
            table, next_table, height = b"".join(old), b"".join(new), len(bindings)
            for i, others in enumerate(bindings):
                yield scope, others, (table[i::height], next_table[i::height])

    def _bindings(self, scope: Scope) -> list[tuple[str, ...]]:
        if scope.variables not in self._tuples:
            self._tuples[scope.variables] = scope.tuples(self.objects)
        return self._tuples[scope.variables]

    def _column(self, predicate: str, key: _Key) -> _Column:
        columns = self._columns[predicate]
        if (column := columns.get(key)) is None:
            variables, terms = key
            bindings = self._tuples[variables]
            if not any(variable.name in terms for variable in variables):
                column = bytes([(predicate, terms) in self._state]) * len(bindings)
            else:
                if (predicate, key) not in self._grounded:
                    values = dict(zip(dict(variables), zip(*bindings, strict=True), strict=True))
                    args = zip(*(values.get(term, repeat(term)) for term in terms), strict=False)
                    self._grounded[predicate, key] = list(zip(repeat(predicate), args))
                column = bytes(map(self._state.__contains__, self._grounded[predicate, key]))
            columns[key] = column
        return column
