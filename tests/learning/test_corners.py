"""The corners of the guarantee: idle types, loose atoms, narrowed promises, and clauses."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.checkers.conformance.generation.wide import wide_domain, wide_promise, wide_signature
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.simulation.replay import replay_steps
from tests.support import action, audit_model, model, observe, outcome
from tests.support.strategies import data_sets, fresh_examples, generated


def learned(real, data, *args, **settings):
    return read_domain(
        Text(format_domain(learn(real.signature, data, Settings(*args, **settings)).domain))
    )


def corner_of_the_promise(rng):
    """Draw a promise, and a domain that keeps it and has been written and read back."""
    signature = wide_signature(rng)
    settings = wide_promise(rng, signature)
    text = format_domain(wide_domain(rng, signature, settings))
    return read_domain(Text(text)), settings


@fresh_examples(63)
@given(generated(corner_of_the_promise), st.data())
def test_models_are_safe_in_the_corners(corner, data):
    real, settings = corner
    runs = data.draw(data_sets(real, [1, 3, 10]), "trajectories")
    result = read_domain(Text(format_domain(learn(real.signature, runs, settings).domain)))
    report = prove_safe(result, real)
    assert report.safe, str(report)
    assert replay_steps(result, runs).exact


@pytest.mark.parametrize("variable", ["?c - cat", "?o"])
def test_a_type_that_no_predicate_takes_still_has_a_scope(variable):
    kinds = "(:types cat door) (:predicates (shut) (ajar ?d - door))"
    real = model("(and)", f"(forall ({variable}) (shut))", "", kinds)
    result = learned(real, observe(real, "", "shut"), 0, 1)
    assert outcome(result, "") is not None
    assert outcome(result, "", objects={"tom": "cat"}) is None
    assert prove_safe(result, real).safe


def test_a_universal_atom_is_false_of_a_type_that_it_does_not_take():
    kinds = "(:types cup plate - dish) (:predicates (dry ?c - cup))"
    real = model("(and)", "(forall (?d - dish) (dry ?d))", "", kinds)
    result = learned(real, observe(real, "(dry c)", objects={"c": "cup"}), 0, 1)
    assert outcome(result, "", objects={"p": "plate"}) is None
    assert prove_safe(result, real).safe


@pytest.mark.parametrize(("k", "listed"), [(1, ["tap"]), (0, ["tap"]), (1, [])])
def test_an_arguments_own_type_counts_whatever_is_listed(k, listed):
    kinds = "(:types cup plate - dish tap) (:predicates (full ?c - cup) (wet))"
    real = model("(when (full ?d) (wet))", "(and)", "?d - dish", kinds)
    objects = {"c": "cup", "p": "plate"}
    data = observe(real, "", "(full c)", calling="a p", objects=objects)
    result = learned(real, data, 1, k, universal={"a": listed})
    assert outcome(result, "(full c)", "a c", objects) is None
    assert prove_safe(result, real).safe


def test_the_name_of_a_variable_never_matters():
    kinds = "(:types cat) (:predicates (shut))"
    texts = [action("(and)", f"(forall ({v} - cat) (shut))", "?x", kinds) for v in ("?x", "?y")]
    assert [d.options for d in consam.assumptions(texts).domains] == ["-n 0 -k 1"] * 2


def test_an_implication_needs_clauses_and_the_data_do_not_show_it():
    kinds = "(:predicates (aboard ?p) (tied ?p))"
    real = model("(and)", "(forall (?p) (imply (aboard ?p) (tied ?p)))", "", kinds)
    objects = dict.fromkeys("abc", "object")
    data = observe(real, "(aboard a) (tied a) (tied b)", objects=objects)
    assert not prove_safe(learned(real, data, 0, 1), real).safe
    result = learned(real, data, 0, 1, clauses=2)
    assert prove_safe(result, real).safe
    assert prove_safe(real, result).safe
    assert audit_model(real, data, Settings(0, 1, clauses=2)).justified
    assert not audit_model(learned(real, data, 0, 1), data, Settings(0, 1, clauses=2)).justified


def test_the_learned_file_says_where_each_part_comes_from():
    real = action("(when (p) (q))", "(r)", "?x ?y")
    data = "((:init (p) (r)) (operator: (a o1 o2)) (:state (p) (q) (r)))"
    idle = "((:init (r) (q)) (operator: (a o1 o2)) (:state (q) (r)))\n"
    model = consam.learn(real, [data, idle + "; Every step above succeeded."], n=1, k=0)
    lines = [line.strip() for line in model.pddl.splitlines()]
    following = dict(pairwise(lines))
    assert following["; Held before every observed step (Rule 1)."] == "(r)"
    assert "(q)" in following["; Guard: it is ambiguous under which condition the action adds (q)."]
    about_arguments = [part for line, part in following.items() if line.startswith("; Arguments")]
    assert "(not (= ?y ?x))" in about_arguments
    assert str(model).splitlines()[-1].startswith("Next: `consam plan")
