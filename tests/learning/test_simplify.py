"""Simplifying a set of clauses shortens it, and keeps its meaning."""

from itertools import product

from hypothesis import given

from consam.learning.simplify import simplify
from consam.reference.logic import Atom, Literal
from tests.support.strategies import fresh_examples, generated

ATOMS = [Atom(name) for name in "abcde"]
A, B, C = map(Literal, ATOMS[:3])


def models(clauses):
    states = (set(map(Literal, ATOMS, values)) for values in product((False, True), repeat=5))
    return [s for s in states if all(clause & s for clause in clauses)]


def random_clauses(rng, most):
    sizes = rng.choices([1, 2, 2, 3, 3, 4], k=rng.randint(0, most))
    return [
        frozenset(Literal(atom, rng.random() < 0.5) for atom in rng.sample(ATOMS, size))
        for size in sizes
    ]


@fresh_examples(200)
@given(generated(random_clauses, 9), generated(random_clauses, 2))
def test_meaning_is_preserved(original, known):
    assert models([*simplify(original, known), *known]) == models(original + known)


def test_subsumed_clauses_and_false_literals_go():
    clauses = [frozenset(c) for c in ({A}, {A, B}, {~A, B, C})]
    assert list(simplify(clauses)) == [{A}, {B, C}]
