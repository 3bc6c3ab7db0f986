"""Pick from the version space a domain that explains the data and refutes a given model."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from consam.checkers.safety.counterexample import Counterexample
from consam.learning.build import SafeAction, none_of
from consam.learning.candidates import Candidate, as_formula
from consam.learning.fitting import fit
from consam.learning.learner import Learning, lift
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.simplify import clauses_of, simplify
from consam.reference.logic import Binding, Formula, Literal
from consam.reference.model import Domain, State
from consam.reference.semantics import World

Choice = tuple[Literal, Candidate]
"""A result and its antecedent."""


class Rival(NamedTuple):
    domain: Domain
    past_promise: bool = False
    """It takes n + 1 literals to keep an add and a delete apart, or it lets them meet."""


_TRIES = 30
"""How many antecedents of a result to try, for an add and a delete that exclude each other."""


class Rivals:
    def __init__(self, learning: Learning) -> None:
        self.evidence, self.parts = learning.evidence, learning.parts
        self.signature = learning.domain.signature
        self.spaces = {
            scope: fit(self.evidence, action, scope, self.evidence.settings)
            for action, patterns in self.parts.items()
            for scopes in patterns.values()
            for scope in scopes
        }

    def against(self, found: Counterexample) -> Iterator[Rival]:
        """Domains that explain the data. If the model is not justified at `found`, one differs."""
        yield self._domain(None, None)
        pattern = self.evidence.finder.pattern_of(found.call, found.objects)
        vocabulary = self.evidence.observed.get(pattern)
        if vocabulary is None:
            return
        world = World(self.signature, found.objects)
        taken = {*found.call.args, *self.signature.constants}
        options = [
            (scope, choice)
            for scope in vocabulary.scopes.values()
            for others in scope.tuples(world.objects)
            if taken.isdisjoint(others)
            for binding in [
                vocabulary.binding(found.call)
                | dict(zip(dict(scope.variables), others, strict=True))
            ]
            for choice in _dissent(self.spaces[scope], binding, found)
        ]
        options.sort(key=lambda option: not _effects(self.spaces[option[0]], option[1])[1])
        yield from (self._domain(scope, choice) for scope, choice in options[: 4 * _TRIES])

    def _domain(self, chosen: Scope | None, choice: Choice | None) -> Rival:
        """The strongest preconditions, the simplest antecedents, and the one choice."""
        within_n: list[bool] = []

        def part(scope: Scope) -> SafeAction:
            space = self.spaces[scope]
            eff, within = _effects(space, choice if scope is chosen else None)
            within_n.append(within)
            return SafeAction(space.pre, {}, eff, none_of(space.pos_fail))

        actions = {}
        for name, patterns in self.parts.items():
            parts: dict[Vocabulary, dict[Scope, SafeAction]] = {
                vocabulary: {scope: part(scope) for scope in scopes}
                for vocabulary, scopes in patterns.items()
            }
            actions[name] = lift(name, self.signature, parts)
        return Rival(Domain(self.signature, actions).completed(), not all(within_n))


def _dissent(space: VersionSpace, binding: Binding, found: Counterexample) -> Iterator[Choice]:
    """Choices that the data allow, and that change an atom just where the model does not."""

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
    """Effects that never conflict, and whether n literals were enough for that."""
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
            add, delete = pair or (((~result,), *candidates[0]), ((result,), *options[~result][0]))
            eff[result], eff[~result] = as_formula(add), as_formula(delete)
            within_n &= pair is not None
    return eff, within_n


def _exclusive(space: VersionSpace, one: Candidate, other: Candidate) -> bool:
    """They never hold together where the precondition does."""
    required = clauses_of(none_of(space.pos_fail))
    return frozenset() in simplify([*map(frozenset, one + other), *required])
