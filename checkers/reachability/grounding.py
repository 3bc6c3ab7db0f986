"""Find the applicable actions of a state by joining its atoms, and walk at random."""

import random
from collections import defaultdict
from collections.abc import Iterator

from consam.reference.logic import (
    Atom,
    Binding,
    Formula,
    Literal,
    Or,
    conjuncts,
    free_variables,
)
from consam.reference.model import Action, Call, Domain, Parameters, State, Step
from consam.reference.semantics import World


class Query:
    """The bindings of some variables that satisfy a formula, found without trying them all."""

    def __init__(self, variables: Parameters, formula: Formula) -> None:
        self.variables = variables
        # Each disjunct is joined alone, so that its atoms can drive the search.
        branches = formula.parts if isinstance(formula, Or) else (formula,)
        self.branches = [[(p, free_variables(p)) for p in conjuncts(b)] for b in branches]

    def answers(self, world: World, state: State) -> Iterator[tuple[str, ...]]:
        """Each satisfying tuple of objects. One may come more than once."""
        search = _Join(world, state, self.variables)
        for parts in self.branches:
            for binding in search.extend({}, parts):
                yield tuple(binding[variable.name] for variable in self.variables)


class _Join:
    def __init__(self, world: World, state: State, variables: Parameters) -> None:
        self.world, self.state = world, state
        self.types = dict(variables)
        self.indexes: dict[object, dict[tuple[str, ...], list[Atom]]] = {}

    def extend(self, binding: Binding, parts: list[tuple[Formula, set[str]]]) -> Iterator[Binding]:
        """Test the conjuncts that are fully bound, then bind more by the most selective atom."""
        waiting = [(part, free) for part, free in parts if not free <= binding.keys()]
        ready = (part for part, free in parts if free <= binding.keys())
        if not all(self.world.holds(part, self.state, binding) for part in ready):
            return
        unbound = [name for name in self.types if name not in binding]
        if not unbound:
            yield binding
            return
        atoms = [p.atom for p, _ in waiting if isinstance(p, Literal) and p.positive]
        options = [(a, self._matches(a.bind(binding))) for a in atoms if a.predicate != "="]
        if options:
            pattern, matches = min(options, key=lambda option: len(option[1]))
            steps = [
                {t: o for t, o in zip(pattern.args, match.args, strict=True) if t in unbound}
                for match in matches
            ]
        else:
            steps = [{unbound[0]: o} for o in self.world.of_type(self.types[unbound[0]])]
        for step in steps:
            if all(self.world.has_type(o, self.types[name]) for name, o in step.items()):
                yield from self.extend({**binding, **step}, waiting)

    def _matches(self, pattern: Atom) -> list[Atom]:
        known = tuple(i for i, term in enumerate(pattern.args) if not term.startswith("?"))
        key = pattern.predicate, known
        if key not in self.indexes:
            index = self.indexes[key] = defaultdict(list)
            for atom in self.state:
                if atom.predicate == pattern.predicate:
                    index[tuple(atom.args[i] for i in known)].append(atom)
        return self.indexes[key][tuple(pattern.args[i] for i in known)]


class Grounder:
    """Lists the calls that a domain permits."""

    def __init__(self, domain: Domain) -> None:
        self.queries = {name: precondition_query(a) for name, a in sorted(domain.actions.items())}

    def applicable(self, world: World, state: State) -> list[Call]:
        return [
            Call(name, args)
            for name, query in self.queries.items()
            for args in sorted(set(query.answers(world, state)))
        ]


def precondition_query(action: Action) -> Query:
    return Query(action.parameters, action.precondition)


def walk(domain: Domain, world: World, state: State, length: int, seed: int) -> Iterator[Step]:
    """A random walk, cut short at a dead end.

    It draws an action first and its arguments second, so that an action with many
    groundings does not crowd out the rest.
    """
    chance = random.Random(seed)
    queries = Grounder(domain).queries
    for _ in range(length):
        for name in chance.sample(list(queries), len(queries)):
            if options := sorted(set(queries[name].answers(world, state))):
                call = Call(name, chance.choice(options))
                break
        else:
            return
        after = world.successor(domain.actions[call.action], call.args, state)
        yield Step(state, call, after)
        state = after
