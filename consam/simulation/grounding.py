"""Find the calls that apply in a state, as a database would: by joining the state's atoms.

A row is a tuple of objects. A query is run in stages, each of which binds some more variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from functools import cached_property
from itertools import tee
from typing import NamedTuple

from consam.reference.logic import (
    Atom,
    Binding,
    Forall,
    Formula,
    Literal,
    conjoin,
    conjuncts,
    disjoin,
    disjuncts,
    free_variables,
    negate,
    predicates_in,
)
from consam.reference.model import Call, Domain, Parameters, State
from consam.reference.semantics import World

Row = tuple[str, ...]


class _Stage(NamedTuple):
    """Binds more variables, from the true atoms that match `atom`, or one from its type."""

    atom: Atom | None
    known: tuple[int, ...]
    """The positions of the atom's arguments that are bound already."""
    new: tuple[tuple[int, str], ...]
    """The variables that this stage binds, each with its position."""
    tests: list[Formula]


class Facts:
    """Holds a state, and indexes it on demand. No order here depends on the hash seed."""

    def __init__(self, world: World, state: State) -> None:
        self.world, self.state = world, state
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.breaches: dict[tuple[Query, Row], Iterator[Row]] = {}
        """Caches the rows that falsify some clauses of a universal test, for each outer row."""
        self._indexes: dict[object, dict[Row, list[Row]]] = {}
        for predicate, args in state:
            self.rows[predicate].append(args)

    def index(self, predicate: str, known: tuple[int, ...]) -> dict[Row, list[Row]]:
        """Return the rows of a predicate's true atoms, grouped by their known arguments."""
        index = self._indexes.get((predicate, known))
        if index is None:
            index = self._indexes[predicate, known] = {}
            for args in sorted(self.rows[predicate]):
                index.setdefault(tuple([args[i] for i in known]), []).append(args)
        return index

    def spread(self, predicate: str, known: tuple[int, ...]) -> float:
        """Return how many true atoms match, on average, once these arguments are known."""
        return len(self.rows[predicate]) / (len(self.index(predicate, known)) or 1)


class Query:
    """Finds the bindings of some variables that satisfy a formula, without trying them all."""

    def __init__(self, variables: Parameters, formula: Formula) -> None:
        self.types = dict(variables)
        # Each disjunct is joined alone, so that its atoms can drive the search.
        self.branches = [
            [(p, free_variables(p)) for p in conjuncts(branch)] for branch in disjuncts(formula)
        ]
        parts = (part for branch in self.branches for part, _ in branch)
        self._universals = {
            id(p): _Universal(p) for p in parts if isinstance(p, Forall) and predicates_in(p)
        }

    def answers(self, world: World, state: State) -> Iterator[Row]:
        return self.over(Facts(world, state))

    def over(self, facts: Facts, outer: Binding | None = None) -> Iterator[Row]:
        """Yield each row that satisfies the formula. A row may come more than once."""
        for stages in self._plans(facts):
            binding = dict(outer or {})
            stack = [self._run(stages[0], facts, binding)]
            while stack:
                if not next(stack[-1], False):
                    stack.pop()
                elif len(stack) < len(stages):
                    stack.append(self._run(stages[len(stack)], facts, binding))
                else:
                    yield tuple(map(binding.__getitem__, self.types))

    def _plans(self, facts: Facts) -> Iterable[list[_Stage]]:
        return (list(self._stages(facts, parts)) for parts in self.branches)

    def _stages(self, facts: Facts, parts: list[tuple[Formula, set[str]]]) -> Iterator[_Stage]:
        """Bind by the most selective atom, and test each conjunct as soon as it is bound."""
        unbound = dict.fromkeys(self.types)

        def known(atom: Atom) -> tuple[int, ...]:
            return tuple([i for i, term in enumerate(atom.args) if term not in unbound])

        stage = _Stage(None, (), (), [])
        while True:
            stage.tests.extend(part for part, free in parts if free.isdisjoint(unbound))
            parts = [(part, free) for part, free in parts if not free.isdisjoint(unbound)]
            yield stage
            if not unbound:
                return
            literals = [p for p, _ in parts if isinstance(p, Literal) and p.positive]
            if atoms := [p.atom for p in literals if p.atom.predicate != "="]:
                atom = min(atoms, key=lambda atom: facts.spread(atom.predicate, known(atom)))
                new = tuple((i, term) for i, term in enumerate(atom.args) if term in unbound)
                stage = _Stage(atom, known(atom), new, [])
                if len({term for _, term in new}) == len(new):
                    parts = [part for part in parts if part[0] != Literal(atom)]
            else:
                tested = (name for name in unbound if any(name in free for _, free in parts))
                stage = _Stage(None, (), ((0, next(tested, next(iter(unbound)))),), [])
            for _, name in stage.new:
                unbound.pop(name, None)

    def _run(self, stage: _Stage, facts: Facts, binding: dict[str, str]) -> Iterator[bool]:
        """Extend the binding in each way that passes the stage's tests."""
        atom, known, new, tests = stage
        world = facts.world
        rows: Iterable[Row] = [()]
        if atom:
            key = tuple([binding.get(atom.args[i], atom.args[i]) for i in known])
            rows = facts.index(atom.predicate, known).get(key, ())
        elif new:
            rows = zip(world.of_type(self.types[new[0][1]]))
        for row in rows:
            for i, name in new:
                binding[name] = row[i]
                if not world.has_type(row[i], self.types[name]):
                    break
            else:
                if self._passes(tests, facts, binding):
                    yield True

    def _passes(self, tests: list[Formula], facts: Facts, binding: Binding) -> bool:
        for test in tests:
            universal = self._universals.get(id(test))
            if universal is None:
                holds = facts.world.holds(test, facts.state, binding)
            else:
                holds = universal.holds(facts, binding)
            if not holds:
                return False
        return True


class _PlannedOnce(Query):
    """Keeps its first order of joins, since for many small branches choosing costs the most."""

    _kept: list[list[_Stage]] | None = None

    def _plans(self, facts: Facts) -> Iterable[list[_Stage]]:
        if self._kept is None:
            self._kept = list(super()._plans(facts))
        return self._kept


class _Universal:
    """Tests a universal precondition. Calls share most of its clauses, so these are cached."""

    def __init__(self, test: Forall) -> None:
        self._names = list(dict(test.variables))
        # The test fails on a row that falsifies a clause, unless its equalities exempt that row.
        self._exempt = disjoin(part for part in disjuncts(test.body) if not predicates_in(part))
        groups: dict[Row, list[Formula]] = defaultdict(list)
        for clause in conjuncts(disjoin(filter(predicates_in, disjuncts(test.body)))):
            groups[tuple(sorted(free_variables(clause) - {*self._names}))].append(clause)
        self._groups = [
            (free, test.variables, negate(conjoin(groups[free])))
            for free in sorted(groups, key=len)
        ]

    @cached_property
    def _queries(self) -> list[tuple[Row, Query]]:
        return [(free, _PlannedOnce(variables, false)) for free, variables, false in self._groups]

    def holds(self, facts: Facts, binding: Binding) -> bool:
        for free, query in self._queries:
            key = (query, tuple([binding[name] for name in free]))
            if key not in facts.breaches:
                facts.breaches[key] = tee(query.over(facts, dict(binding)), 1)[0]
            for objects in copy(facts.breaches[key]):  # Copies of a tee share the rows found.
                inner = {**binding, **dict(zip(self._names, objects, strict=True))}
                if not facts.world.holds(self._exempt, facts.state, inner):
                    return False
        return True


class Grounder:
    """Lists the calls that a domain permits."""

    def __init__(self, domain: Domain) -> None:
        self.actions = domain.actions
        self.queries = {
            name: Query(action.parameters, conjoin([action.precondition, action.well_defined]))
            for name, action in sorted(domain.actions.items())
        }

    def successors(self, world: World, state: State) -> Iterator[tuple[Call, State]]:
        """Yield each call that the domain permits in a state, with the next state."""
        for call in self.calls(Facts(world, state)):
            yield call, world.successor(self.actions[call.action], call.args, state)

    def calls(self, facts: Facts) -> Iterator[Call]:
        """Yield the permitted calls one at a time, since there may be very many."""
        for name, query in self.queries.items():
            seen: set[Row] = set()
            for args in query.over(facts):
                if args not in seen:
                    seen.add(args)
                    yield Call(name, args)
