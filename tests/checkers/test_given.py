"""With `--given`, safe means Equation 1 where the invariants hold, and that they last."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

import consam
from consam import InputError, Text
from tests.support import pddl

ROADS = """(:types town) (:constants capital - town)
(:predicates (at ?t - town) (road ?a ?b - town))
(:action go :parameters (?a ?b - town) :precondition (and (at ?a) (road ?a ?b) EXTRA)
  :effect (and (not (at ?a)) (at ?b)))"""
MODEL, REAL = (pddl(ROADS.replace("EXTRA", extra)) for extra in ("", "(not (= ?a ?b))"))
NO_LOOPS = Text(
    "; no road leads from a town to itself\n(forall (?t - town) (not (road ?t ?t)))", "g"
)
FROZEN = Path(__file__).parent / "stored" / "invariants-format-1.pddl"


def problem(roads):
    return f"(define (problem p) (:objects x y - town) (:init (at x) {roads}) (:goal (at y)))"


def test_an_invariant_rules_out_a_counterexample():
    assert not consam.verify(MODEL, REAL)
    assert not consam.compare(MODEL, REAL)
    report = consam.verify(MODEL, REAL, given=NO_LOOPS)
    assert "1 given invariant" in str(report)
    assert report
    assert consam.compare(MODEL, REAL, given=NO_LOOPS)


def test_a_comment_in_a_model_never_weakens_a_proof():
    assert not consam.verify(f"; invariant: {NO_LOOPS.content.splitlines()[1]}\n{MODEL}", REAL)


def test_an_invariant_that_the_model_breaks_is_refuted():
    given = Text(f"{NO_LOOPS.content} (not (at capital))")
    (found,) = consam.verify(MODEL, REAL, given=given).counterexamples
    assert found.kind == "invariant"
    assert found.call.args[1] == "capital"


def test_from_a_problem_no_proof_rests_on_an_invariant_that_breaks():
    model = pddl("(:predicates (p) (q)) (:action a :effect (p)) (:action b :effect (q))")
    real = model.replace(":effect (q)", ":precondition (not (p)) :effect (q)")
    report = consam.verify(
        model, real, given="(not (p))", problem="(define (problem x) (:goal (q)))"
    )
    assert [call.action for call in report.plan] == ["a", "b"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("(at capital)\n(not (at capital))", r"no state meets the formulas on lines 1, 2"),
        (
            "(forall (?a - town) (and (not (road ?a ?a)) (exists (?b - town) (road ?a ?b))))"
            "(forall (?a ?b ?c - town) (imply (and (road ?a ?b) (road ?b ?c)) (road ?a ?c)))",
            "no state",
        ),
        ("(at ?t)", "unknown variable"),
        ("; consam invariants, format 2\n(at capital)", "reads invariants format 1, not 2"),
    ],
    ids=["contradiction", "only infinite states", "open", "later format"],
)
def test_bad_invariants_never_give_safe(given, cause):
    with suppress(InputError):
        assert not consam.verify(MODEL, REAL, given=Text(given), timeout=2)
    if "?c" not in given:
        with pytest.raises(InputError, match=cause):
            consam.verify(MODEL, REAL, given=Text(given))


def test_invariants_that_need_several_objects_are_possible():
    crowd = (
        "(exists (?a ?b - town) (and (not (= ?a ?b)) (not (= ?a capital)) (not (= ?b capital))))"
    )
    assert consam.verify(REAL, REAL, given=crowd)


def test_an_initial_state_that_breaks_one_is_refused_by_name():
    good, bad = problem("(road x y)"), problem("(road x y) (road y y)")
    assert consam.plan(MODEL, good, given=NO_LOOPS)
    assert not consam.check(MODEL, good, given=NO_LOOPS).faults
    for call in (
        partial(consam.plan, MODEL, bad),
        partial(consam.verify, MODEL, REAL, problem=bad),
    ):
        with pytest.raises(InputError, match=r"invariant at g:2, .* with \?t = y"):
            call(given=NO_LOOPS)
    assert "?t = y" in consam.check(MODEL, bad, given=NO_LOOPS).faults[0].cause


def test_a_plan_that_leaves_the_invariants_is_refused():
    with pytest.raises(InputError, match="step 1 of the plan found"):
        consam.plan(MODEL, problem("(road x capital) (road capital y)"), given="(not (at capital))")


def test_an_audit_may_rest_on_invariants():
    lamp = pddl("(:predicates (on) (broken)) (:action a :effect (on))")
    run = "((:init) (operator: (a)) (:state (on)) (operator: (a)) (:state (on)))"
    assert not consam.audit(lamp, run, n=0, k=0)
    assert "1 given invariant" in str(consam.audit(lamp, run, n=0, k=0, given="(not (broken))"))


def test_a_file_of_format_1_opens_whole():
    assert consam.verify(MODEL, REAL, given=FROZEN).given == 2
    assert consam.verify(MODEL, REAL, given=FROZEN)
