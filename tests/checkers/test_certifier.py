"""The certifier, from the text of a model and of its data to a verdict."""

import json
from functools import partial
from pathlib import Path

import pytest

import consam
from consam import Text
from consam.checkers.certificates.learned_models import promise_of
from consam.checkers.certifier.certify import Status, certify
from consam.checkers.certifier.promise import Promise
from consam.checkers.conformance.storage import BUNDLED, read_cases
from consam.checkers.safety.prove_safe import prove_safe
from consam.examples.clinic_simulator import Clinic
from consam.exploration.preconditions import Preconditions
from consam.formats.pddl_reader import read_domain, read_signature
from consam.formats.pddl_writer import format_problem, format_signature
from consam.formats.training_data import TrainingData
from consam.formats.trajectories.validation import Validation
from consam.formats.trajectories.writer import format_trajectory
from consam.learning import schema_assembly
from consam.learning.build import SafeAction, build_safe_action
from consam.proofs.support.planting import Fault, replaced
from consam.reference.errors import DisagreementError
from consam.reference.model import Problem
from consam.system.deadline import Deadline
from tests.support.broken_learners import MISTAKES

LAMPS = """(define (domain lamps) (:requirements :adl) (:types lamp cat)
  (:predicates (lit ?l - lamp) (wired ?l ?m - lamp) (fed ?c - cat) (power))
  (:action press :parameters (?l - lamp) :precondition {} :effect {}))"""


def lamps(precondition="(and)", effect="(and)"):
    return Text(LAMPS.format(precondition, effect))


def step(before, after, call="(press a)", objects="a - lamp", status=""):
    return Text(
        f"(:trajectory (:objects {objects}) (:state {before}) (:action {call}) {status} "
        f"(:state {after}))"
    )


def verdict(model, steps, domain=None, seconds=60, **promise):
    signature = read_signature(domain or lamps())
    data = TrainingData(steps, None, Validation()).corpus(signature, False, exact_types=False)
    return certify(model, signature, data, Promise(**promise), Deadline(seconds))


UNWIRED = "(not (wired ?l ?l))"
LIGHTS = [step("(power)", "(power) (lit a)")]
AS_SEEN = f"(and (power) {UNWIRED})"


def test_a_model_that_asks_for_what_was_seen_is_certified():
    model = lamps(f"(and {AS_SEEN} (not (lit ?l)))", "(lit ?l)")
    assert verdict(model, LIGHTS, n=0, k=0).status is Status.CERTIFIED


@pytest.mark.parametrize(
    ("precondition", "effect", "reason"),
    [
        ("(power)", "(lit ?l)", "the real action may forbid"),
        ("{}", "(and)", "may be wrong about (lit <argument 1>)"),
        ("{}", "(and (lit ?l) (not (power)))", "may be wrong about (power)"),
        ("{}", "(and (lit ?l) (forall (?c - cat) (fed ?c)))", "changes (fed <object 1>)"),
        (
            "{}",
            "(and (lit ?l) (forall (?m ?o - lamp) (when (and (not (= ?m ?o)) (not (= ?m ?l)) "
            "(not (= ?o ?l))) (not (wired ?m ?o)))))",
            "changes (wired <object 1> <object 2>)",
        ),
    ],
)
def test_each_kind_of_fault_is_refuted_by_name(precondition, effect, reason):
    model = lamps(precondition.format(f"(and {AS_SEEN} (not (lit ?l)))"), effect)
    result = verdict(model, LIGHTS, n=0, k=0)
    assert result.status is Status.REFUTED
    assert reason in result.reason


@pytest.mark.parametrize(
    "effect",
    [
        "(when (forall (?c - cat) (fed ?c)) (lit ?l))",
        "(and (lit ?l) (forall (?c - cat) (not (power))))",
    ],
)
def test_a_model_that_is_wrong_only_among_further_objects_is_not_certified(effect):
    result = verdict(lamps(f"(and {AS_SEEN} (not (lit ?l)))", effect), LIGHTS, n=0, k=0)
    assert result.status is Status.NOT_CERTIFIED
    assert "depends on more objects" in result.reason


@pytest.mark.parametrize(
    ("learned_with", "wider"),
    [
        ({"n": 0, "k": 0}, {"k": 1}),
        ({"n": 0, "k": 0}, {"universal": {"press": ["cat"]}}),
        ({"n": 0, "k": 0}, {"clauses": 2}),
        ({"n": 1, "k": 0, "antecedents": {"press": []}}, {"antecedents": {}}),
        ({"n": 0, "k": 1, "uniform": True}, {"uniform": False}),
        ({"n": 0, "k": 1, "paper": True}, {"paper": False}),
    ],
    ids=str,
)
def test_a_model_is_certified_for_its_promise_and_refuted_for_a_wider_one(learned_with, wider):
    steps = [*LIGHTS, step("(wired a a) (lit a)", "(wired a a) (lit a)")]
    model = consam.learn(lamps(), steps, certify=True, **learned_with)
    assert model.certified
    assert verdict(model, steps, **learned_with | wider).status is Status.REFUTED


@pytest.mark.parametrize(
    ("steps", "narrow", "wide"),
    [
        ([(s, s) for s in ["", "(p) (q)", "(p) (r)", "(q) (r)"]], {"n": 1}, {"n": 2}),
        (
            [(s, "(r)") for s in ["(p)", "(r)", "(p) (q) (r)"]],
            {"n": 2},
            {"n": 2, "disjunctive": True},
        ),
    ],
)
def test_a_model_is_refuted_if_antecedents_may_be_richer(steps, narrow, wide):
    domain = Text("(define (domain d) (:predicates (p) (q) (r)) (:action a))")
    steps = [step(before, after, "(a)", "") for before, after in steps]
    model = consam.learn(domain, steps, k=0, **narrow)
    assert verdict(model, steps, domain, k=0, **narrow).status is Status.CERTIFIED
    assert verdict(model, steps, domain, k=0, **wide).status is Status.REFUTED
    assert consam.learn(domain, steps, k=0, certify=True, **wide).certified


def test_a_step_that_may_have_failed_justifies_nothing():
    steps = [*LIGHTS, step("(lit a)", "(lit a)")]
    model = consam.learn(lamps(), steps, n=0, k=0)
    assert verdict(model, steps, n=0, k=0).status is Status.CERTIFIED
    assert verdict(model, steps, n=0, k=0, silent_failures=True).status is Status.REFUTED


def test_a_step_without_a_change_counts_once_every_possible_precondition_held():
    steps = [*LIGHTS, step("(wired a a) (lit a)", "(lit a)"), step("(lit a)", "(lit a)")]
    model = consam.learn(lamps(), steps, n=1, k=0, silent_failures=True, certify=True)
    assert model.certified
    assert verdict(model, steps[:2], n=1, k=0).status is Status.REFUTED


def test_such_a_step_never_counts_if_an_unlisted_object_may_have_made_it_fail():
    changing = [*LIGHTS, step("(wired a a) (lit a)", "(lit a)")]
    unlisted = Text("(:trajectory (:state (lit a)) (:action (press a)) (:state (lit a)))")
    promise = {"n": 1, "k": 1, "silent_failures": True}
    model = consam.learn(lamps(), [*changing, step("(lit a)", "(lit a)")], certify=True, **promise)
    assert model.certified
    assert verdict(model, [*changing, unlisted], **promise).status is Status.REFUTED


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([*LIGHTS, step("", "")], "changes (lit <argument 1>)"),
        ([step("", "(fed c)", objects="a - lamp c - cat")], "can change (fed c)"),
        ([*LIGHTS, step("(power)", "(power)", status="(:transition_status failure)")], "fail"),
    ],
)
def test_nothing_is_certified_if_no_domain_explains_the_data(steps, cause):
    result = verdict(lamps("(or)"), steps, n=0, k=0)
    assert result.status is Status.NOT_CERTIFIED
    assert result.reason.startswith("no domain within the promise explains the data")
    assert cause in result.reason


def test_a_model_with_other_declarations_is_not_certified():
    model = Text(lamps("(or)").content.replace("lamp cat", "cat - lamp lamp"))
    assert "declarations differ" in verdict(model, LIGHTS, n=0).reason


def test_a_time_out_is_no_certificate():
    result = verdict(lamps("(or)"), LIGHTS, seconds=0, n=0)
    assert result == (Status.NOT_CERTIFIED, "the time limit passed")


@pytest.fixture(scope="module")
def cases():
    return {case.name: case for case in read_cases([BUNDLED])}


UNSAFE_MISTAKES = [name for name, mistake in MISTAKES.items() if mistake.level == "safe"]


@pytest.mark.parametrize("name", UNSAFE_MISTAKES)
def test_the_unsafe_model_of_a_broken_learner_is_refuted(name, cases):
    mistake = MISTAKES[name]
    case = cases[mistake.case]
    settings, signature = case.settings, case.real.signature
    runs = [
        (
            Text(format_trajectory(run)),
            Text(format_problem(Problem("p", run.objects, run.init), signature)),
        )
        for run in case.trajectories
    ]
    model = mistake.learn(
        Text(format_signature(signature)),
        runs,
        settings.n,
        settings.k,
        disjunctive=settings.disjunctive,
        clauses=settings.clauses,
        universal=settings.universal,
    )
    assert not prove_safe(read_domain(model), case.real)
    result = certify(model, signature, case.trajectories, promise_of(settings), Deadline(60))
    assert result.status is Status.REFUTED


LEARN = "learn", "clinic.pddl", "runs", "-n", "1", "-o", "model.pddl"


def test_certifying_changes_the_report_and_not_the_model(clinic, cli):
    plain = json.loads(cli(*LEARN, "--json")[1])
    status, out, _ = cli(*LEARN, "--json", "--certify")
    assert status == 0
    assert json.loads(out) == {**plain, "certified": True}
    assert Path("model.pddl").read_text() == plain["pddl"]


def test_a_model_that_is_not_certified_in_time_is_written_with_status_3(clinic, cli):
    status, out, _ = cli(*LEARN, "--json", "--certify", "--timeout", "1e-9")
    report = json.loads(out)
    assert status == 3
    assert report["certified"] is False
    assert report["not_certified"] == "the time limit passed"
    assert Path("model.pddl").read_text() == report["pddl"]


def test_data_that_force_a_conflict_give_a_model_that_is_not_certified():
    domain = Text("(define (domain d) (:predicates (p) (q) (r)) (:action a))")
    pairs = [("(q)", "(p) (q)"), ("(p) (r)", "(r)"), ("", ""), ("(p)", "(p)")]
    steps = [step(before, after, "(a)", "") for before, after in pairs]
    model = consam.learn(domain, steps, n=1, k=0, certify=True)
    assert not model
    assert "no add and delete that exclude each other" in model.not_certified


def test_partial_states_are_reported_as_not_covered():
    model = consam.learn(lamps(), LIGHTS, n=0, k=0, partial=True, certify=True)
    assert model.not_certified == "the certifier does not cover partial states"


def without_guards(build, space):
    safe = build(space)
    return SafeAction(safe.pre, {}, safe.eff, safe.clauses)


def test_a_refuted_model_is_a_bug_and_is_not_written(clinic, cli):
    with replaced(Fault(build_safe_action, without_guards)):
        status, _, err = cli(*LEARN, "--certify")
    assert status == 70
    assert "the certifier refutes" in err
    assert not Path("model.pddl").exists()


def test_cvc5_confirms_the_certificates_and_stale_ones_are_removed(tmp_path):
    pytest.importorskip("cvc5")
    model = consam.learn(lamps(), LIGHTS, n=1, certificate=tmp_path)
    queries = model.as_json()["certificates"]
    assert {query["file"] for query in queries} == {file.name for file in tmp_path.glob("*.smt2")}
    assert {(query["z3"], query["cvc5"]) for query in queries} == {("unsat", "unsat")}
    assert not consam.learn(lamps(), LIGHTS, n=1, certificate=tmp_path, timeout=1e-9)
    assert list(tmp_path.iterdir()) == []


AUDIT = "audit", "model.pddl", "runs", "-n", "1"


def test_an_audit_says_that_its_own_model_is_certified(clinic, cli):
    cli(*LEARN)
    status, out, _ = cli(*AUDIT, "--json")
    assert status == 0
    assert json.loads(out)["certified"] is True


def test_an_audit_keeps_its_verdict_if_its_own_model_is_not_certified():
    model = consam.learn(lamps(), LIGHTS, n=0, k=0, partial=True)
    report = consam.audit(model, LIGHTS, n=0, k=0, partial=True)
    assert report.verdict == "justified"
    assert report.as_json()["not_certified"] == "the certifier does not cover partial states"
    assert "the verdict rests on the learner" in str(report)


def test_a_faulty_learner_cannot_get_its_own_model_justified(clinic, cli, patch):
    patch(schema_assembly, "build_safe_action", partial(without_guards, build_safe_action))
    cli(*LEARN)
    status, out, err = cli(*AUDIT)
    assert status == 70
    assert "the certifier refutes" in err
    assert out == ""


@pytest.mark.parametrize(("steps", "verdict"), [(None, "exact"), (5, "incomplete")])
def test_exploring_certifies_the_model_that_it_writes(clinic, steps, verdict):
    report = consam.explore("clinic.pddl", "monday.pddl", Clinic(), n=1, steps=steps).as_json()
    assert report["verdict"] == verdict
    assert report["certified"] is True
    assert report["exactness"] == (None if steps else {"certified": True})


def test_exploring_writes_no_model_that_the_certifier_refutes(clinic, patch):
    patch(schema_assembly, "build_safe_action", partial(without_guards, build_safe_action))
    with pytest.raises(DisagreementError, match="the certifier refutes"):
        consam.explore("clinic.pddl", "monday.pddl", Clinic(), n=1, steps=40, output="model.pddl")
    assert not Path("model.pddl").exists()


def test_an_explorer_that_forbids_too_much_cannot_call_a_model_exact(clinic, patch):
    failed = Preconditions.failed
    patch(Preconditions, "failed", lambda self, causes: failed(self, causes & -causes))
    with pytest.raises(DisagreementError, match="the explorer calls the model exact"):
        consam.explore("clinic.pddl", "monday.pddl", Clinic(), n=1)


class Switch:
    """A system with one action, which makes (on) true."""

    def reset(self, problem):
        return []

    def step(self, call):
        return ["(on)"]


def test_with_silent_failures_exact_is_said_to_rest_on_the_explorer():
    domain = Text("(define (domain d) (:predicates (on)) (:action a))")
    problem = Text("(define (problem p) (:domain d) (:init) (:goal (on)))")
    result = consam.explore(domain, problem, Switch(), n=0, k=0, silent_failures=True, timeout=20)
    assert result.verdict == "exact"
    assert "the verdict rests on the explorer" in str(result)
