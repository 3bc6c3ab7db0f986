"""Audits: a justified model is safe for the real domain, and a refused one has a rival."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pddl.parser.domain import DomainParser

import consam
from consam.checkers.assumptions.analysis import analyse_domain
from consam.checkers.safety.counterexample import replay
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.semantics import World
from consam.simulation.replay import replay_steps
from tests.support import action, audit_model, each_language, model, observe
from tests.support.strategies import data_sets, fresh_examples, mutants, promised_domains


@each_language
@fresh_examples(9)
@given(data=st.data())
def test_a_model_is_justified_and_safe_or_a_rival_refutes_it(settings, features, data):
    real = data.draw(promised_domains(settings, **features), "real domain")
    runs = data.draw(data_sets(real, [2, 8, 25]), "trajectories")
    reference = learn(real.signature, runs, settings).domain
    assert audit_model(reference, runs, settings).justified

    suspect = data.draw(mutants(real) | mutants(reference), "audited model")
    report = audit_model(suspect, runs, settings)
    assert bool(report.rivals) == (report.verdict == "unjustified")
    assert not report.justified or prove_safe(suspect, real).safe
    for found in (a.counterexample for a in report.actions if a.counterexample):
        rival = read_domain(consam.Text(format_domain(report.rivals[found.call.action])))
        assert replay_steps(rival, runs).exact
        assert replay(World(real.signature, found.objects), suspect, rival, found.state, found.call)


def test_the_real_domain_itself_is_not_justified_by_too_little_data():
    real = model("(when (q) (p))")
    report = audit_model(real, observe(real, "q r", ""), Settings(1, 0))
    rival = analyse_domain(report.rivals["a"])
    assert report.verdict == "unjustified"
    assert rival.guaranteed
    assert rival.n <= 1
    assert audit_model(
        real, observe(real, "q r", "", "q", "p r", "r", "p q"), Settings(1, 0)
    ).justified


def test_the_witness_files_are_ordinary_pddl(cli, clinic):
    argv = "audit", "clinic-guess.pddl", "runs", "-n", "1", "--counterexample", "why"
    status, out, _ = cli(*argv)
    assert status == 1
    assert "treat: NOT JUSTIFIED" in out
    assert "gets wrong" in out
    witness = "why/treat.pddl", "why/treat.plan"
    assert consam.trace("clinic-guess.pddl", *witness).goal_reached
    with pytest.raises(consam.InputError, match="not applicable"):
        consam.trace("why/treat.rival.pddl", *witness)
    assert DomainParser()(Path("why/treat.rival.pddl").read_text()).actions


def test_a_rival_that_forbids_an_unobserved_action_loads_in_other_tools(tmp_path):
    text = action("(p)")[:-1] + "(:action b :effect (q)))"
    run = "((:init) (operator: (a)) (:state (p)))"
    consam.audit(text, run, n=0, k=0, counterexample=tmp_path)
    rival, problem = tmp_path / "b.rival.pddl", "(define (problem p) (:init) (:goal (q)))"
    assert len(DomainParser()(rival.read_text()).actions) == 2
    assert consam.plan(rival, problem, direct=True).status == "unsolvable"


def test_a_learned_model_is_justified_with_its_assumptions_stated(cli, clinic):
    narrow = "-k", "0", "--universal", "discharge=patient"
    cli("learn", "clinic.pddl", "runs", "-n", "1", *narrow, "-o", "learned.pddl")
    status, out, _ = cli("audit", "learned.pddl", "runs", "-n", "1", *narrow)
    assert status == 0
    assert "discharge quantifies only over: patient" in out
    assert cli("audit", "learned.pddl", "runs", "-n", "1")[0] == 1


def test_forbidden_steps_are_reported_and_refute_nothing(cli):
    run = "((:init) (operator: (a)) (:state (p)))"
    status, out, _ = cli("audit", action("(p)", "(or)"), run, "-n", "0", "--json")
    assert status == 0
    assert len(json.loads(out)["forbidden_steps"]) == 1


@pytest.mark.parametrize(("precondition", "contradicted"), [("(q)", False), ("(and)", True)])
def test_a_failed_step_contradicts_just_a_model_that_permits_it(precondition, contradicted):
    failed = "((:init) (operator: (a)) (:transition_status (failure)) (:state))"
    runs = [failed, "((:init (q)) (operator: (a)) (:state (p) (q)))"]
    assert bool(consam.audit(action("(p)", precondition), runs, n=0).observed.wrong) == contradicted


def test_a_rival_that_goes_past_the_promise_says_so():
    real = model("(and (r) (when (r) (p)) (when (not (r)) (not (p))))", "(not (q))")
    report = audit_model(real, observe(real, "", "p", "r"), Settings(1, 0))
    assert report.as_json()["actions"][0]["rival_past_promise"]
    assert analyse_domain(report.rivals["a"]).n == 2
    assert "goes past the promise" in str(report)
    plain = audit_model(real, observe(real, "r"), Settings(1, 0))
    assert plain.rivals
    assert not plain.past_promise
    assert "past the promise" not in str(plain)


def test_contradictions_come_before_doubts_and_say_what_was_predicted_and_seen():
    second = "(:action b :parameters () :effect (r))"
    suspect = action("(q)").replace("(:action a", f"{second}\n(:action a")
    data = "((:init (p)) (operator: (b)) (:state (p) (r)) (operator: (a)) (:state (r) (q)))"
    lines = str(consam.audit(suspect, data, n=0)).splitlines()
    assert lines[0].startswith("CONTRADICTED")
    assert lines[1].endswith("(a) is predicted to give (p), but gave (not (p))")
    assert lines[2].startswith("a: NOT JUSTIFIED")
    assert lines[3].startswith("b: IN DOUBT")
    assert "--reachable" in lines[-2]
