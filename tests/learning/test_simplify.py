from itertools import product

from consam.learning.simplify import simplify
from consam.reference.logic import Atom, Literal
from tests.support import sampled

ATOMS = [Atom(name) for name in "abcde"]
A, B, C = map(Literal, ATOMS[:3])


def models(clauses):
    states = (set(map(Literal, ATOMS, values)) for values in product((False, True), repeat=5))
    return [s for s in states if all(clause & s for clause in clauses)]


@sampled(200)
def test_meaning_is_preserved(rng):
    def clauses(most):
        return [
            frozenset(Literal(a, rng.random() < 0.5) for a in rng.sample(ATOMS, size))
            for size in rng.choices([1, 2, 2, 3, 3, 4], k=rng.randint(0, most))
        ]

    original, given = clauses(9), clauses(2)
    assert models([*simplify(original, given), *given]) == models(original + given)


def test_subsumed_clauses_and_false_literals_go():
    clauses = [frozenset(c) for c in ({A}, {A, B}, {~A, B, C})]
    assert list(simplify(clauses)) == [{A}, {B, C}]
