"""When `plan` has no plan, it says why, and asks for nothing that the data already have."""

import pytest

import consam
from consam import Text
from consam.planning import command
from consam.planning.advice import what_a_step_must_show
from consam.planning.planners import Attempt, Planner
from consam.system.deadline import Deadline
from tests.support import action, pddl
from tests.support.programs import script

MILL = pddl("""
(:types sack cat) (:predicates (full ?s - sack) (dry ?s - sack) (fed ?c - cat) (ground))
(:action grind
 :precondition (and (forall (?c - cat) (fed ?c)) (forall (?s - sack) (dry ?s)))
 :effect (and (ground) (forall (?s - sack) (not (full ?s)))))
""")
HARVEST = "(define (problem h) (:objects s - sack c - cat) (:init) (:goal (ground)))"

STALLS_ON_A_GUARD = (
    "if 'fed ?c))' in open(sys.argv[1]).read(): {}\nopen(sys.argv[3], 'w').write('(grind)')"
)


def task(goal):
    return f"(define (problem x) (:domain d) (:init) (:goal {goal}))"


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize(("code", "status"), [(23, "timed out"), (22, "out of memory")])
def test_a_stopped_search_names_its_guards_and_the_promise_that_removes_them(
    tmp_path, direct, code, status
):
    stalling = STALLS_ON_A_GUARD.format(f"sys.exit({code})")
    planner = script(tmp_path, stalling, "{domain} {problem} {plan}")
    report = consam.plan(MILL, HARVEST, planner=planner, direct=direct)
    guards, quantifiers, antecedents = report.as_json()["slowed_by"]
    assert report.status == status
    assert "2 guards of grind, such as (fed ?c)" in guards
    assert "-k 0 --universal grind=sack. That removes 1 of these" in quantifiers
    assert "--antecedents grind=" in antecedents
    assert guards in str(report)


def test_a_search_that_is_stopped_with_no_guard_blames_none(tmp_path):
    planner = script(tmp_path, "sys.exit(23)", "{domain} {problem} {plan}")
    (sentence,) = consam.plan(MILL, HARVEST, planner=planner).slowed_by
    assert "given no guard" in sentence


def test_an_explanation_that_is_cut_short_says_so(monkeypatch):
    answers = iter([Attempt("unsolvable"), Attempt("timed out")])
    monkeypatch.setattr(Planner, "solve", lambda *_: next(answers))
    request = command.Request(Text(MILL), Text(HARVEST), None, None, True, 4096, None, None)
    *_, (report, _) = command._planning(request, Deadline(60))
    assert "2 guards of grind" in report.blocked_by[0]
    assert "was cut short: the planner used up the 20 s" in str(report)


def test_an_action_that_is_permitted_nowhere_is_named_and_no_step_is_asked_for():
    (sentence,) = consam.plan(action("(p)", "(not (and))"), task("(p)")).blocked_by
    assert "permits a in no state" in sentence
    assert "Record" not in sentence


def test_no_step_is_asked_for_where_the_model_has_the_effect():
    (sentence,) = consam.plan(action("(when (q) (p))"), task("(p)")).blocked_by
    assert "--antecedents a=" in sentence
    assert "Record" not in sentence


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, ""),
        ({"partial": True}, ", with every atom observed before and after it"),
        ({"silent_failures": True}, ", marked as a success if it changes nothing"),
    ],
)
def test_a_step_that_is_asked_for_must_show_what_the_data_may_hide(options, words):
    run = Text("((:init) (operator: (a)) (:state (p)))")
    learned = consam.learn(action("(p)"), run, n=0, **options)
    assert what_a_step_must_show(learned.pddl) == words
