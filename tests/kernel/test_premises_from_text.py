"""A good verdict prints the premises that its proof needs, and they can be met."""

import json

import pytest

import consam
from tests.support import action, pddl

SPARE = "(:types key) {} (:predicates (lost ?k - key) (open) (inside))"
TUBS = "(:predicates (joined ?x ?y) (done)) (:functions (water ?x) (depth ?x ?y))"
DIFFERENT = "(not (= ?x ?y))"
EMPTY_BOTH = "(and (assign (water ?x) 0) (assign (water ?y) 0))"
MEETING = "never applies a where two of its updates meet on one fluent"
SHIELDED = "never applies a where it reads an undefined value behind a guard"


def problem(objects="", init="", goal="(and)"):
    return f"(define (problem x) (:objects {objects}) (:init {init}) (:goal {goal}))"


def tubs(effect, precondition="(and)"):
    return action(effect, precondition, "?x ?y", TUBS)


def shallow(limit):
    return tubs("(done)", f"(forall (?z) (imply (joined ?x ?z) (< (depth ?x ?z) {limit})))")


def test_a_condition_that_a_given_invariant_needs_is_not_waived():
    some_key = "(exists (?k - key) (not (lost ?k)))"
    model = action("(inside)", some_key, "", SPARE.format("(:constants spare - key)"))
    real = action("(inside)", "(open)", "", SPARE.format(""))
    report = consam.verify(model, real, given="(forall (?k - key) (or (lost ?k) (open)))")
    assert report.conditions == (
        "every problem declares spare - key, a constant of the model only",
    )


def test_invariants_that_only_irrational_values_meet_are_refused():
    model, real = (
        action("(p)", p, "", "(:predicates (p)) (:functions (f))") for p in ("(and)", "(> (f) 0)")
    )
    with pytest.raises(consam.InputError, match="only irrational values"):
        consam.verify(model, real, given="(and (> (f) 0) (= (* (f) (f)) 3))")


def test_no_direction_is_safe_on_a_problem_that_the_model_cannot_read():
    model = action("(p)", "(q)", declarations="(:predicates (p) (q))")
    with pytest.raises(consam.InputError, match="the model cannot read this problem"):
        consam.compare(model, action("(p)"), problem=problem(init="(r)"), exact=True)


def test_a_justified_model_passes_with_a_condition_only_if_that_is_accepted():
    words, all_shut = "(:predicates (shut ?x) (gone))", "(forall (?x) (shut ?x))"
    model = action("(gone)", f"(and (not (gone)) {all_shut})", "", words)
    real = action("(gone)", all_shut, "", f"(:constants hatch) {words}")
    shut = "(shut lid) (shut hatch)"
    runs = [(f"((:init {shut}) (operator: (a)) (:state {shut} (gone)))", problem("lid", shut))]
    with pytest.raises(AssertionError, match="only if\n  - every problem declares hatch"):
        consam.assert_justified(model, runs, n=0, domain=real)
    consam.assert_justified(model, runs, n=0, domain=real, accept_conditions=True)
    assert str(consam.audit(model, runs, n=0, domain=real)).endswith("on the condition above")


def test_invariants_from_partial_states_do_not_contradict_each_other():
    model = pddl("""(:predicates (wet) (ripe))
        (:action grow :precondition (and (wet) (not (ripe))) :effect (ripe))
        (:action wilt :precondition (and (not (wet)) (ripe)) :effect (not (ripe)))""")
    run = "((:init (not (ripe))) (operator: (grow)) (:state (ripe)))"
    short = consam.compact(model, [run], partial=True)
    assert consam.verify(short, model, given=short.invariants, problem=problem(init="(wet)"))
    assert consam.trace(short, problem(init="(wet)", goal="(ripe)"), "(grow)").goal_reached


@pytest.mark.parametrize(
    ("model", "real", "condition"),
    [
        (tubs(EMPTY_BOTH), tubs(EMPTY_BOTH, DIFFERENT), MEETING),
        (
            tubs("(and (assign (water ?x) 1) (assign (water ?y) 2))"),
            tubs("(and (assign (water ?y) 2) (when (not (= ?x ?y)) (assign (water ?x) 1)))"),
            MEETING,
        ),
        (
            tubs("(and (assign (water ?y) 2) (assign (water ?x) 1))"),
            tubs("(and (assign (water ?y) 2) (when (not (= ?x ?y)) (assign (water ?x) 1)))"),
            MEETING,
        ),
        (
            tubs("(done)", "(or (joined ?x ?y) (> (water ?x) 0))"),
            tubs("(done)", "(or (> (water ?x) 0) (and (joined ?x ?y) (<= (water ?x) 0)))"),
            SHIELDED,
        ),
        (
            tubs("(when (and (joined ?x ?y) (> (water ?x) 0)) (done))"),
            tubs("(when (> (water ?x) 0) (when (joined ?x ?y) (done)))", "(= (* 0 (water ?x)) 0)"),
            SHIELDED,
        ),
        (
            tubs("(when (> (water ?x) 0) (done))"),
            tubs("(when (> (water ?x) 0) (done))", "(= (* 0 (water ?x)) 0)"),
            "in the condition of an effect",
        ),
    ],
)
def test_a_verdict_that_holds_only_for_strict_planners_says_so(model, real, condition):
    (listed,) = consam.verify(model, real).conditions
    assert condition in listed
    with pytest.raises(AssertionError, match=condition):
        consam.assert_safe(model, real)


@pytest.mark.parametrize(
    ("model", "real"),
    [
        (tubs(EMPTY_BOTH), tubs(EMPTY_BOTH)),
        (tubs(EMPTY_BOTH, DIFFERENT), tubs(EMPTY_BOTH)),
        (shallow(3), shallow(4)),
        (tubs("(when (> (water ?x) 0) (done))", DIFFERENT), tubs("(when (< 0 (water ?x)) (done))")),
        (tubs("(increase (water ?x) 1)", "(> (water ?y) 1)"), tubs("(increase (water ?x) 1)")),
    ],
)
def test_an_ordinary_numeric_model_gets_no_condition(model, real):
    consam.assert_safe(model, real)


@pytest.mark.parametrize(("depth", "conditions"), [(7, 1), (1, 0)])
def test_a_problem_needs_the_condition_only_if_a_lenient_planner_goes_wrong(depth, conditions):
    task = problem("u v", f"(joined u v) (= (depth u v) {depth})")
    report = consam.verify(shallow(9), shallow(3), problem=task)
    assert report.verdict == "safe"
    assert len(report.conditions) == conditions


def test_a_verdict_from_a_state_in_which_nothing_applies_says_why():
    model, real = (tubs("(done)", f"(and (joined ?x ?y) (> (water ?x) {n}))") for n in (0, 1))
    report = str(consam.verify(model, real, problem=problem("u v", "(joined v u)")))
    assert "No action of the model applies in the initial state" in report
    assert "(a v u): (water v) has no value" in report


@pytest.mark.parametrize(
    ("domain", "causes"),
    [
        (tubs(EMPTY_BOTH), ["an assignment and another update meet on (water object1)"]),
        (tubs(EMPTY_BOTH, DIFFERENT), []),
        (shallow(3), ["(depth object1 object1) has no value"]),
    ],
)
def test_check_warns_of_an_action_that_planners_apply_more_often(domain, causes):
    warnings = [w.cause for w in consam.check(domain).warnings if "some planners" in w.cause]
    assert [warning.split(" where ")[1].split(", though")[0] for warning in warnings] == causes


FILLING = tubs("(increase (water ?x) 1)")
COMMANDS = {
    "verify": lambda task: ("verify", FILLING, FILLING, "--problem", task),
    "compare": lambda task: ("compare", FILLING, FILLING, "--problem", task),
    "trace": lambda task: ("trace", FILLING, task, "--walk", 1),
    "check": lambda task: ("check", FILLING, task),
}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("init", "cause"),
    [
        ("(= (watre u) 1)", "did you mean 'water'? (water u) has no value"),
        ("(= (water u) 1) (= (joined u u) true)", "'joined' is a predicate, and takes no value"),
    ],
)
def test_a_value_that_was_meant_for_something_else_is_refused(cli, command, init, cause):
    status, out, err = cli(*COMMANDS[command](problem("u", init)))
    assert status == 2
    assert cause in out + err


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("stray", ["(= (watre u) 1)", "(= (fuel-used) 0)"])
def test_a_harmless_value_of_an_undeclared_function_is_a_warning(cli, command, stray):
    status, out, _ = cli(*COMMANDS[command](problem("u", f"(= (water u) 1) {stray}")), "--json")
    (warning,) = (w for w in json.loads(out)["warnings"] if "unknown function" in w["cause"])
    assert status == 0
    assert "its values are passed over" in warning["cause"]


def test_no_test_for_a_value_reaches_a_report():
    lowering = tubs("(decrease (water ?x) 1)")
    report = consam.verify(lowering, lowering, given="(forall (?z) (> (/ 1 (water ?z)) 0))")
    (found,) = report.as_json()["actions"]
    assert found["counterexample"]["invariant"] == "(forall (?z - object) (> (/ 1 (water ?z)) 0))"
