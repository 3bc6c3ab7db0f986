"""`consam assumptions` tells which options a domain needs, and whether the guarantee applies."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from consam.checkers.assumptions.analysis import analyse_domain, needed_settings
from consam.checkers.safety.prove_safe import prove_safe
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.simulation.replay import replay_steps
from tests.support import model
from tests.support.strategies import data_sets, fresh_examples, promised_domains, wild_domains

SIGNATURE = "(:types s - t) (:predicates (p) (q) (r) (u ?x - t) (w ?x - s) (e ?x ?y - t))"


@pytest.mark.parametrize(
    ("effect", "precondition", "options", "kinds", "guaranteed"),
    [
        ("(p)", "(q)", "-n 0 -k 0", [], True),
        ("(when (and (q) (r)) (p))", "(and)", "-n 2 -k 0", [], True),
        ("(when (and (q) (r)) (p))", "(q)", "-n 1 -k 0", [], True),
        ("(forall (?a ?b - t) (e ?a ?b))", "(and)", "-n 0 -k 2", [], True),
        ("(p)", "(forall (?a - t) (u ?a))", "-n 0 -k 1", [], True),
        ("(p)", "(w ?x)", "-n 0 -k 1", [], True),
        ("(when (= ?x ?y) (p))", "(or (= ?x ?y) (q))", "-n 0 -k 0", ["equality"], True),
        ("(when (or (q) (r)) (p))", "(and)", "-n 2 -k 0 --disjunctive", ["disjunctive"], True),
        (
            "(and (when (q) (u ?x)) (when (r) (u ?y)))",
            "(and)",
            "-n 2 -k 0 --disjunctive",
            ["disjunctive"],
            True,
        ),
        (
            "(and (when (q) (p)) (when (r) (p)))",
            "(not (p))",
            "-n 2 -k 0 --disjunctive",
            ["disjunctive"],
            True,
        ),
        ("(and (when (q) (p)) (p))", "(and)", "-n 1 -k 0", [], True),
        ("(and (not (u ?x)) (u ?y))", "(and)", "-n 0 -k 0", ["overridden"], True),
        ("(and (when (q) (p)) (when (not (q)) (not (p))))", "(and)", "-n 1 -k 0", [], True),
        ("(and (when (q) (p)) (when (r) (not (p))))", "(and)", "-n 1 -k 0", ["conflicting"], False),
        ("(p)", "(imply (q) (r))", "-n 0 -k 0 --clauses 2", ["non-conjunctive"], False),
        ("(p)", "(exists (?a - t) (u ?a))", "-n 0 -k 1", ["existential"], False),
        ("(p)", "(and (q) (exists (?a - t) (u ?a)))", "-n 0 -k 1", ["existential"], False),
        (
            "(when (and (q) (forall (?a - t) (u ?a))) (p))",
            "(and)",
            "-n 2 -k 0",
            ["quantified"],
            False,
        ),
        ("(forall (?a - t) (when (u ?a) (p)))", "(and)", "-n 1 -k 1", ["quantified"], False),
        ("(w ?x)", "(and)", "-n 0 -k 1", ["ill-typed"], False),
        ("(not (w ?x))", "(and)", "-n 0 -k 1", [], True),
        ("(when (w ?x) (p))", "(and)", "-n 1 -k 1", [], True),
        ("(when (exists (?a - t) (u ?a)) (p))", "(and)", "-n 1 -k 0", ["quantified"], False),
        ("(when (forall (?a - t) (u ?a)) (p))", "(and)", "-n 1 -k 0", ["quantified"], False),
        ("(p)", "(exists (?a - s) (= ?a ?x))", "-n 0 -k 1", [], True),
        ("(p)", "(forall (?a - s) (= ?a ?x))", "-n 0 -k 1", ["equality"], True),
        ("(p)", "(exists (?a - s) (= ?x ?y))", "-n 0 -k 1", ["existential", "equality"], False),
        ("(p)", "(and (forall (?a - t) (u ?a)) (forall (?b - t) (u ?b)))", "-n 0 -k 1", [], True),
        ("(p)", "(forall (?a - t) (forall (?b - t) (q)))", "-n 0 -k 2", [], True),
        (
            "(p)",
            "(or (q) (forall (?a - t) (u ?a)) (forall (?b - t) (e ?b ?b)))",
            "-n 0 -k 2 --clauses 3",
            ["non-conjunctive"],
            False,
        ),
        (
            "(when (or (and (q) (r)) (and (u ?x) (u ?y) (p))) (p))",
            "(and)",
            "-n 12 -k 0 --disjunctive",
            ["disjunctive"],
            True,
        ),
    ],
)
def test_findings(effect, precondition, options, kinds, guaranteed):
    found = analyse_domain(model(effect, precondition, "?x ?y - t", SIGNATURE))
    assert found.options == options
    assert found.guaranteed == guaranteed
    assert [f.kind.split()[0] for f in found.findings if f.action == "a"] == kinds
    assert found.findings[-1].kind == "type hierarchy"


@fresh_examples(144)
@given(wild_domains(depth=1), st.data())
def test_where_the_guarantee_is_said_to_apply_learned_models_are_safe(real, data):
    found = analyse_domain(real)
    if found.guaranteed_with_clauses and found.n <= 3:
        runs = data.draw(data_sets(real, [2, 10, 40]))
        result = learn(real.signature, runs, needed_settings(found)).domain
        assert prove_safe(result, real).safe
        assert replay_steps(result, runs).exact


@fresh_examples(36)
@given(promised_domains(Settings(2, 2, disjunctive=True), hierarchy=True, equality=True))
def test_generated_domains_are_within_the_assumptions(real):
    found = analyse_domain(real)
    assert found.guaranteed
    assert found.n <= 2
    assert found.k <= 2


def test_running_out_of_time_promises_nothing():
    assert not analyse_domain(
        model("(and (when (q) (p)) (when (not (q)) (not (p))))"), timeout=0
    ).guaranteed
