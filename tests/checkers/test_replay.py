"""`audit --replay`: does the model match the logs, with no promise?"""

import json

import pytest

import consam
from tests.support import action, pddl

LIFT = pddl("""(:predicates (at ?f) (open) (lit ?f) (full))
(:action go :parameters (?a ?b) :precondition (and (at ?a) (not (open)))
 :effect (and (not (at ?a)) (at ?b) (when (full) (lit ?b))))
(:action stop :parameters () :effect (open))""")
FLOORS = "(define (problem p) (:domain d) (:objects x y) (:init (at x)) (:goal (and)))"
FAILED = "(:transition_status (failure))"
RIDE = f"""((:init (at x))
(operator: (go x y)) (:state (at y))
(operator: (go x y)) {FAILED} (:state (at y))
(operator: (go y x)) (:state (at x)))"""


def replay(model, log, problem=FLOORS, **options):
    return consam.audit(model, [(log, problem)], replay=True, **options)


def causes(report, kind):
    groups = report.as_json()[kind]["groups"]
    return [(group["action"], group["cause"], group["steps"]) for group in groups]


def test_the_domain_that_wrote_the_log_is_consistent_and_the_last_line_claims_no_safety():
    report = replay(LIFT, RIDE)
    assert report.verdict == "consistent"
    assert report.steps == 3
    assert "no proof of safety" in str(report).splitlines()[-1]


def test_what_the_logs_never_tested_is_listed():
    assert replay(LIFT, RIDE).as_json()["untested"] == {
        "actions": ["stop"],
        "effects": [{"action": "go", "effect": "(when (full) (lit ?b))"}],
    }


@pytest.mark.parametrize(
    ("old", "new", "kind", "cause", "steps"),
    [
        ("(not (at ?a))", "", "wrong", "the logs delete (at ?a), and the model does not", 2),
        (
            "(when (full) (lit ?b))",
            "(lit ?b)",
            "wrong",
            "the model adds (lit ?b), and the logs do not",
            2,
        ),
        ("(and (at ?a) ", "(and ", "wrong", "the call failed, and the model permits it", 1),
        ("(not (open))", "(open)", "forbidden", "the model requires (open)", 2),
        (":action go", ":action move", "forbidden", "the model has no such action", 2),
    ],
)
def test_mismatches_are_grouped_by_kind_action_and_cause(old, new, kind, cause, steps):
    report = replay(LIFT.replace(old, new), RIDE)
    other_kind = "wrong" if kind == "forbidden" else "forbidden"
    assert report.verdict == "contradicted"
    assert causes(report, kind) == [("go", cause, steps)]
    assert causes(report, other_kind) == []


def test_a_group_counts_every_step_and_keeps_three():
    log = "((:init (at x))" + " (operator: (stop)) (:state (at x) (open))" * 9 + ")"
    (group,) = replay(LIFT.replace(":effect (open)", ":precondition (full)"), log).groups
    assert group.steps == 9
    assert len(group.examples) == 3


def test_the_assertion_shows_the_report():
    consam.assert_replays(LIFT, [(RIDE, FLOORS)])
    with pytest.raises(
        AssertionError, match=r"(?s)FORBIDDEN STEPS.*:2: \(go x y\): \(open\) is false"
    ):
        consam.assert_replays(LIFT.replace("(not (open))", "(open)"), [(RIDE, FLOORS)])


def test_logs_with_no_step_do_not_pass():
    assert replay(LIFT, "((:init (at x)))").verdict == "undecided"


def test_a_run_that_is_out_of_time_does_not_pass():
    report = replay(LIFT, RIDE, timeout=1e-9)
    assert report.verdict == "undecided"
    assert report.stopped == "the time limit passed"


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (
            (),
            2,
            "give -n N, to ask whether the data justify the model under a promise; or --replay",
        ),
        (("--replay", "-n", "1", "--reachable"), 2, "leave out -n, --reachable"),
        (("-n", "1", "--tolerance", "0.1"), 2, "--tolerance goes only with --replay"),
        (("--replay",), 0, "CONSISTENT with 3 logged steps"),
    ],
)
def test_the_command_wants_a_promise_or_replay(cli, options, status, words):
    found, out, err = cli("audit", LIFT, RIDE, *options)
    assert found == status
    assert words in out + err


def test_the_command_exits_1_and_gives_json(cli):
    status, out, _ = cli("audit", LIFT.replace("(at ?b)", ""), RIDE, "--replay", "--json")
    assert status == 1
    assert json.loads(out)["wrong"]["steps"] == 2


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    ("mark", "silent", "model", "verdict"),
    [
        ("", False, action("(p)", "(r)"), "contradicted"),
        ("", True, action("(p)", "(r)"), "consistent"),
        ("(:transition_status (unknown))", False, action("(p)", "(r)"), "consistent"),
        ("", True, action("(p)", "(q)"), "contradicted"),
    ],
)
def test_a_step_in_doubt_may_be_forbidden_but_not_mispredicted(
    mark, silent, model, verdict, partial
):
    state = "(not (p)) (q) (not (r))"
    log = f"((:init {state}) (operator: (a)) {mark} (:state {state}))"
    assert replay(model, log, None, silent_failures=silent, partial=partial).verdict == verdict


@pytest.mark.parametrize("partial", [False, True])
def test_an_unlisted_object_may_explain_a_failure(partial):
    model = action("(q)", "(forall (?x) (p ?x))", declarations="(:predicates (p ?x) (q))")
    log = f"((:init (p x)) (operator: (a)) {FAILED} (:state (p x)))"
    alone = "(define (problem p) (:domain d) (:objects x) (:init (p x)) (:goal (and)))"
    assert replay(model, log, None, partial=partial).verdict == "undecided"
    assert replay(model, log, alone, partial=partial).verdict == "contradicted"


@pytest.mark.parametrize(
    ("model", "states", "verdict"),
    [
        (action("(p)", "(q)"), ["", "", "(p)"], "consistent"),
        (action("(p)", "(q)"), ["", "", "(not (q))"], "contradicted"),
        (action("(p)", "(not (p))"), ["", "", ""], "contradicted"),
        (action("(p)"), ["(r)", "", "(not (r))"], "contradicted"),
        (action("(when (q) (p))"), ["(not (p))", "(p)", "(q)"], "consistent"),
        (action("(when (q) (p))"), ["(not (p))", "(p)", "(not (q))"], "contradicted"),
    ],
)
def test_partial_states_must_fit_together_along_the_trajectory(model, states, verdict):
    log = "((:init {}) (operator: (a)) (:state {}) (operator: (a)) (:state {}))".format(*states)
    assert replay(model, log, None, partial=True).verdict == verdict


METER = pddl("""(:predicates (on)) (:functions (charge) (used) (total-cost))
(:action run :parameters () :precondition (>= (charge) 1)
 :effect (and (decrease (charge) 1) (increase (used) 1) (increase (total-cost) 1)))""")


def metered(before, after, mark=""):
    first, second = f"(= (charge) {before}) (= (used) 0)", f"(= (charge) {after})"
    second += " (= (used) 0)" if mark else " (= (used) 1)"
    return f"((:init {first}) (operator: (run)) {mark} (:state {second}))"


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    ("log", "tolerance", "verdict"),
    [
        (metered(3, 2), 0, "consistent"),
        (metered(3, 2.1), 0, "contradicted"),
        (metered(3, 2.1), 0.1, "consistent"),
        (metered(3, 1.89), 0.1, "contradicted"),
        (metered(0.95, -0.05), 0, "contradicted"),
        (metered(0.95, -0.05), 0.1, "consistent"),
        (metered(1.05, 1.05, FAILED), 0, "contradicted"),
        (metered(1.05, 1.05, FAILED), 0.1, "consistent"),
        (metered(1.2, 1.2, FAILED), 0.1, "contradicted"),
    ],
)
def test_numbers_may_be_off_by_just_the_tolerance(log, tolerance, verdict, partial):
    assert replay(METER, log, None, tolerance=tolerance, partial=partial).verdict == verdict


@pytest.mark.parametrize(
    ("last", "tolerance", "verdict"),
    [
        (1, 0, "consistent"),
        (1.2, 0, "contradicted"),
        (1.2, 0.1, "consistent"),
        (1.3, 0.1, "contradicted"),
    ],
)
def test_a_value_is_carried_past_a_state_that_leaves_it_out(last, tolerance, verdict):
    steps = f"(operator: (run)) (:state) (operator: (run)) (:state (= (charge) {last}))"
    log = f"((:init (= (charge) 3)) {steps})"
    assert replay(METER, log, None, tolerance=tolerance, partial=True).verdict == verdict


def test_a_fluent_that_the_logs_lack_is_named_and_can_be_ignored():
    log = "((:init (= (charge) 3)) (operator: (run)) (:state (= (charge) 2)))"
    assert "(used) has no value" in str(replay(METER, log, None))
    assert replay(METER, log, None, ignore_fluents="used").verdict == "consistent"
    with pytest.raises(consam.InputError, match="run reads 'charge'"):
        replay(METER, log, None, ignore_fluents="charge")
