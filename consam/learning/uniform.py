"""Learn with `--uniform`, where one schema stands for all the patterns of an action.

The *pattern* of a call says which of its arguments are equal, and what their types are. A *scope*
is a set of quantified variables, with the atoms that use them. A *row* gives a truth value to each
atom of a scope. Without `--uniform`, each pattern is learned alone, and gives one *part*. A
`Vocabulary` holds the terms and the scopes of one pattern, and stands for it in this file.

With it, the real action tests equality only in conjuncts of its precondition. So in a call with
repeated arguments it fires the effects that it would fire if each argument were a copy of its
own. That is a step of the general pattern, in which no two arguments are equal. The step is
partial, since two atoms of the schema may *collide*, and name one grounded atom: the next
state does not tell which of them had the effect.

A pattern whose own steps show more than the schema does is kept apart. So the model never permits
less than it would without `uniform`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import NamedTuple

from consam.learning.binding_constraints import pattern_test
from consam.learning.build import SafeAction, build_safe_action, is_contradictory, none_of
from consam.learning.candidate_elimination import fit
from consam.learning.projection import Observations, SourceStep
from consam.learning.refusals import NotUniform, UnexplainedFailure
from consam.learning.rules import VersionSpace
from consam.learning.schema_assembly import Part
from consam.learning.scopes import UNKNOWN, Pattern, Scope, Vocabulary
from consam.learning.truth_tables import Row
from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Clause,
    Formula,
    Literal,
    Literals,
    conjoin,
    disjoin,
    equal,
    negate,
    rewrite,
)


def general_pattern(vocabulary: Vocabulary) -> Pattern:
    """Return the pattern that has the same types, and in which no two arguments are equal."""
    return vocabulary.pattern._replace(terms=tuple(dict(vocabulary.parameters)))


def equalities(schema: Vocabulary) -> list[Literal]:
    """Return each test of equality that a precondition may have as a conjunct, with either sign."""
    signature, names = schema.signature, schema.pattern.terms
    types = [schema.types[term] for term in schema.positions]
    parameters = list(zip(names, types, strict=True))
    pairs = [(b, a) for (a, s), (b, t) in combinations(parameters, 2) if signature.overlap(s, t)]
    for constant, own in sorted(signature.constants.items()):
        pairs += [(name, constant) for name, type_ in parameters if signature.fits(own, type_)]
    return [Literal(equal(*pair).atom, sign) for pair in pairs for sign in (False, True)]


class Folding:
    """Says how the schema's terms and atoms fall together in one pattern.

    A pattern may stand as its own schema, and then nothing does.
    """

    def __init__(self, schema: Vocabulary, vocabulary: Vocabulary) -> None:
        names, stands_for = list(dict(schema.parameters)), vocabulary.pattern.terms
        own = {names[position]: term for term, position in vocabulary.positions.items()}
        self.terms = {name: own.get(t, t) for name, t in zip(names, stands_for, strict=True)}
        self.terms |= {term: self.terms[names[i]] for term, i in schema.positions.items()}
        self.scopes = {scope: vocabulary.scopes[types] for types, scope in schema.scopes.items()}
        self.sources = {target: scope for scope, target in self.scopes.items()}
        self.indices: dict[Scope, list[int]] = {}
        """For each atom of a scope of the schema, its index in the pattern's rows."""
        for scope, target in self.scopes.items():
            self.terms |= zip(dict(scope.variables), dict(target.variables), strict=True)
            self.indices[scope] = [target.index[atom.bind(self.terms)] for atom in scope.atoms]

    def unfolded(self, scope: Scope, row: Row) -> Row:
        """Restate a row of the pattern as a row of the schema's scope."""
        return bytes(row[index] for index in self.indices[scope])

    def folded(self, formula: Formula) -> Formula:
        """Return the formula in the pattern's terms, with each test of equality decided."""
        return rewrite(formula, self._folded_literal)

    def folded_clauses(self, clauses: Iterable[Clause]) -> Iterator[Clause]:
        """Yield the clauses in the pattern's terms, except those that then always hold."""
        fold = cache(self._folded_literal)
        for clause in clauses:
            parts = list(map(fold, clause))
            literals = frozenset(part for part in parts if isinstance(part, Literal))
            if TRUE not in parts and not is_contradictory(literals):
                yield literals

    def _folded_literal(self, literal: Literal) -> Formula:
        bound = literal.bind(self.terms)
        predicate, terms = bound.atom
        if predicate != "=":
            return bound
        return TRUE if (terms[0] == terms[1]) == bound.positive else FALSE


class _Collision(NamedTuple):
    """Holds result atoms that named one grounded atom in a step, with its two truth values."""

    atoms: tuple[Atom, ...]
    state: Literals
    before: int
    after: int
    source_step: SourceStep


class Schema:
    """Holds what the steps of some patterns show together. Their arguments have the same types."""

    def __init__(self, observations: Observations, patterns: Sequence[Vocabulary]) -> None:
        self.vocabulary = observations.vocabulary(general_pattern(patterns[0]))
        self.foldings = {pattern: Folding(self.vocabulary, pattern) for pattern in patterns}
        tests = equalities(self.vocabulary)
        self.equalities = [
            test
            for test in tests
            if all(folding.folded(test) == TRUE for folding in self.foldings.values())
        ]
        """The tests of equality that held at every step."""
        self._may_hold = {
            frozenset(test.atom.args): test
            for test in tests
            if test.positive and ~test not in self.equalities
        }
        self.spaces = {
            scope: self._fit(observations, scope) for scope in self.vocabulary.scopes.values()
        }

    def _fit(self, observations: Observations, scope: Scope) -> VersionSpace:
        """Learn one scope from the steps of all the patterns, restated as steps of the schema."""
        unfolded = Observations(observations.signature, observations.settings)
        collisions: list[_Collision] = []
        for folding in self.foldings.values():
            target = folding.scopes[scope]
            names = _names(scope, folding.indices[scope])
            for (before, after), source_step in sorted(observations.rows[target].items()):
                old = folding.unfolded(scope, before)
                new = bytearray(folding.unfolded(scope, after))
                for index, atom in enumerate(target.atoms):
                    values = before[index], after[index]
                    atoms = tuple(scope.atoms[i] for i in names[index])
                    if atom in target.result_atoms and len(atoms) != 1 and values != (0, 0):
                        collisions.append(
                            _Collision(atoms, scope.true_in(old), *values, source_step)
                        )
                        for i in names[index]:
                            new[i] = UNKNOWN
                unfolded.rows[scope].setdefault((old, bytes(new)), source_step)
        space = fit(unfolded, self.vocabulary.pattern.action, scope, observations.settings)
        _learn_from_collisions(space, collisions)
        unexplained = space.unexplained()
        if unexplained:
            locations = sorted({step.location for step in unfolded.rows[scope].values()})
            raise NotUniform(self.vocabulary.pattern.action, locations, unexplained[0])
        return space

    def part(self, apart: Sequence[Part] = ()) -> Part:
        """Return the part for every call with these types, but for the parts kept apart."""
        tests = [pattern_test(self.vocabulary, may_repeat=True), *self.equalities]
        tests += [negate(part.calls) for part in apart]
        scopes = {}
        for scope, space in self.spaces.items():
            safe = build_safe_action(space)
            scopes[scope] = replace(safe, repeats=conjoin(self._repeat_guards(scope, safe)))
        return Part(self.vocabulary, conjoin(tests), scopes)

    def kept_apart(self, own: Sequence[Part]) -> list[Part]:
        """Return the patterns' own parts that may permit a step which the schema does not."""
        if len(own) == 1:  # its equalities always held, so the schema has no further call
            return list(own)
        shared = self.part()
        return [part for part in own if not _covers(shared, self.foldings[part.vocabulary], part)]

    def _repeat_guards(self, scope: Scope, safe: SafeAction) -> Iterator[Formula]:
        """Yield guards against an unseen add of a true atom, which overrides a colliding delete."""
        space = self.spaces[scope]
        for delete, antecedent in safe.eff.items():
            if delete.positive:
                continue
            for add in map(Literal, sorted(scope.result_atoms - {delete.atom})):
                if safe.eff.get(add) == TRUE:
                    continue
                collide = self._collide(delete.atom, add.atom)
                if collide == FALSE:
                    continue
                no_add = FALSE if add in space.must_be_result else none_of(space.pos_ante[add])
                yield disjoin([negate(collide), delete, negate(antecedent), no_add])

    def _collide(self, one: Atom, other: Atom) -> Formula:
        """State that two atoms of the schema name one grounded atom."""
        if one.predicate != other.predicate:
            return FALSE
        parameter = {alias.name: name for alias, name in self.vocabulary.aliases.items()}
        pairs = zip(one.bind(parameter).args, other.bind(parameter).args, strict=True)
        return conjoin(self._may_hold.get(frozenset((a, b)), FALSE) for a, b in pairs if a != b)

    def require_explained_failures(self, observations: Observations) -> None:
        """Raise unless each failure has a possible precondition that was false."""
        for (pattern, rows), (_, failure) in observations.failures.items():
            vocabulary = observations.vocabulary(pattern)
            if general_pattern(vocabulary) != self.vocabulary.pattern:
                continue
            folding = Folding(self.vocabulary, vocabulary)
            breaks_an_equality = folding.folded(conjoin(self.equalities)) != TRUE
            if breaks_an_equality:
                continue
            has_a_false_precondition = any(
                space.may_forbid(scope.true_in(folding.unfolded(scope, row)))
                for scope, space in self.spaces.items()
                for target, row in rows
                if target is folding.scopes[scope]
            )
            if not has_a_false_precondition:
                raise UnexplainedFailure(failure)


def _names(scope: Scope, indices: Sequence[int]) -> Mapping[int, list[int]]:
    """Map each index in a pattern's rows to the indices of the result atoms that name it."""
    names = defaultdict(list)
    for i, (atom, index) in enumerate(zip(scope.atoms, indices, strict=True)):
        if atom in scope.result_atoms:
            names[index].append(i)
    return names


def _learn_from_collisions(space: VersionSpace, collisions: Sequence[_Collision]) -> None:
    """Tell colliding atoms apart by what the rules have ruled out, until nothing changes."""
    while True:
        size = _size(space)
        for collision in collisions:
            _learn_from_collision(space, collision)
        if _size(space) == size:
            return


def _size(space: VersionSpace) -> tuple[int, int]:
    """Return two counts, of which one changes whenever the version space learns of an effect."""
    return len(space.must_be_result), sum(map(len, space.pos_ante.values()))


def _learn_from_collision(space: VersionSpace, collision: _Collision) -> None:
    """Apply the learning rules to atoms of which only the joint outcome was seen."""
    atoms, state, before, after, source_step = collision
    if after == 0:  # An add would have won.
        for atom in atoms:
            space.pos_ante[Literal(atom)] -= space.candidates.satisfied_in(state)
    may_result = space.may_cause(state)
    if {before, after} == {0, 1}:
        causes = may_result & {Literal(atom, bool(after)) for atom in atoms}
        if not causes:
            raise NotUniform(source_step.call.action, [source_step.location])
        if len(causes) == 1:
            space.observe(state, frozenset(causes))
    elif before == after == 1:
        adds = (may_result | space.must_be_result) & set(map(Literal, atoms))
        kept = (Literal(atom) for atom in atoms if adds <= {Literal(atom)})
        space.observe(state, frozenset(kept))


def _covers(shared: Part, folding: Folding, own: Part) -> bool:
    """Tell whether each clause of the schema's precondition extends one of the pattern's own."""
    unquantified = own.scopes[own.vocabulary.scopes[()]]
    for scope, safe in shared.scopes.items():
        in_scope = own.scopes[folding.scopes[scope]]
        if is_contradictory(unquantified.required_literals | in_scope.required_literals):
            continue  # The pattern permits nothing in this scope.
        for clause in folding.folded_clauses(safe.precondition_clauses()):
            if not in_scope.subsumes(clause) and not unquantified.subsumes(clause):
                return False
    return True


def schemas(observations: Observations, action: str) -> Iterator[Schema]:
    """Return a schema for each list of argument types, as a quantifier may range over a subtype."""
    groups: dict[tuple[str, ...], list[Vocabulary]] = defaultdict(list)
    for pattern, vocabulary in sorted(observations.observed.items()):
        if pattern.action == action:
            groups[pattern.types].append(vocabulary)
    return (Schema(observations, patterns) for patterns in groups.values())


def shared_parts(observations: Observations, action: str, parts: Sequence[Part]) -> Iterator[Part]:
    """Yield the parts that replace an action's own, of which there is one for each pattern."""
    for schema in schemas(observations, action):
        own = [part for part in parts if part.vocabulary in schema.foldings]
        apart = schema.kept_apart(own)
        if len(own) > 1:
            schema.require_explained_failures(observations)
            yield schema.part(apart)
        yield from apart
