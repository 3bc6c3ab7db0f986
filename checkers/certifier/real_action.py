"""Every real action that keeps the promise, in one view, with a selector bit for each literal.

Numbers in brackets are the conditions of docs/guarantee.md.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from consam.checkers.certifier.circuit import (
    FALSE,
    TRUE,
    Circuit,
    Term,
    all_of,
    any_of,
    constant,
    negation,
)
from consam.checkers.certifier.observations import Observations
from consam.checkers.certifier.projection import Values
from consam.checkers.certifier.views import View, by_argument
from consam.reference.logic import Atom

Aliases = tuple[int, ...]
"""The indices of the results of a view that are one atom in some pattern.

Only in a schema can there be several, when arguments are repeated.
"""
State = tuple[Term, ...] | Values
"""The truth of each atom of a view: as terms, or as it was observed."""


class _Literals:
    """Selects any set of literals over some atoms of a view."""

    def __init__(self, indices: Iterable[int], circuit: Circuit) -> None:
        self.signs = {index: (circuit.bit(), circuit.bit()) for index in indices}
        """Each atom has the selectors of its negative and of its positive literal."""
        self.bits = [bit for pair in self.signs.values() for bit in pair]

    def some_is(self, value: bool, state: State) -> Term:
        """Return whether some selected literal has this value in the state."""
        if isinstance(state, bytes):
            return any_of(pair[state[index] == value] for index, pair in self.signs.items())
        return any_of(
            f"(ite {state[index]} {pair[value]} {pair[not value]})"
            for index, pair in self.signs.items()
        )


class _Effect:
    """Selects an effect with an antecedent of at most n literals, or no effect at all (3)."""

    def __init__(self, indices: Sequence[int], n: int, is_cnf: bool, circuit: Circuit) -> None:
        self._circuit = circuit
        self._is_cnf = is_cnf
        self.is_present = circuit.bit()
        self._parts = [_Literals(indices, circuit) for _ in range(n if is_cnf else 1)]
        circuit.require_at_most(n, [bit for part in self._parts for bit in part.bits])
        self.fires = cache(self._fires)

    def _fires(self, state: State) -> Term:
        if self._is_cnf:
            is_false = any_of(
                all_of([any_of(clause.bits), negation(clause.some_is(True, state))])
                for clause in self._parts
            )
        else:
            is_false = self._parts[0].some_is(False, state)
        return self._circuit.named(all_of([self.is_present, negation(is_false)]))

    def requires(self, index: int, value: bool) -> Term:
        """Return whether the literal is, on its own, a conjunct of the antecedent."""
        options = []
        for part in self._parts:
            selected = part.signs[index][value]
            rest = [bit for bit in part.bits if bit != selected] if self._is_cnf else []
            options.append(all_of([selected, negation(any_of(rest))]))
        return any_of(options)


class RealAction:
    """Encodes what a real action that explains the rows of one view may do in that view."""

    def __init__(self, view: View, observations: Observations, circuit: Circuit) -> None:
        vocabulary = observations.vocabulary
        self._vocabulary = vocabulary
        self._view = view
        self._circuit = circuit
        self._rows = sorted(observations.rows.get(view, ()))
        self._observed_patterns = sorted({row.objects for row in self._rows})
        self._testable = [
            index
            for index, atom in enumerate(vocabulary.atoms(view))
            if vocabulary.promise.allows_in_antecedent(view.family.action, atom.predicate)
        ]
        self.aliases = cache(self._aliases)
        self._effects = cache(self._new_effects)
        self._explains_row = cache(self._explains_one_row)

    def forbids(self, state: State) -> Term:
        """Return whether a clause of at most M literals held in every row, and is false now (2)."""
        clause = _Literals(self._vocabulary.in_clauses(self._view), self._circuit)
        self._circuit.require_at_most(self._vocabulary.promise.clauses, clause.bits)
        seen = dict.fromkeys(row.before for row in self._rows)
        always_held = all_of(clause.some_is(True, values) for values in seen)
        return all_of([always_held, negation(clause.some_is(True, state))])

    def may_give(self, value: Term, aliases: Aliases, now: Term, state: State) -> Term:
        """Return whether effects that explain the rows give one atom this value next."""
        related = self._related(aliases)
        slots = tuple(related.index(index) for index in aliases)
        return all_of([self._explains(related), self._gives(value, slots, now, state)])

    def changed_results(self) -> list[int]:
        """Return the indices of the results that change in some row."""
        indices = self._vocabulary.results(self._view).values()
        return [i for i in indices if any(row.before[i] != row.after[i] for row in self._rows)]

    def explains_without_conflict(self, index: int) -> Term:
        """Return whether effects on this result explain the rows, and never fire together (5).

        A schema's effects need not be kept apart here, since those of each of its patterns are.
        """
        explains = self._explains(self._related((index,)))
        if self._view.family.is_schema:
            return explains
        add, delete = self._effects(0)
        opposed = (
            all_of([add.requires(tested, value), delete.requires(tested, not value)])
            for tested in self._testable
            for value in (False, True)
        )
        is_alone = negation(all_of([add.is_present, delete.is_present]))
        return all_of([explains, any_of([is_alone, *opposed])])

    def _aliases(self, objects: tuple[str, ...]) -> dict[Atom, Aliases]:
        """Group the results by the atom that they are in a pattern with these objects."""
        groups = defaultdict(list)
        binding = by_argument(objects)
        for atom, index in self._vocabulary.results(self._view).items():
            groups[atom.bind(binding)].append(index)
        return {atom: tuple(indices) for atom, indices in groups.items()}

    def _aliases_of(self, index: int, objects: tuple[str, ...]) -> Aliases:
        atom = self._vocabulary.atoms(self._view)[index]
        return self.aliases(objects)[atom.bind(by_argument(objects))]

    def _related(self, aliases: Aliases) -> list[int]:
        """Add to these results all that an observed step ties to them, directly or not."""
        related = list(aliases)
        for index in related:  # The list grows as it is read.
            for objects in self._observed_patterns:
                related += [i for i in self._aliases_of(index, objects) if i not in related]
        return related

    def _explains(self, related: Sequence[int]) -> Term:
        """Return whether the effects on these results give their next values in every row.

        A slot is the selector bits of one add and one delete. The result at each position of
        `related` takes the slot of that number, and unrelated results use the same slots again.
        That is sound because a query is a disjunction of faults, each of which is about one atom.
        """
        conditions = []
        for objects in self._observed_patterns:
            for aliases in dict.fromkeys(self._aliases_of(index, objects) for index in related):
                slots = tuple(related.index(index) for index in aliases)
                for row in self._rows:
                    if row.objects == objects:
                        was, became = row.before[aliases[0]], row.after[aliases[0]]
                        conditions.append(self._explains_row(slots, row.before, was, became))
        return all_of(conditions)

    def _explains_one_row(self, slots: Aliases, before: Values, was: int, became: int) -> Term:
        return self._circuit.named(self._gives(constant(became), slots, constant(was), before))

    def _gives(self, value: Term, slots: Aliases, now: Term, state: State) -> Term:
        """State that the action gives an atom this value.

        No result is both added and deleted (5). Between aliases, an add beats a delete.
        """
        adds = [self._effects(slot)[0].fires(state) for slot in slots]
        deletes = [self._effects(slot)[1].fires(state) for slot in slots]
        conflict = any_of(all_of(pair) for pair in zip(adds, deletes, strict=True))
        after = any_of([*adds, all_of([now, negation(any_of(deletes))])])
        return all_of([negation(conflict), _equal(after, value)])

    def _new_effects(self, slot: int) -> tuple[_Effect, _Effect]:
        """Select an add and a delete."""
        promise = self._vocabulary.promise
        is_cnf = promise.disjunctive and promise.n > 1
        add = _Effect(self._testable, promise.n, is_cnf, self._circuit)
        delete = _Effect(self._testable, promise.n, is_cnf, self._circuit)
        return add, delete


def _equal(term: Term, value: Term) -> Term:
    if value == TRUE:
        return term
    if value == FALSE:
        return negation(term)
    return f"(= {term} {value})"
