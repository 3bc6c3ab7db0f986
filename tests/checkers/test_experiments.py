"""`audit --reachable`: a refusal is an experiment, and running those settles every doubt."""

import json
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

import consam
from consam._api.demo import EXAMPLES
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.trajectories import format_trajectory
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.logic import TRUE
from consam.reference.model import Call, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.plans import run_plan
from tests.support import action, pddl, read_task
from tests.support.strategies import data_sets, fresh_examples, promised_domains

TOWER = pddl("""(:predicates (at ?f) (above ?f ?g))
(:action climb :parameters (?f ?g) :precondition (and (at ?f) (above ?g ?f))
  :effect (and (at ?g) (not (at ?f))))""")
STAIRS = "(above b a) (above c b)"
CLIMB = f"((:init (at a) {STAIRS}) (operator: (climb a b)) (:state (at b) {STAIRS}))"


def test_a_doubt_about_a_state_that_never_occurs_does_not_count(cli):
    status, out, _ = cli("audit", TOWER, CLIMB, "-n", "0", "-k", "0", "--reachable", "--json")
    report = json.loads(out)
    assert status == 0
    assert report["verdict"] == "justified"
    assert report["all_states"] == "unjustified"


def test_a_refusal_is_a_shortest_plan_that_is_safe_up_to_its_last_step(tmp_path):
    report = consam.audit(TOWER, CLIMB, n=0, reachable=True, counterexample=tmp_path)
    assert [str(call) for call in report.reachable.report.plan] == ["(climb a b)", "(climb b c)"]
    witness = tmp_path / "climb.pddl", tmp_path / "climb.plan"
    assert not report
    assert consam.trace(TOWER, *witness).goal_reached
    (fault,) = consam.check(tmp_path / "climb.rival.pddl", witness).faults
    assert fault.cause.startswith("step 2")


def test_an_observed_step_that_the_model_gets_wrong_refutes_it():
    run = "((:init (q)) (operator: (a)) (:state (q) (r)))"
    report = consam.audit(action("(p)"), run, n=0, k=0, reachable=True)
    assert report.verdict == "unjustified"
    assert report.observed.steps == 1
    assert len(report.observed.wrong) == 1


@fresh_examples(27)
@given(promised_domains(Settings(1, 1)), st.data())
def test_the_verdict_agrees_with_enumeration(real, data):
    (run,) = data.draw(data_sets(real, [1]), "trajectory")
    if len(World(real.signature, run.objects).atoms()) <= 10:
        task = format_problem(Problem("p", run.objects, run.init), real.signature)
        texts = [(format_trajectory(run), task)]
        report = consam.audit(format_domain(real), texts, n=1, reachable=True)
        learned = learn(real.signature, [run], Settings(1, 1)).domain
        whole = permits_every_reachable_step(learned, real, run)
        assert report.verdict == ("justified" if whole else "unjustified")


def permits_every_reachable_step(model, real, start):
    world, states = World(real.signature, start.objects), [start.init]
    calls = [Call(n, args) for n, a in real.actions.items() for args in world.tuples(a.parameters)]
    for state in states:
        for call in calls:
            after = world.outcome(real, call, state)
            if after is not None:
                if world.outcome(model, call, state) != after:
                    return False
                if after not in states:
                    states.append(after)
    return True


def run_the_experiments(model, real, task):
    world, runs = World(real.signature, task.objects), [Trajectory(task.objects, task.init, ())]
    while True:
        data = [(format_trajectory(run), format_problem(task, real.signature)) for run in runs]
        report = consam.audit(format_domain(model), data, n=1, reachable=True)
        if report.observed.wrong or report.verdict != "unjustified":
            return "contradicted" if report.observed.wrong else report.verdict, runs
        plan = report.reachable.report.plan
        runs.append(replace(runs[0], steps=tuple(run_plan(world, real, plan, task.init))))
        assert len(runs[-1].steps) >= len(plan) - 1
        if len(runs[-1].steps) < len(plan):
            return "contradicted", runs


def test_the_loop_justifies_the_real_domain_and_contradicts_a_faulty_one():
    ward = "(:objects a b - patient w - ward) (:init (has-flu a) (has-flu b) (rare-blood b))"
    real, task = read_task(
        EXAMPLES / "clinic.pddl", consam.Text(f"(define (problem p) {ward} (:goal (and)))")
    )
    end, runs = run_the_experiments(real, real, task)
    last, before = (learn(real.signature, r, Settings(1)).domain for r in (runs, runs[:-1]))
    assert end == "justified"
    assert permits_every_reachable_step(last, real, runs[0])
    assert not permits_every_reachable_step(before, real, runs[0])
    treat = real.actions["treat"]
    for faulty in (replace(treat, precondition=TRUE), replace(treat, effects=treat.effects[:-1])):
        model = replace(real, actions={**real.actions, "treat": faulty})
        assert run_the_experiments(model, real, task)[0] == "contradicted"
