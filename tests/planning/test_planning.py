"""Planning with learned models."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.checkers.compaction.effects import shorten_antecedents
from consam.checkers.safety.prove_safe import prove_safe
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.planning import fast_downward
from consam.planning.anchors import anchor_guards
from consam.planning.guards import guards_of, with_guards
from consam.planning.lazy import plan_lazily
from consam.planning.planners import Attempt, Planner
from consam.planning.specialise import specialise
from consam.reference.model import Problem
from consam.reference.semantics import World
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline
from tests.support import action, applicable, model, pddl, read_task
from tests.support.programs import CONSAM, HANG, eventually, running, script
from tests.support.strategies import data_sets, fresh_examples, promised_domains, wild_domains

PLACES = "{domain} {problem} {plan}"
ROADS = "(:predicates (p ?a ?b) (road ?a ?b))"
DOORS = pddl("""
(:types door) (:predicates (open ?d - door) (broken ?d - door) (gone))
(:action shut :parameters (?d - door) :precondition (open ?d) :effect (not (open ?d)))
(:action leave :effect (gone) :precondition (and
  (forall (?d - door) (not (open ?d))) (forall (?d - door) (not (broken ?d)))))
""")


def doors(init):
    return f"(define (problem p) (:objects a b - door) (:init {init}) (:goal (gone)))"


@st.composite
def learned_models(draw):
    """Draw a learned model, with the first trajectory that it was learned from."""
    real = draw(promised_domains(Settings(2, 1)))
    runs = draw(data_sets(real, [8]))
    return learn(real.signature, runs, Settings(2, 1)).domain.completed(), runs[0]


@pytest.mark.parametrize("options", [[], ["--direct"]])
def test_a_plan_from_the_learned_file_alone_is_valid_in_the_real_domain(cli, clinic, options):
    consam.learn("clinic.pddl", "runs", n=1, output="learned.pddl")
    status, out, _ = cli("plan", "learned.pddl", "monday.pddl", "-o", "p.plan", "--json", *options)
    assert status == 0
    assert json.loads(out)["status"] == "solved"
    assert consam.trace("clinic.pddl", "monday.pddl", "p.plan").goal_reached


def test_only_the_guard_that_a_plan_broke_is_put_back():
    report = consam.plan(DOORS, doors("(open a)"))
    assert report.plan == ["(shut a)", "(leave)"]
    assert report.rounds == 2
    assert report.guards == 1


def test_unsolvable_exits_1_and_writes_no_plan(cli, tmp_path):
    status, out, _ = cli("plan", DOORS, doors("(broken a)"), "-o", tmp_path / "p.plan")
    assert status == 1
    assert out.startswith("unsolvable")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("code", "status", "outcome"),
    [
        ("sys.exit(11)", 1, "unsolvable"),
        ("sys.exit(22)", 3, "out of memory"),
        ("os.kill(os.getpid(), 9)", 3, "out of memory"),
        ("sys.exit('no licence')", 2, "failed: the planner exited with 1: no licence"),
        ("open(sys.argv[3], 'w').write('(shut b)')", 2, "failed: the planner's plan does not"),
        ("open(sys.argv[3], 'w').write('(fly)')", 2, "failed: the planner's plan is unreadable"),
        # It ignores the guard that it was given in the second round.
        ("open(sys.argv[3], 'w').write('(leave)')", 2, "failed: the planner's plan does not"),
        ("open(sys.argv[3] + '.1', 'w').write('(shut a) (leave)')", 0, "(shut a)"),
        ("while True: print('x' * 2**16)", 2, "failed: the planner wrote over 16 MiB"),
        (
            "print('Error: no axioms\\nDriver aborting'); sys.exit(7)",
            2,
            "failed: the planner exited with 7: Error",
        ),
    ],
)
def test_the_endings_of_a_planner_are_told_apart(cli, tmp_path, code, status, outcome):
    result = cli("plan", DOORS, doors("(open a)"), "--planner", script(tmp_path, code, PLACES))
    assert result[0] == status
    assert result[1].startswith(outcome)


@pytest.mark.parametrize("ending", ["", "time.sleep(300)"])
def test_the_newest_valid_plan_of_an_anytime_planner_is_taken(tmp_path, ending):
    files = {
        ".1": "(shut a) (shut b) (leave)",
        ".2": "(shut b) (shut a) (leave)",
        ".3": "(shut",
        ".log": "hi",
    }
    code = f"for end, text in {files}.items(): open(sys.argv[3] + end, 'w').write(text)\n{ending}"
    report = consam.plan(
        DOORS, doors("(open a) (open b)"), planner=script(tmp_path, code, PLACES), timeout=2
    )
    assert report.plan == ["(shut b)", "(shut a)", "(leave)"]


@pytest.mark.parametrize(
    ("declared", "parameter", "objects", "cost"),
    [
        ("(:types s t u)", "?x - (either s t)", "o - t v - u", ""),
        ("(:types s t - object u - s u - t)", "?x - t", "o - u v - s", ""),
        ("(:types größe)", "?x - größe", "o é - größe v", ""),
        (
            "(:types t) (:functions (total-cost) (toll ?x - t))",
            "?x - t",
            "o - t v",
            "(increase (total-cost) (toll ?x))",
        ),
    ],
    ids=["either", "two parents", "not ascii", "cost functions"],
)
def test_fast_downward_gets_a_task_that_it_reads(declared, parameter, objects, cost):
    text = pddl(
        f"{declared} (:predicates (p ?x))"
        f"(:action ä :parameters ({parameter}) :effect (and (p ?x) {cost}))"
    )
    reports = [
        consam.plan(text, f"(define (problem x) (:objects {objects}) (:goal (p {o})))")
        for o in "ov"
    ]
    assert reports[0].plan == ["(ä o)"]
    assert reports[1].status == "unsolvable"


def test_fast_downward_passes_on_a_killed_search_as_247(tmp_path):
    switches = pddl("""(:predicates (on ?x) (done)) (:action flip :parameters (?x) :effect (on ?x))
        (:action stop :precondition (forall (?x) (on ?x)) :effect (done))""")
    names = " ".join(f"s{i}" for i in range(40))
    (tmp_path / "domain.pddl").write_text(switches)
    (tmp_path / "problem.pddl").write_text(
        f"(define (problem p) (:domain d) (:objects {names}) (:init) (:goal (done)))"
    )
    driver = psutil.Popen(fast_downward.command("astar(blind())", 2048), cwd=tmp_path)
    assert eventually(lambda: any(child.name() == "downward" for child in driver.children()))
    driver.children()[0].kill()
    code = driver.wait(30)
    assert code == 247
    assert fast_downward.EXIT_CODES[code] == "out of memory"


def test_no_memory_limit_is_asked_for_on_macos(monkeypatch):
    assert fast_downward.memory_limit(100)[1] == "100M"
    monkeypatch.setattr(sys, "platform", "darwin")
    assert fast_downward.memory_limit(100) == []


def test_an_export_keeps_the_derived_predicates_of_its_goal(tmp_path):
    text = DOORS.replace("(:action shut", "(:derived (free) (gone)) (:action shut")
    problem = doors("").replace("(gone)", "(free)")
    consam.plan(text, problem, export=tmp_path / "special.pddl")
    assert consam.plan(tmp_path / "special.pddl", problem).plan == ["(leave)"]


def test_fast_downward_runs_out_of_memory_under_a_small_cap():
    bits = " ".join(f"b{i}" for i in range(300))
    wide = pddl("""(:predicates (p ?a ?b ?c))
        (:action a :parameters (?a ?b ?c) :precondition (not (p ?a ?b ?c)) :effect (p ?a ?b ?c))""")
    problem = f"(define (problem p) (:objects {bits}) (:init) (:goal (p b1 b2 b3)))"
    assert consam.plan(wide, problem, memory=80, direct=True).status == "out of memory"


def test_a_time_out_leaves_no_process(cli, tmp_path):
    planner = script(tmp_path, HANG, PLACES)
    status, out, _ = cli("plan", DOORS, doors(""), "--planner", planner, "--timeout", "1")
    assert status == 3
    assert out.startswith("timed out")
    assert eventually(lambda: not running(tmp_path))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_process(tmp_path, number):
    argv = [*CONSAM, "plan", DOORS, doors(""), "--planner", script(tmp_path, HANG, PLACES)]
    with subprocess.Popen(argv, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as child:
        assert eventually(lambda: len(running(tmp_path)) == 2)
        child.send_signal(number)
        assert child.wait(30) == 128 + number
    assert eventually(lambda: not running(tmp_path))


def test_export_drops_the_invariant_guard_and_keeps_the_other(tmp_path):
    consam.plan(DOORS, doors("(open a)"), export=tmp_path / "special.pddl")
    leave = (tmp_path / "special.pddl").read_text().partition("(:action leave")[2]
    assert "open" in leave
    assert "broken" not in leave


def test_trace_finds_a_plan_when_given_none(cli, clinic):
    assert cli("trace", "clinic.pddl", "monday.pddl", "-o", "t.trajectory")[:2] == (
        0,
        "4 steps; the goal is reached\n",
    )
    assert cli("trace", DOORS, doors("(broken a)"), "-o", "no.trajectory")[0] == 1
    assert not Path("no.trajectory").exists()


@fresh_examples(36)
@given(wild_domains(), st.data())
def test_leaving_guards_out_only_permits_more(full, data):
    guards = guards_of(full.actions["act"])
    kept = {guard for guard in guards if data.draw(st.booleans(), f"keep {guard}")}
    assert prove_safe(full, with_guards(full, kept)).verdict != "unsafe"


def test_a_universal_guard_is_anchored_by_what_never_changes():
    guard = "(forall (?z) (or (p ?x ?z) (p ?y ?z)))"
    full = model("(p ?x ?y)", f"(and (p ?y ?x) (road ?x ?y) {guard})", "?x ?y", ROADS)
    anchored = str(anchor_guards(full).actions["a"].precondition)
    assert anchored.endswith("(or (not (road ?x ?y)) (p ?x ?z) (p ?y ?z))))")


@fresh_examples(18)
@given(learned_models())
def test_anchored_guards_mean_the_same(learned):
    full, _ = learned
    assert prove_safe(anchor_guards(full), full).safe
    assert prove_safe(full, anchor_guards(full)).safe


@fresh_examples(9)
@given(learned_models())
def test_shorter_antecedents_mean_the_same(learned):
    full, _ = learned
    assert prove_safe(shorten_antecedents(full, Deadline(60)), full).safe


@fresh_examples(6)
@given(learned_models())
def test_a_specialised_domain_permits_the_same_calls_where_its_problem_can_go(learned):
    full, run = learned
    special, _, _ = specialise(full, Problem("p", run.objects, run.init), Deadline(60))
    world = World(full.signature, run.objects)
    for state in [run.init, *(step.after for step in walk(special, world, run.init, 10, 1))]:
        assert applicable(special, world, state) == applicable(full, world, state)


def test_unsolvable_names_what_was_never_observed(clinic):
    run = consam.trace("clinic.pddl", "monday.pddl", consam.Text("(treat p1)"))
    model = consam.learn("clinic.pddl", [(run, "monday.pddl")], n=1)
    for domain in (model, consam.compact(model, [(run, "monday.pddl")])):
        report = consam.plan(domain, "monday.pddl")
        assert report.status == "unsolvable"
        assert "never observed: admit, discharge" in str(report)


@pytest.mark.parametrize(("goal", "status"), [("(and (p) (q))", "solved"), ("(r)", "unsolvable")])
def test_a_model_with_few_states_is_searched_when_the_planner_stalls(monkeypatch, goal, status):
    monkeypatch.setattr(Planner, "solve", lambda *_: Attempt("timed out"))
    task = consam.Text(f"(define (problem t) (:domain d) (:init) (:goal {goal}))")
    task = read_task(consam.Text(action("(and (p) (when (p) (q)))")), task)
    report = plan_lazily(*task, Planner(), 60)
    assert report.status == status
    assert len(report.calls) == (2 if status == "solved" else 0)


@pytest.mark.parametrize(
    ("precondition", "named", "remedy"),
    [
        ("(forall (?v - t) (or (p ?v) (not (s ?v))))", "(s o) is true", "--universal a="),
        ("(or (p ?x) (q))", "(or (p ?x) (q))", "--antecedents a="),
        ("(and (s ?x) (not (r)))", "(not (r))", "Record a step of a"),
        ("(and (s ?x) (q))", "(q) is false", "Record a step of a"),
        ("(forall (?v - t) (= ?v ?x))", "further object of type t", "--uniform"),
    ],
)
def test_a_task_with_no_plan_names_the_one_condition_in_the_way(precondition, named, remedy):
    declarations = "(:types t) (:predicates (p ?a - t) (s ?a - t) (q) (r) (done))"
    model = action("(done)", precondition, "?x - t", declarations)
    task = "(define (problem x) (:domain d) (:objects o z - t) (:init (s o) (r)) (:goal {}))"
    (sentence,) = consam.plan(model, task.format("(done)")).as_json()["blocked_by"]
    assert named in sentence
    assert remedy in sentence
    assert "Step 1" in sentence


def test_a_goal_that_no_effect_achieves_is_named():
    task = "(define (problem x) (:domain d) (:init) (:goal (and (p) (q))))"
    (sentence,) = consam.plan(action("(p)"), task).blocked_by
    assert "do not achieve (q)" in sentence
