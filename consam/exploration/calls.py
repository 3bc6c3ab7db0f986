"""Find the calls of a pattern in one problem: all that may apply, or a promising sample.

A call is a ground action, and its pattern says which of its arguments are equal or constant. A
failure clause is the set of possible preconditions that were false when a call failed, so a call
that applies must meet one of them. This module only reads the explorer's knowledge.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from random import Random

from consam.exploration.knowledge import PatternKnowledge
from consam.exploration.preconditions import Conditions
from consam.learning.scopes import Pattern, PatternFinder, Vocabulary
from consam.reference.logic import Atom, Binding, Formula, Literal, Variable, conjoin, disjoin
from consam.reference.model import Call, State
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Query

_MOST_JOINS = 16
"""Unchanging preconditions that are known only as alternatives are joined in up to so many ways."""

_OUT_OF_TURN = 0.1
"""The chance that a draw treats an atom that has always been true like any other."""


class CallFinder:
    """Finds the calls of one problem, by joining the atoms of its states."""

    def __init__(self, world: World, init: State, finder: PatternFinder) -> None:
        self.world = world
        self.finder = finder
        self._facts = Facts(world, init)

    def patterns(self) -> Iterator[Pattern]:
        """Yield the pattern of every call. One unused object of a type stands for the rest."""
        for action, parameters in self.world.signature.actions.items():
            arguments: list[tuple[str, ...]] = [()]
            for _, type_ in parameters:
                arguments = [
                    (*args, name) for args in arguments for name in self._choices(type_, args)
                ]
            calls = (Call(action, args) for args in arguments)
            patterns = (self.finder.pattern_of(call, self.world.objects) for call in calls)
            yield from dict.fromkeys(patterns)

    def _choices(self, type_: str, used: tuple[str, ...]) -> list[str]:
        """Return the objects that the next argument may be, after the arguments in `used`."""
        objects = self.world.of_type(type_)
        special = {*used, *self.world.signature.constants}
        unused = [name for name in objects if name not in special]
        first_unused_by_type = {self.world.objects[name]: name for name in reversed(unused)}
        return [*first_unused_by_type.values(), *(name for name in objects if name in special)]

    def listed(
        self, knowledge: PatternKnowledge, failure_clauses: Sequence[Conditions], most_scopes: int
    ) -> list[Call] | None:
        """Return at least the calls that meet these clauses, or None if there are too many.

        Grounding a call costs one unit for each binding of each scope, and `most_scopes` is the
        budget.
        """
        vocabulary = knowledge.vocabulary
        objects = self.world.objects
        terms = tuple(Variable(term, vocabulary.types[term]) for term in vocabulary.positions)
        scopes = sum(len(scope.tuples(objects)) for scope in vocabulary.scopes.values())
        answers = Query(terms, _required(knowledge, failure_clauses)).over(self._facts)
        found = list(islice(answers, most_scopes // scopes + 1))
        if len(found) * scopes > most_scopes:
            return None
        bindings = (dict(zip(vocabulary.positions, row, strict=True)) for row in sorted(set(found)))
        calls = (self._call(vocabulary, binding) for binding in bindings)
        return [call for call in calls if call is not None]

    def drawn(
        self, knowledge: PatternKnowledge, state: State, count: int, rng: Random
    ) -> list[Call]:
        """Draw calls that make many atoms true in the state, above all those that always were."""
        true = Facts(self.world, state)
        vocabulary = knowledge.vocabulary
        preconditions = knowledge.preconditions
        always = set(knowledge.literals(preconditions.possible))
        if not preconditions.has_succeeded:
            always.clear()
        atoms = [a for a in vocabulary.scopes[()].atoms if len({*a.args}) == len(a.args)]

        def comes_late(atom: Atom) -> bool:
            return Literal(atom) not in always or rng.random() < _OUT_OF_TURN

        orders = (sorted(rng.sample(atoms, len(atoms)), key=comes_late) for _ in range(count))
        bindings = (self._matched(vocabulary, order, true, rng) for order in orders)
        calls = (self._call(vocabulary, binding) for binding in bindings)
        return [call for call in calls if call is not None]

    def _matched(
        self,
        vocabulary: Vocabulary,
        atoms: Sequence[Atom],
        true: Facts,
        rng: Random,
    ) -> Binding:
        """Match each atom in turn with a true one, where the objects chosen so far allow it."""
        binding: dict[str, str] = {}
        for atom in atoms:
            free = {
                i for i, t in enumerate(atom.args) if t in vocabulary.positions and t not in binding
            }
            if not free:
                continue
            bound = tuple(i for i in range(len(atom.args)) if i not in free)
            wanted = atom.bind(binding).args
            used = set(binding.values())
            bound_objects = tuple(wanted[i] for i in bound)
            matches = true.index(atom.predicate, bound).get(bound_objects, ())
            unused = [args for args in matches if used.isdisjoint(args[i] for i in free)]
            if unused:
                binding |= zip(atom.args, rng.choice(unused), strict=True)
        return {
            term: binding.get(term) or rng.choice(self.world.of_type(vocabulary.types[term]))
            for term in vocabulary.positions
        }

    def _call(self, vocabulary: Vocabulary, binding: Binding) -> Call | None:
        """Return the call with these objects, or None if it is ill-typed or of another pattern."""
        parameters = vocabulary.parameters
        pattern = vocabulary.pattern
        named = {parameters[i].name: binding[term] for term, i in vocabulary.positions.items()}
        call = Call(pattern.action, tuple(named.get(term, term) for term in pattern.terms))
        if not all(map(self.world.has_type, call.args, dict(parameters).values())):
            return None
        return call if self.finder.pattern_of(call, self.world.objects) == pattern else None


def _required(knowledge: PatternKnowledge, failure_clauses: Sequence[Conditions]) -> Formula:
    """Return the failure clauses that a join can use, multiplied out."""
    ways = 1
    choices: list[list[Literal]] = []
    satisfiable_parts = [clause & ~knowledge.always_false for clause in failure_clauses]
    for clause in sorted(satisfiable_parts, key=int.bit_count):
        literals = knowledge.literals(clause)
        is_joinable = len(literals) == clause.bit_count() and all(p.positive for p in literals)
        if is_joinable and ways * len(literals) <= _MOST_JOINS:
            ways *= len(literals)
            choices.append(literals)
    return disjoin(map(conjoin, product(*choices)))
