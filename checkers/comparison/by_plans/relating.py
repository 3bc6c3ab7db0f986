"""Guess the invariants that relate two vocabularies, from states in which both tasks have run.

These are only proposals. The kernel checks each one before a proof may assume it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, islice, permutations
from typing import NamedTuple

from consam.checkers.comparison.by_plans.joint_vocabulary import JointVocabulary
from consam.checkers.comparison.search.names import overlap
from consam.checkers.invariants.samples import Samples
from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    forall,
    iff,
    negate,
    predicates_in,
)
from consam.reference.model import Domain, Parameters
from consam.system.deadline import Deadline

_MATCHES_KEPT = 3
_COVERS_KEPT = 2
"""A cover of a literal is a set of atoms, one of which holds wherever the literal does not."""
_MOST_IN_A_COVER = 3
_MOST_ARGUMENT_ORDERS = 24

Guesses = dict[Formula, str]
"""Each guess, with the line that a report shows for it or with an empty one."""


class _Occurrence(NamedTuple):
    """Holds an atom over some fixed variables and some further ones."""

    atom: Atom
    further: Parameters

    @property
    def for_some(self) -> Formula:
        return exists(self.further, Literal(self.atom))

    def with_other_variables(self) -> "_Occurrence":
        names = {name: f"{name}b" for name, _ in self.further}
        further = tuple(Variable(names[name], type_) for name, type_ in self.further)
        return _Occurrence(self.atom.bind(names), further)


class Relating:
    """Proposes equivalences between predicates, and definitions for those that have none."""

    def __init__(self, words: JointVocabulary, steps: Domain, samples: Samples) -> None:
        """Prepare to guess from samples of the states that the joint `steps` reach."""
        self._words, self._samples = words, samples
        self._signature = words.signature
        self._side_of = {joint: side for (side, _), joint in words.predicates.items()}
        self._own_name = {joint: name for (_, name), joint in words.predicates.items()}
        self._changed_by: dict[str, set[str]] = {name: set() for name in self._side_of}
        for action in steps.actions.values():
            for effect in action.effects:
                self._changed_by[effect.result.atom.predicate].add(action.name)
        self._changing = {name for name, actions in self._changed_by.items() if actions}

    def equivalences(self, deadline: Deadline) -> Guesses:
        """Match predicates across the sides, and describe the types and what never changes."""
        pairs = [
            (ours, theirs)
            for ours, theirs in combinations(self._side_of, 2)
            if self._side_of[ours] != self._side_of[theirs]
        ]
        guesses = dict(self._sizes_of_types())
        settled: set[str] = set()
        for ours, theirs in pairs:
            if self._own_name[ours] == self._own_name[theirs]:
                for guess, line in islice(self._matches(ours, theirs), 1):
                    guesses[guess] = line
                    settled |= {ours, theirs}
        for name in self._side_of:
            description = {} if name in settled | self._changing else self._in_terms_of_types(name)
            if description:
                guesses |= description
                settled.add(name)

        matches: Counter[str] = Counter()
        for pair in sorted(pairs, key=self._likeness, reverse=True):
            both_change_or_neither = len(self._changing.intersection(pair)) != 1
            needs_more = min(matches[name] for name in pair) < _MATCHES_KEPT
            if both_change_or_neither and needs_more and settled.isdisjoint(pair):
                for guess, line in islice(self._matches(*pair), _MATCHES_KEPT):
                    guesses[guess] = line
                    matches.update(pair)
            if deadline.passed:
                break
        return guesses

    def _likeness(self, pair: tuple[str, str]) -> tuple[float, float]:
        """Rank two predicates by the steps that change both, and then by their names."""
        ours, theirs = (self._changed_by[name] for name in pair)
        changed_alike = len(ours & theirs) / (len(ours | theirs) or 1)
        return changed_alike, overlap(*(self._own_name[name] for name in pair))

    def _matches(self, one: str, two: str) -> Iterator[tuple[Formula, str]]:
        """Yield each way in which the samples make one predicate equal or opposite to the other."""
        parameters = self._signature.predicates
        wide, narrow = (one, two) if len(parameters[one]) >= len(parameters[two]) else (two, one)
        names = tuple(f"?{chr(ord('a') + i)}" for i in range(len(parameters[wide])))
        placements = permutations(range(len(names)), len(parameters[narrow]))
        for placement in islice(placements, _MOST_ARGUMENT_ORDERS):
            left = Literal(Atom(wide, names))
            right = Literal(Atom(narrow, tuple(names[i] for i in placement)))
            is_identity = self._own_name[one] == self._own_name[two] and right.atom.args == names
            for literal in (right, ~right):
                options = self._variables(names, wide, narrow, placement)
                guesses = (forall(variables, iff(left, literal)) for variables in options)
                guess = next(filter(self._samples.meet, guesses), None)
                if guess is not None:
                    yield guess, "" if is_identity and literal.positive else f"{left} iff {literal}"

    def _variables(
        self, names: Sequence[str], wide: str, narrow: str, placement: Sequence[int]
    ) -> Iterator[Parameters]:
        """Yield the types over which an equivalence might hold, the widest first."""
        signature = self._signature
        own = [parameter.type for parameter in signature.predicates[wide]]
        partners = dict(zip(placement, dict(signature.predicates[narrow]).values(), strict=True))
        if not all(signature.overlap(own[i], type_) for i, type_ in partners.items()):
            return
        either = [
            signature.union([t, partners[i]]) if i in partners else t for i, t in enumerate(own)
        ]
        both = [signature.common(t, partners[i]) if i in partners else t for i, t in enumerate(own)]
        options = [either, both]
        for i in (i for i in range(len(own)) if i not in partners):
            for type_ in sorted(signature.below(own[i])):
                options.append([*both[:i], type_, *both[i + 1 :]])
        for types in dict.fromkeys(map(tuple, options)):
            yield tuple(map(Variable, names, types))

    def _sizes_of_types(self) -> Iterator[tuple[Formula, str]]:
        """Say which types have some, or just one, object, if one side has objects of its own."""
        model, other = (task.problem.objects for task in self._words.tasks)
        if model.keys() == other.keys():
            return
        for type_, size in Counter(self._words.objects.values()).items():
            one, two = Variable("?a", type_), Variable("?b", type_)
            yield exists((one,), equal("?a", "?a")), ""
            if size == 1:
                yield forall((one, two), equal("?a", "?b")), ""

    def _in_terms_of_types(self, name: str) -> Guesses:
        """Describe an unchanging predicate whole, if it never holds or if it stands for a type."""
        parameters = self._signature.predicates[name]
        literal = Literal(Atom(name, tuple(dict(parameters))))
        if self._samples.meet(forall(parameters, ~literal)):
            return {forall(parameters, ~literal): ""}
        if len(parameters) != 1:
            return {}
        guesses: Guesses = {}
        literal = Literal(Atom(name, ("?a",)))
        for type_ in dict.fromkeys(self._words.objects.values()):
            always, never = (forall((Variable("?a", type_),), one) for one in (literal, ~literal))
            if self._samples.meet(always):
                guesses[always] = f"{literal} for each ?a - {type_}"
            elif self._samples.meet(never):
                guesses[never] = ""
            else:
                return {}
        return guesses

    def definitions(self, proved: Sequence[Formula], deadline: Deadline) -> Guesses:
        """Define each changing predicate that nothing proved relates to the other side.

        The definition is "exactly one of this atom and those others", on the predicate's own side.
        """
        mentions = [predicates_in(formula) for formula in proved]
        relating = [names for names in mentions if len({self._side_of[n] for n in names}) == 2]
        guesses: Guesses = {}
        for name in sorted(self._changing.difference(*relating)):
            types = dict(self._signature.predicates[name]).values()
            variables = tuple(Variable(f"?{chr(ord('a') + i)}", t) for i, t in enumerate(types))
            atom = Atom(name, tuple(dict(variables)))
            for literal in (Literal(atom), Literal(atom, False)):
                guesses |= self._groups(variables, literal, deadline)
        return guesses

    def _groups(self, variables: Parameters, literal: Literal, deadline: Deadline) -> Guesses:
        def excludes(other: _Occurrence) -> Formula:
            return forall(
                variables + other.further, disjoin([~literal, Literal(other.atom, False)])
            )

        def one_holds(group: Sequence[_Occurrence]) -> Formula:
            return forall(variables, disjoin([literal, *(other.for_some for other in group)]))

        exclusive = [
            o for o in self._occurrences(literal.atom, variables) if self._samples.meet(excludes(o))
        ]
        covers: list[Sequence[_Occurrence]] = []
        for size in range(1, _MOST_IN_A_COVER + 1):
            for group in combinations(exclusive, size):
                if len(covers) == _COVERS_KEPT or deadline.passed:
                    break
                is_new = not any(set(cover) <= set(group) for cover in covers)
                if is_new and self._samples.meet(one_holds(group)):
                    covers.append(group)

        guesses: Guesses = {}
        for cover in covers:
            meaning = negate(disjoin(other.for_some for other in cover))
            guesses[one_holds(cover)] = f"{literal} iff {meaning}"
            guesses |= dict.fromkeys(map(excludes, cover), "")
            apart = (
                _never_both(variables, a, b) for a, b in combinations_with_replacement(cover, 2)
            )
            guesses |= dict.fromkeys(filter(self._samples.meet, apart), "")
        return guesses

    def _occurrences(self, atom: Atom, variables: Parameters) -> Iterator[_Occurrence]:
        """Yield the changing atoms of the same side that have all of these variables."""
        for name in sorted(self._changing - {atom.predicate}):
            if self._side_of[name] != self._side_of[atom.predicate]:
                continue
            types = list(dict(self._signature.predicates[name]).values())
            for placement in islice(
                permutations(range(len(types)), len(variables)), _MOST_ARGUMENT_ORDERS
            ):
                placed = dict(zip(placement, variables, strict=True))
                if all(self._signature.overlap(types[i], v.type) for i, v in placed.items()):
                    further = {
                        i: Variable(f"?z{i}", t) for i, t in enumerate(types) if i not in placed
                    }
                    args = tuple((placed | further)[i].name for i in range(len(types)))
                    yield _Occurrence(Atom(name, args), tuple(further.values()))


def _never_both(variables: Parameters, one: _Occurrence, two: _Occurrence) -> Formula:
    """State that two atoms never hold together, unless they are the same atom."""
    second = two.with_other_variables()
    parts: list[Formula] = [Literal(one.atom, False), Literal(second.atom, False)]
    if one == two:
        parts.append(conjoin(map(equal, dict(one.further), dict(second.further))))
    return forall(variables + one.further + second.further, disjoin(parts))
