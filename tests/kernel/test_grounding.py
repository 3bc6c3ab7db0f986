"""The calls that the grounder lists are just those that the precondition permits."""

import pytest

from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Grounder
from tests.support import call, model, state

OBJECTS = {"b": "object", "c": "object"}


@pytest.mark.parametrize(("facts", "calls"), [("(r b c)", []), ("(r b c) (r b b)", ["a b"])])
def test_a_variable_that_an_atom_repeats_takes_one_object(facts, calls):
    domain = model("(p)", "(r ?x ?x)", "?x", "(:predicates (p) (r ?x ?y))")
    world = World(domain.signature, OBJECTS)
    listed = Grounder(domain).calls(Facts(world, state(facts)))
    assert list(listed) == list(map(call, calls))
