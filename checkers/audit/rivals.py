"""Pick from the version space a domain that explains the data and refutes a given model."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from consam.checkers.safety.counterexample import Counterexample
from consam.learning.build import SafeAction, none_of
from consam.learning.candidate_elimination import fit
from consam.learning.candidates import Candidate, as_formula
from consam.learning.learner import Learning
from consam.learning.rules import VersionSpace
from consam.learning.schema_assembly import Part, lift
from consam.learning.scopes import Scope
from consam.learning.simplify import clauses_of, simplify
from consam.learning.uniform import general_pattern, schemas
from consam.reference.logic import Binding, Formula, Literal, conjoin, conjuncts, forall, substitute
from consam.reference.model import Action, Domain, Effect, State

Choice = tuple[Literal, Candidate]
"""A result and its antecedent."""


class Rival(NamedTuple):
    """Holds a domain that explains the data as well as the real one does."""

    domain: Domain
    past_promise: bool = False
    """It takes n + 1 literals to keep an add and a delete apart, or it lets them meet."""


_TRIES = 30
"""How many antecedents of a result to try, for an add and a delete that exclude each other."""


class Rivals:
    """Builds rival domains from the version spaces that the learner has kept."""

    def __init__(self, learning: Learning) -> None:
        self.observations, self.signature = learning.observations, learning.domain.signature
        self.settings = self.observations.settings
        self.parts: dict[str, list[Part]] = {}
        self.spaces: dict[Scope, VersionSpace] = {}
        for action, parts in learning.parts.items():
            if self.settings.uniform:
                shared = list(schemas(self.observations, action))
                self.parts[action] = [schema.part() for schema in shared]
                self.spaces |= {s: space for one in shared for s, space in one.spaces.items()}
            else:
                self.parts[action] = list(parts)
                scopes = (scope for part in parts for scope in part.scopes)
                self.spaces |= {s: fit(self.observations, action, s, self.settings) for s in scopes}

    def against(self, found: Counterexample) -> Iterator[Rival]:
        """Yield domains that may explain the data, the plainest first.

        Without `uniform` they all do, and if the model is not justified at `found`, one of them
        differs from it there.
        """
        yield self._domain(None, None)
        vocabulary = self.observations.vocabulary(
            self.observations.finder.pattern_of(found.call, found.objects)
        )
        if self.settings.uniform:
            vocabulary = self.observations.vocabulary(general_pattern(vocabulary))
        options = [
            (scope, choice)
            for scope, binding in vocabulary.bindings(found.call, found.objects)
            if scope in self.spaces
            for choice in _dissent(self.spaces[scope], binding, found)
        ]

        def goes_past_the_promise(option: tuple[Scope, Choice]) -> bool:
            scope, choice = option
            _, is_within_n = _effects(self.spaces[scope], choice)
            return not is_within_n

        options.sort(key=goes_past_the_promise)
        yield from (self._domain(scope, choice) for scope, choice in options[: 4 * _TRIES])

    def _domain(self, chosen: Scope | None, choice: Choice | None) -> Rival:
        """Build the domain with the strongest preconditions, simple antecedents, and one choice."""
        within_n: list[bool] = []

        def grounded(scope: Scope) -> SafeAction:
            space = self.spaces[scope]
            eff, within = _effects(space, choice if scope is chosen else None)
            within_n.append(within)
            return SafeAction(space.pre, {}, eff, none_of(space.pos_fail))

        actions = {}
        for name, learned in self.parts.items():
            parts = [p._replace(scopes={s: grounded(s) for s in p.scopes}) for p in learned]
            if self.settings.uniform:
                actions[name] = _one_schema(
                    name, next((p for p in parts if chosen in p.scopes), parts[0])
                )
            else:
                actions[name] = lift(name, self.signature, parts)
        return Rival(Domain(self.signature, actions).completed(), not all(within_n))


def _one_schema(name: str, part: Part) -> Action:
    """Turn a part into one schema, with no test of a type and with universal effects on all."""
    vocabulary = part.vocabulary
    names = {alias.name: parameter for alias, parameter in vocabulary.aliases.items()}
    own = part.scopes[vocabulary.scopes[()]]
    required = [test for test in conjuncts(part.calls) if isinstance(test, Literal)]
    requirements: list[Formula] = [*required, *sorted(own.pre), own.clauses]
    effects = []
    for scope, safe in part.scopes.items():
        for result, ante in safe.eff.items():
            effects.append(Effect(result.bind(names), substitute(ante, names), scope.variables))
        if len(scope.variables) == 1:
            ((variable, type_),) = scope.variables
            terms = [term for term, declared in vocabulary.types.items() if declared == type_]
            requirements += [
                forall(scope.variables, literal)
                for literal in sorted(safe.pre & scope.results)
                if ~literal not in safe.pre and not vocabulary.signature.children(type_)
                if all(literal.bind({variable: term}) in own.pre for term in terms)
            ]
    precondition = substitute(conjoin(requirements), names)
    return Action(name, vocabulary.parameters, precondition, tuple(effects))


def _dissent(space: VersionSpace, binding: Binding, found: Counterexample) -> Iterator[Choice]:
    """Yield the choices that the data allow and that change an atom where the model does not."""

    def holds(literal: Literal, atoms: State) -> bool:
        return (literal.atom.bind(binding) in atoms) == literal.positive

    before = frozenset(literal for literal in space.literals if holds(literal, found.state))
    satisfied = space.candidates.satisfied_in(before)
    for result in sorted(space.results - before):
        possible = space.pos_ante[result]
        if not holds(result, found.learned):
            yield from ((result, c) for c in islice((possible & satisfied).weakest(), _TRIES))
        elif result in space.must_be_result:
            yield from ((result, c) for c in islice((possible - satisfied).weakest(), _TRIES))


def _effects(space: VersionSpace, choice: Choice | None) -> tuple[dict[Literal, Formula], bool]:
    """Choose effects that never conflict, and say whether n literals were enough for that."""
    options = {r: list(islice(space.pos_ante[r], _TRIES)) for r in sorted(space.must_be_result)}
    if choice:
        options[choice[0]] = [choice[1]]
    eff, within_n = {}, True
    for result, candidates in options.items():
        if ~result not in options:
            eff[result] = as_formula(candidates[0])
        elif result.positive:
            pairs = ((add, delete) for add in candidates for delete in options[~result])
            pair = next((pair for pair in pairs if _exclusive(space, *pair)), None)
            if pair is None:  # each then also requires that it changes the atom
                within_n = False
                pair = ((~result,), *candidates[0]), ((result,), *options[~result][0])
            add, delete = pair
            eff[result] = as_formula(add)
            eff[~result] = as_formula(delete)
    return eff, within_n


def _exclusive(space: VersionSpace, one: Candidate, other: Candidate) -> bool:
    """Tell whether two antecedents never hold together where the precondition does."""
    required = clauses_of(none_of(space.pos_fail))
    return frozenset() in simplify([*map(frozenset, one + other), *required])
