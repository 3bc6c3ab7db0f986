"""The operations on formulas and types mean what the simulator says they should."""

from itertools import product

from consam.checkers.conformance.generation.steps import random_trajectory
from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Literal,
    Variable,
    conjoin,
    disjoin,
    exists,
    forall,
    free_variables,
    literals_in,
    negate,
    substitute,
)
from consam.reference.semantics import World
from tests.support import domain, sampled
from tests.support.wild import wild_domain


@sampled(80)
def test_negation_and_substitution(rng):
    real, wild = wild_domain(rng)
    terms = tuple(Variable(name, rng.choice(list(real.signature.types))) for name in ("?v2", "?v3"))
    formula, run = wild.formula(terms[:1] + terms[:1], 2), random_trajectory(rng, real)
    world, moved = World(real.signature, run.objects), substitute(formula, {"?v2": "?v3"})
    assert free_variables(moved) <= {"?v3"}
    for name in world.objects:
        true = world.holds(formula, run.init, {"?v2": name})
        assert world.holds(negate(formula), run.init, {"?v2": name}) != true
        assert world.holds(moved, run.init, {"?v3": name}) == true


def test_the_constants_of_logic():
    p, v = Literal(Atom("p")), (Variable("?v"),)
    assert conjoin([p, FALSE]) == FALSE
    assert disjoin([p, TRUE]) == TRUE
    assert conjoin([p, TRUE]) == p
    assert forall(v, TRUE) == TRUE
    assert exists(v, FALSE) == FALSE
    assert forall((), p) == p
    assert exists((), p) == p
    assert forall(v, FALSE) != FALSE
    assert exists(v, TRUE) != TRUE  # the type may be empty
    assert list(literals_in(conjoin([p, forall(v, disjoin([~p, p]))]))) == [p, ~p, p]


def test_types_are_sets_of_kinds():
    signature = domain("(:types a b - top c - a c - b d)").signature
    kinds = {"object": "object top a b c d", "top": "top a b c", "a": "a c", "b": "b c", "d": "d"}
    kinds = {name: set(below.split()) for name, below in {**kinds, "(either a d)": "a c d"}.items()}
    for (one, x), (other, y) in product(kinds.items(), repeat=2):
        assert signature.fits(one, other) == (x <= y)
        assert signature.overlap(one, other) == bool(x & y)
        assert not x & y or signature.below(signature.common(one, other)) == x & y
