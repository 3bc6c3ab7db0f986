"""The reference semantics say which calls a state permits, and which state follows."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from consam.formats.interpretation import ill_typed_adds
from consam.reference.model import Call
from consam.reference.semantics import World
from consam.simulation.plans import run_plan
from consam.simulation.random_walk import walk
from tests.support import applicable, model, outcome, state
from tests.support.strategies import fresh_examples, single_runs, wild_domains

TYPED = "(:types car - vehicle place) (:constants home - place) (:predicates (ok ?x) (done))"
OBJECTS = {"v": "vehicle", "c": "car"}


def test_an_add_beats_a_delete_in_either_order():
    assert outcome(model("(and (p) (not (p)))"), "") == state("p")
    assert outcome(model("(and (not (p)) (p))"), "p") == state("p")


def test_antecedents_are_read_in_the_state_before():
    assert outcome(model("(and (when (p) (q)) (when (q) (r)))"), "p") == state("p q")


@pytest.mark.parametrize(
    ("condition", "before", "expected"),
    [
        ("(forall (?x - vehicle) (ok ?x))", "(ok v)", False),
        ("(forall (?x - vehicle) (ok ?x))", "(ok v) (ok c)", True),
        ("(forall (?x - car) (ok ?x))", "(ok c)", True),
        ("(exists (?x - place) (ok ?x))", "(ok home)", True),
        ("(exists (?x - place) (not (= ?x home)))", "", False),
        ("(imply (done) (ok home))", "", True),
        ("(imply (done) (ok home))", "(done)", False),
        ("(not (or (done) (ok home)))", "(done)", False),
        ("(exists (?x - (either car place)) (ok ?x))", "(ok v)", False),
    ],
)
def test_conditions(condition, before, expected):
    real = model("(done)", condition, declarations=TYPED)
    assert (outcome(real, before, objects=OBJECTS) is not None) == expected


def test_a_quantifier_over_an_empty_type():
    assert outcome(model("(done)", "(forall (?x - car) (ok ?x))", "", TYPED), "") is not None
    assert outcome(model("(done)", "(exists (?x - car) (and))", "", TYPED), "") is None


def test_a_universal_effect_reaches_subtypes_and_an_argument_must_fit():
    real = model("(forall (?x - vehicle) (ok ?x))", "(and)", "?c - car", TYPED)
    assert outcome(real, "", "a c", OBJECTS) == state("(ok v) (ok c)")
    assert outcome(real, "", "a v", OBJECTS) is None


@fresh_examples(90)
@given(wild_domains(), st.data())
def test_joining_finds_the_calls_that_trying_every_tuple_does(real, data):
    start = data.draw(single_runs(real), "start")
    world, act = World(real.signature, start.objects), real.actions["act"]
    tried = [a for a in world.tuples(act.parameters) if world.permits(act, a, start.init)]
    assert applicable(real, world, start.init) == [Call("act", args) for args in tried]


def test_a_walk_does_not_enumerate_tuples():
    chain = " ".join(f"(next ?x{i} ?x{i + 1})" for i in range(7))
    parameters = " ".join(f"?x{i}" for i in range(8))
    real = model("(and)", f"(and {chain})", parameters, "(:predicates (next ?a ?b))")
    world = World(real.signature, {f"o{i}": "object" for i in range(200)})  # 200**8 tuples
    init = state(" ".join(f"(next o{i} o{i + 1})" for i in range(199)))
    assert len(list(walk(real, world, init, 3, seed=1))) == 3


def test_a_run_ends_before_the_first_step_that_is_not_permitted():
    once = model("(p)", "(not (p))")
    (step,) = run_plan(World(once.signature, {}), once, [Call("a", ())] * 2, state(""))
    assert step.after == state("p")


def test_an_equality_that_leaves_out_its_variable_is_no_test_of_a_type():
    for condition, expected in (
        ("(exists (?v - car) (= ?x ?y))", True),
        ("(exists (?v - car) (= ?v ?y))", False),
    ):
        tested = model("(done)", condition, "?x ?y", TYPED)
        assert (outcome(tested, "", "a v v", OBJECTS) is not None) == expected


def test_an_add_whose_variable_is_wider_than_its_place_is_loose():
    declarations = "(:types car) (:predicates (fast ?c - car))"
    for parameters, count in (("?x", 1), ("?x - car", 0)):
        assert (
            len([*ill_typed_adds(model("(fast ?x)", "(and)", parameters, declarations))]) == count
        )
