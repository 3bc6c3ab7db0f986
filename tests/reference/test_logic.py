"""The operations on formulas and types mean what the simulator says they should."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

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
from tests.support import domain
from tests.support.strategies import fresh_examples, generated, single_runs, wild_domains
from tests.support.wild import Wild


def formula_about_v2(rng, signature):
    """Its quantifiers bind `?v2` and `?v3`, so a careless substitution captures a variable."""
    variable = Variable("?v2", rng.choice(list(signature.types)))
    # A bound variable is numbered by the length of the scope, so this scope starts at `?v2`.
    return Wild(rng, signature).formula((variable, variable), 2)


@fresh_examples(90)
@given(wild_domains(), st.data())
def test_negation_and_substitution(real, data):
    formula = data.draw(generated(formula_about_v2, real.signature), "formula")
    run = data.draw(single_runs(real), "start")
    world = World(real.signature, run.objects)
    moved = substitute(formula, {"?v2": "?v3"})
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
