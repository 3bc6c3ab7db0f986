"""`verify --problem`: a shortest bad plan, a proof that there is none, or the depth searched."""

import json
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.houdini import Invariants
from consam.checkers.invariants.samples import Samples
from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.theorem import Method
from consam.checkers.reachability.bad_plans import BadPlanSearch
from consam.checkers.reachability.by_invariants import prove_by_invariants
from consam.checkers.smt.solver import Answer, Solver
from consam.formats.pddl_reader import read_domain, read_problem
from consam.reference.logic import Atom, Literal
from consam.reference.model import Problem
from consam.reference.semantics import World
from consam.simulation.grounding import Facts
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline
from tests.support import call, model, pddl
from tests.support.strategies import fresh_examples, mutants, single_runs, wild_domains

LAMPS = """(:types lamp) (:predicates (on ?l - lamp) (off ?l - lamp) (next ?l ?m - lamp) (alarm))
(:action light :parameters (?l ?m - lamp) :precondition (and (on ?l) (next ?l ?m))
  :effect (and (on ?m) (not (off ?m))))
(:action dim :parameters (?l - lamp) :effect (and (off ?l) (not (on ?l))))
(:action check :parameters (?a ?b ?c - lamp) :effect (when CONDITION (alarm)))"""
LEARNED = pddl(LAMPS.replace("CONDITION", "(or)"))
THREE_ON = "(and (on ?a) (on ?b) (on ?c) (not (= ?a ?b)) (not (= ?b ?c)) (not (= ?a ?c)))"


def real(condition):
    return pddl(LAMPS.replace("CONDITION", condition))


def problem(count, links):
    lamps = " ".join(f"l{i}" for i in range(count))
    init = [f"(off l{i})" for i in range(1, count)] + [f"(next l{i} l{i + 1})" for i in links]
    init = f"(:init (on l0) {' '.join(init)})"
    return f"(define (problem p) (:objects {lamps} - lamp) {init} (:goal (and)))"


def proof_from(starts, learned, real):
    domains = (read_domain(consam.Text(d)) if isinstance(d, str) else d for d in (learned, real))
    return Proof(replace(Claim.by_name(*domains), starts=tuple(starts)))


def test_a_shortest_plan_that_goes_wrong_is_written_as_a_witness(cli, tmp_path):
    options = "--problem", problem(3, [0, 1]), "--counterexample", tmp_path, "--json"
    status, out, _ = cli("verify", LEARNED, real(THREE_ON), *options)
    plan = json.loads(out)["problem"]["plan"]
    assert status == 1
    assert plan == ["(light l0 l1)", "(light l1 l2)", "(check l0 l1 l2)"]
    witness = tmp_path / "check.pddl", tmp_path / "check.plan"
    assert consam.trace(LEARNED, *witness).goal_reached
    assert not consam.trace(real(THREE_ON), *witness).goal_reached


def test_invariants_rule_out_a_counterexample_in_a_space_too_large_to_search():
    report = consam.verify(LEARNED, real("(and (on ?a) (off ?a))"), problem=problem(25, range(24)))
    assert report.general.verdict == "unsafe"
    assert report.verdict == "safe"
    assert report.method == "invariants"


def test_a_small_space_is_exhausted():
    report = consam.verify(LEARNED, real(THREE_ON), problem=problem(3, [0]))
    assert report.verdict == "safe"
    assert report.method == "exhausted"
    assert report.states == 4


def test_a_counterexample_out_of_reach_of_the_search_is_undecided_and_never_safe(cli):
    last_is_on = "(and (on ?a) (forall (?m - lamp) (not (next ?a ?m))))"
    options = "--problem", problem(30, range(29)), "--timeout", "2"
    status, out, _ = cli("verify", LEARNED, real(last_is_on), *options)
    assert status == 3
    assert "UNDECIDED, no plan of up to" in out


def test_a_guess_that_leans_on_a_false_guess_falls_with_it():
    chain = model("(and (p) (when (p) (q)))")
    never = [Literal(Atom(name), False) for name in "pqr"]
    for order in permutations(never):
        assert Invariants(chain, order, Deadline(60)).proved == never[2:]


def test_an_invariant_comes_with_all_that_its_proof_leans_on():
    chain = model("(and (when (q) (p)) (when (r) (q)))")
    never = [Literal(Atom(name), False) for name in "pqr"]
    found = Invariants(chain, never, Deadline(60))
    assert [found.closure([one]) for one in never] == [never, never[1:], never[2:]]


@fresh_examples(27)
@given(wild_domains(depth=1), st.data())
def test_proved_invariants_hold_along_walks(domain, data):
    run = data.draw(single_runs(domain), "start")
    world = World(domain.signature, run.objects)
    samples = Samples([Facts(world, run.init)])
    invariants = find_invariants(domain, samples, Deadline(20)).proved
    for step in (step for seed in (1, 2) for step in walk(domain, world, run.init, 8, seed)):
        assert all(world.holds(invariant, step.after, {}) for invariant in invariants)


def test_a_time_out_proves_no_invariant(monkeypatch):
    idle, never = model("(when (q) (p))"), [Literal(Atom(name), False) for name in "pq"]
    assert Invariants(idle, never, Deadline(60)).proved == never
    assert Invariants(idle, never, Deadline(0)).proved == never[1:]
    monkeypatch.setattr(Solver, "_check", lambda *_: Answer.UNKNOWN)
    assert Invariants(idle, never, Deadline(60)).proved == never[1:]


def test_a_time_out_clears_no_action(monkeypatch):
    start = read_problem(consam.Text(problem(3, [0])), consam.Text(LEARNED))
    proof = proof_from([start], LEARNED, real(THREE_ON))
    monkeypatch.setattr(Solver, "_check", lambda *_: Answer.UNKNOWN)
    prove_by_invariants(proof, Deadline(60))
    assert proof.open_obligations == [ActionSafe("check")]


@pytest.mark.parametrize(
    ("links", "method"), [([0, 1, 3, 4], Method.STATIC_FACTS), ([0, 1, 2], None)]
)
def test_unchanging_facts_rule_out_what_no_invariant_does(links, method):
    far = "(exists (?d - lamp) (and (next ?a ?b) (next ?b ?c) (next ?c ?d)))"
    starts = [read_problem(consam.Text(problem(6, x)), consam.Text(LEARNED)) for x in ([0], links)]
    proof = proof_from(starts, LEARNED, real(far))
    prove_by_invariants(proof, Deadline(60))
    assert proof.theorem().proved.get(ActionSafe("check")) is method


@fresh_examples(63)
@given(wild_domains(depth=1), st.data())
def test_what_the_induction_clears_never_goes_wrong(domain, data):
    learned = data.draw(mutants(domain), "model")
    run = data.draw(single_runs(domain), "start")
    proof = proof_from([Problem("p", run.objects, run.init)], learned, domain)
    if proof.prove_by_enumeration(Deadline(0.1)).violation:
        prove_by_invariants(proof, Deadline(20))
        assert proof.open_obligations == [ActionSafe("act")]


def test_a_fault_beside_a_known_plan_is_found_and_the_plan_is_shortened():
    text = pddl("""(:predicates (p) (q) (r)) (:action a :effect (p)) (:action b :effect (q))
        (:action idle :effect (and)) (:action c :precondition (and (p) (q)) :effect EFFECT)""")
    starts = [Problem("start", {}, frozenset())]
    proof = proof_from(starts, *(text.replace("EFFECT", effect) for effect in ("(r)", "(p)")))
    search = BadPlanSearch(proof.pair, starts)
    known = [call(name) for name in ("idle", "a", "idle", "idle", "b", "idle")]
    found = search.probe([ActionSafe("c")], [known], Deadline(60))
    assert found.calls == (*known[:5], call("c"))
    bad = search.shortened(found, Deadline(60))
    assert [step.action for step in bad.calls] == ["a", "b", "c"]
    assert not bad.shortest
