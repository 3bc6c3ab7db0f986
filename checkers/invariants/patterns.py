"""Guess invariants from a signature alone: short universal clauses that hold in the samples."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

from consam.checkers.invariants.samples import Samples
from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    equal,
    forall,
    negate,
)
from consam.reference.model import Parameters, Signature
from consam.system.deadline import Deadline

MAX_ARGUMENTS = 6
"""The two atoms of a guess have at most this many arguments."""


def short_patterns(signature: Signature, samples: Samples, deadline: Deadline) -> list[Formula]:
    """Guess atoms that never hold, pairs that never hold together, and atoms that imply another."""
    found = []
    for predicate in sorted(signature.predicates):
        for variables, (atom,) in _namings(signature, [predicate]):
            never = forall(variables, Literal(atom, False))
            if samples.meet(never):
                found.append(never)
    for pair in combinations_with_replacement(sorted(signature.predicates), 2):
        for variables, (first, second) in _namings(signature, pair):
            if deadline.passed:
                return found
            if any(len(set(atom.args)) < len(atom.args) for atom in (first, second)):
                continue
            guesses = (
                forall(variables, negate(f))
                for f in _forbidden(signature, variables, first, second)
            )
            found += [guess for guess in guesses if samples.meet(guess)]
    return found


def _forbidden(
    signature: Signature, variables: Parameters, first: Atom, second: Atom
) -> Iterator[Formula]:
    """Yield the situations over two atoms that might never arise."""
    one, two = Literal(first), Literal(second)
    types = dict(variables)
    if first == second:
        return
    yield conjoin([one, two])
    if set(second.args) <= set(first.args):
        yield conjoin([one, ~two])
    if set(first.args) <= set(second.args):
        yield conjoin([~one, two])
    only_first = [term for term in first.args if term not in second.args]
    only_second = [term for term in second.args if term not in first.args]
    for a, b in product(only_first, only_second):
        if signature.overlap(types[a], types[b]):
            yield conjoin([one, two, ~equal(a, b)])


def _namings(
    signature: Signature, predicates: Sequence[str]
) -> Iterator[tuple[Parameters, list[Atom]]]:
    """Yield each way to give the predicates variables as their arguments, shared or not."""
    parameters = [one for predicate in predicates for one in signature.predicates[predicate]]
    if len(parameters) > MAX_ARGUMENTS:
        return
    options: list[tuple[dict[str, str], list[str]]] = [({}, [])]
    for i, (_, wanted) in enumerate(parameters):
        options = [
            ({**types, name: signature.common(type_, wanted)}, [*terms, name])
            for types, terms in options
            for name, type_ in [*types.items(), (f"?v{i}", wanted)]
            if signature.overlap(type_, wanted)
        ]
    for types, terms in options:
        rest = iter(terms)
        atoms = [Atom(p, tuple(next(rest) for _ in signature.predicates[p])) for p in predicates]
        yield tuple(Variable(*pair) for pair in types.items()), atoms
