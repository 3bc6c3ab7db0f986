"""One query over a finite universe, and the way from Z3's model to objects, a state and a call."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, product
from typing import NamedTuple

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample, replay_in
from consam.checkers.safety.query import SafetyQuery
from consam.checkers.smt.solver import Solver, any_of
from consam.extensions.numbers import Value
from consam.extensions.numeric_world import world_of
from consam.reference.logic import Atom, fresh
from consam.reference.model import Call, Objects, State


class Proposal(NamedTuple):
    """What Z3 found. It counts only once the simulator has confirmed it."""

    objects: Objects
    state: State
    args: tuple[str, ...]


class Trial:
    def __init__(self, pair: Pair, action: str, query: SafetyQuery, also: Sequence[str]) -> None:
        self.pair, self.action, self.query, self.also = pair, action, query, also
        self.solver = Solver(query.declarations)
        self.solver.add(query.permitted, any_of(query.failures), *also)
        encoder = query.encoder
        self.fluents = [
            Atom(function, args)
            for function in encoder.functions
            for places in [encoder.signature.functions[function]]
            for args in product(*(encoder.pool(encoder.signature.below(p.type)) for p in places))
        ]

    def with_also(self, formulas: Sequence[str]) -> "Trial":
        return Trial(self.pair, self.action, self.query, [*self.also, *formulas])

    def name_the_unknowns(self) -> None:
        """So that `read` can follow a check. Atoms that the query lacks do not matter."""
        encoder, solver = self.query.encoder, self.solver
        self._atoms = [
            Atom(predicate, args)
            for predicate in encoder.predicates
            for args in product(*map(encoder.pool, encoder.places[predicate]))
        ]
        self._typings = list(product(encoder.extras or (), encoder.types))
        self._arguments = list(
            product(self.query.arguments, encoder.pool(encoder.signature.below("object")))
        )
        self.atom_flags = solver.flags([encoder.atom(*atom) for atom in self._atoms])
        self._type_flags = solver.flags([encoder.is_of(o, [type_]) for o, type_ in self._typings])
        self._argument_flags = solver.flags(
            [f"(= {argument} {o})" for argument, o in self._arguments]
        )
        self._value_flags = solver.flags([encoder.arithmetic.has_value(*f) for f in self.fluents])
        self._numbers = solver.unknowns([encoder.arithmetic.value(*f) for f in self.fluents])

    def read(self) -> Proposal:
        encoder, true = self.query.encoder, self.solver.values
        names = {symbol: name for name, symbol in encoder.constants.items()}
        objects: dict[str, str] = {}
        count: Counter[str] = Counter()
        for extra, type_ in compress(self._typings, true(self._type_flags)):
            count[type_] += 1
            taken = {*names.values(), *encoder.signature.constants}
            names[extra] = fresh(f"{type_}{count[type_]}", taken)
            objects[names[extra]] = type_
        state = {atom.bind(names) for atom in compress(self._atoms, true(self.atom_flags))}
        values = zip(self.fluents, self.solver.numbers(self._numbers), strict=True)
        state |= {Value.of(f.bind(names), n) for f, n in compress(values, true(self._value_flags))}
        args = (names[o] for _, o in compress(self._arguments, true(self._argument_flags)))
        return Proposal(objects, frozenset(state), tuple(args))

    def replay(self, proposal: Proposal) -> Counterexample | None:
        world = world_of(self.pair.signature, proposal.objects)
        return replay_in(self.pair, world, proposal.state, Call(self.action, proposal.args))
