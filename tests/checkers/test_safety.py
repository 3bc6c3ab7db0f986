"""The prover of safety agrees with enumeration, and its counterexamples are true and small."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from consam.checkers.kernel.claim import Claim
from consam.checkers.safety.counterexample import replay
from consam.checkers.safety.prove_safe import prove_safe, prove_within
from consam.checkers.smt.solver import Answer, Solver
from consam.reference.errors import InputError
from consam.reference.semantics import World
from tests.support import domain, model, state
from tests.support.enumeration import enumerate_counterexamples, worlds
from tests.support.strategies import fresh_examples, mutants, wild_domains

UNARY = "(:types t) (:predicates (p ?x - t) (r))"


@fresh_examples(180)
@given(wild_domains(), st.data())
def test_the_prover_agrees_with_enumeration(real, data):
    learned = data.draw(mutants(real), "model")
    sizes = [m for m in range(3) if all(len(w.atoms()) < 9 for w in worlds(real.signature, m))]
    most = max(sizes, default=0)
    smallest = next(enumerate_counterexamples(learned, real, most), None)
    report = prove_safe(learned, real, timeout=20)
    if smallest:
        (found,) = report.counterexamples
        # The prover prefers distinct arguments, even if that takes more objects or atoms.
        has_distinct_arguments = len(set(found.call.args)) == len(found.call.args) > 1
        if not has_distinct_arguments:
            assert len(found.objects) == len(smallest.objects)
            assert len(found.state) <= len(smallest.state)
    for found in report.counterexamples:
        assert replay(World(real.signature, found.objects), learned, real, found.state, found.call)
        assert smallest or len(found.objects) > most + len(real.signature.constants)


def test_a_weak_precondition_is_refuted():
    (found,) = prove_safe(model("(p)"), model("(p)", "(not (q))")).counterexamples
    assert found.kind == "precondition"
    assert found.state == state("q")


def test_a_counterexample_that_needs_five_objects_is_found_and_shrunk():
    names = [f"?v{i}" for i in range(5)]
    apart = " ".join(f"(not (= {a} {b}))" for a in names for b in names if a < b)
    crowd = f"(when (exists ({' '.join(names)} - t) (and {apart})) (r))"
    report = prove_safe(model("(and)", declarations=UNARY), model(crowd, declarations=UNARY))
    (found,) = report.counterexamples
    assert len(found.objects) == 5
    assert found.state == frozenset()


def test_a_type_may_be_empty():
    real = model("(forall (?v - t) (r))", declarations=UNARY)
    (found,) = prove_safe(model("(r)", declarations=UNARY), real).counterexamples
    assert found.objects == {}


def test_parameters_match_by_position():
    real = model("(p ?x)", "(and)", "?x ?y - t", UNARY)
    assert prove_safe(model("(p ?y)", "(and)", "?y ?x - t", UNARY), real).safe
    assert not prove_safe(model("(p ?x)", "(and)", "?y ?x - t", UNARY), real).safe


def test_a_wider_parameter_type_is_unsafe():
    wide, narrow = (model("(r)", "(and)", p, UNARY) for p in ("?x", "?x - t"))
    assert prove_safe(narrow, wide).safe
    assert not prove_safe(wide, narrow).safe


def test_missing_and_vacuous_actions_are_safe_and_reported():
    real = domain("(:predicates (p)) (:action a :effect (p)) (:action b :effect (p))")
    report = prove_safe(domain("(:predicates (p)) (:action a :precondition (or))"), real)
    assert report.safe
    assert [(a.vacuous, a.missing) for a in report.actions] == [(True, False), (False, True)]


@pytest.mark.parametrize(
    ("learned", "message"),
    [
        ("(:predicates (p) (q) (r)) (:action b)", "lacks an action"),
        ("(:predicates (q) (r)) (:action a)", "'p' is declared in the real domain only"),
        ("(:predicates (p ?x) (q) (r)) (:action a)", "different arguments"),
        ("(:predicates (p) (q) (r)) (:action a :parameters (?x))", "1 parameter"),
    ],
)
def test_other_signatures_are_refused(learned, message):
    with pytest.raises(InputError, match=message):
        prove_safe(domain(learned), model("(p)"))


def test_a_counterexample_with_infinitely_many_objects_is_undecided():
    endless = """(and (exists (?a) (and))
        (forall (?a) (and (not (lt ?a ?a)) (exists (?b) (lt ?a ?b))))
        (forall (?a ?b ?c) (imply (and (lt ?a ?b) (lt ?b ?c)) (lt ?a ?c))))"""
    declarations = "(:predicates (lt ?a ?b) (p))"
    report = prove_safe(
        model("(p)", endless, "", declarations), model("(and)", "(and)", "", declarations), 2
    )
    assert report.verdict == "undecided"
    assert not report


def test_a_solver_that_gives_up_never_yields_safe(monkeypatch):
    monkeypatch.setattr(Solver, "_check", lambda *_: Answer.UNKNOWN)
    assert prove_safe(model("(p)", "(q)"), model("(p)")).verdict == "undecided"


def test_an_ill_typed_atom_that_an_effect_can_add_is_not_taken_for_false():
    kinds = "(:types s - t) (:predicates (p ?x - s) (r))"
    kinds += "(:action soil :parameters (?x - t) :effect (p ?x))"
    loose = "(when (and (p ?x) (forall (?y - s) (not (= ?y ?x)))) (r))"
    assert not prove_safe(
        *(model(effect, "(and)", "?x - t", kinds) for effect in ("(and)", loose))
    ).safe
    clean = kinds.replace("(p ?x))", "(not (p ?x)))")
    assert prove_safe(
        *(model(effect, "(and)", "?x - t", clean) for effect in ("(and)", loose))
    ).safe


@pytest.mark.parametrize(
    ("rule", "safe"),
    [
        ("(d ?y - t) (not (not (p ?y)))", True),
        ("(d ?x - t) (or (p ?x) (r))", False),
        ("(d ?x - t) (and (p ?x) (r))", False),
        ("(d ?x) (or (p ?x) (forall (?y - t) (not (= ?y ?x))))", False),
    ],
)
def test_derived_predicates_must_agree_since_goals_use_them(rule, safe):
    ours, theirs = (
        model("(r)", declarations=f"{UNARY} (:derived {r})") for r in (rule, "(d ?x - t) (p ?x)")
    )
    report = prove_safe(ours, theirs)
    assert report.safe == safe
    assert [found.kind for found in report.counterexamples] == ["definition"] * (not safe)


@pytest.mark.parametrize(
    ("ours", "theirs", "message"),
    [
        ("(:types s t)", "(:types s - t)", "not declared alike"),
        ("(:types s - t)", "(:types s t)", "not declared alike"),
        ("(:types s t) (:constants c - s)", "(:types s t) (:constants c - t)", "no constant 'c'"),
        ("(:types s t)", "(:types s)", "type 't'"),
    ],
)
def test_types_and_constants_must_agree(ours, theirs, message):
    learned = model("(p)", "(and)", "?x - t", f"{ours} (:predicates (p))")
    with pytest.raises(InputError, match=message):
        prove_safe(learned, model("(p)", "(and)", "?x - s", f"{theirs} (:predicates (p))"))


def test_a_constant_that_the_real_domain_lacks_matters_only_if_it_is_used():
    ours = f"{UNARY} (:constants c - t)"
    real = model("(r)", declarations=UNARY)
    assert prove_safe(model("(r)", declarations=ours), real).safe
    with pytest.raises(InputError, match="no constant 'c'"):
        prove_safe(model("(r)", "(p c)", declarations=ours), real)


def test_the_prover_gives_the_same_verdicts_in_another_process():
    weak, strong = model("(p)"), model("(p)", "(q)")
    assert prove_within(Claim.by_name(strong, weak), 60).safe
    assert prove_within(Claim.by_name(weak, strong), 60).counterexamples


@pytest.mark.parametrize(
    ("declared", "true"),
    [
        ("(:constants b c)", "(not (= b c))"),
        ("(:types t) (:constants c)", "(forall (?v - t) (not (= ?v c)))"),
    ],
)
def test_two_names_are_two_things(declared, true):
    declared += "(:predicates (p))"
    assert prove_safe(model("(p)", "(and)", "", declared), model("(p)", true, "", declared)).safe
