"""Ask Z3 about a fixed number of objects, and turn its model into objects and a state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, product
from typing import NamedTuple

from consam.checkers.kernel.obligations import Obligation
from consam.checkers.kernel.queries import Query
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample, replay_obligation
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.search_solver import SearchSolver
from consam.checkers.smt.solver import any_of
from consam.reference.arithmetic import Fluent
from consam.reference.logic import Atom, fresh
from consam.reference.model import Objects, State, with_values
from consam.reference.semantics import World


class Candidate(NamedTuple):
    """Holds what Z3 found. It counts only once the simulator has confirmed it."""

    objects: Objects
    state: State
    args: tuple[str, ...]


@dataclass(frozen=True)
class BoundedQuery:
    """Asks for a violation of one obligation in a finite universe."""

    pair: Pair
    obligation: Obligation
    query: Query
    preferences: tuple[str, ...] = ()
    """Further formulas that a violation must meet."""

    def solver(self, *preferences: str) -> SearchSolver:
        solver = SearchSolver(self.query.declarations)
        violated = any_of(self.query.failures)
        solver.add(self.query.situation, violated, *self.preferences, *preferences)
        return solver

    def replay(self, candidate: Candidate) -> Counterexample | None:
        world = World(self.pair.signature, candidate.objects)
        return replay_obligation(self.pair, world, candidate.state, self.obligation, candidate.args)


def ground_fluents(encoder: Encoder) -> list[Fluent]:
    """List the fluents of a finite universe, with the encoder's symbols as their arguments."""
    signature, fluents = encoder.signature, []
    for function in encoder.functions:
        pools = [encoder.pool(signature.below(p.type)) for p in signature.functions[function]]
        fluents += [Fluent(function, args) for args in product(*pools)]
    return fluents


class ModelReader:
    """Reads candidates from a solver's models. Make it before the check whose model is read."""

    def __init__(self, encoder: Encoder, solver: SearchSolver, arguments: Sequence[str]) -> None:
        self._encoder, self._solver = encoder, solver
        self._atoms = [
            Atom(predicate, args)
            for predicate in encoder.predicates
            for args in product(*map(encoder.pool, encoder.argument_types[predicate]))
        ]
        self._typings = list(product(encoder.extras, encoder.types))
        self._choices = list(product(arguments, encoder.pool(encoder.signature.below("object"))))
        self._fluents = ground_fluents(encoder)

        arithmetic = encoder.arithmetic
        self.is_true = solver.indicators([encoder.atom(*atom) for atom in self._atoms])
        self._has_type = solver.indicators([encoder.is_of(o, [t]) for o, t in self._typings])
        self._is_chosen = solver.indicators([f"(= {a} {o})" for a, o in self._choices])
        self._has_value = solver.indicators([arithmetic.has_value(*f) for f in self._fluents])
        self._values = solver.unknowns([arithmetic.value(*f) for f in self._fluents])

    def read(self) -> Candidate:
        encoder, truth = self._encoder, self._solver.truth_values
        names = {symbol: name for name, symbol in encoder.constants.items()}
        objects: dict[str, str] = {}
        count: Counter[str] = Counter()
        for extra, type_ in compress(self._typings, truth(self._has_type)):
            count[type_] += 1
            taken = {*names.values(), *encoder.signature.constants}
            names[extra] = fresh(f"{type_}{count[type_]}", taken)
            objects[names[extra]] = type_
        atoms = [atom.bind(names) for atom in compress(self._atoms, truth(self.is_true))]
        numbers = zip(self._fluents, self._solver.numbers(self._values), strict=True)
        defined = compress(numbers, truth(self._has_value))
        values = {fluent.bind(names): number for fluent, number in defined}
        args = [names[symbol] for _, symbol in compress(self._choices, truth(self._is_chosen))]
        return Candidate(objects, with_values(atoms, values), tuple(args))
