"""`verify --problem`: a shortest bad plan, a proof that there is none, or the depth searched."""

import json
from dataclasses import replace

import consam
from consam.checkers.conformance.generation.steps import random_trajectory
from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.houdini import Invariants
from consam.checkers.invariants.samples import Samples
from consam.checkers.reachability.grounding import Facts, walk
from consam.reference.logic import Atom, Literal
from consam.reference.semantics import World
from consam.system.deadline import Deadline
from tests.support import model, pddl, sampled
from tests.support.wild import wild_domain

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


def test_a_shortest_plan_that_goes_wrong_is_written_as_a_witness(cli, tmp_path):
    options = "--problem", problem(3, [0, 1]), "--counterexample", tmp_path, "--json"
    status, out, _ = cli("verify", LEARNED, real(THREE_ON), *options)
    plan = json.loads(out)["problem"]["plan"]
    assert (status, plan) == (1, ["(light l0 l1)", "(light l1 l2)", "(check l0 l1 l2)"])
    witness = tmp_path / "check.pddl", tmp_path / "check.plan"
    assert consam.trace(LEARNED, *witness).goal_reached
    assert not consam.trace(real(THREE_ON), *witness).goal_reached


def test_invariants_rule_out_a_counterexample_in_a_space_too_large_to_search():
    report = consam.verify(LEARNED, real("(and (on ?a) (off ?a))"), problem=problem(25, range(24)))
    assert (report.general.verdict, report.verdict, report.method) == (
        "unsafe",
        "safe",
        "invariants",
    )


def test_a_small_space_is_exhausted():
    report = consam.verify(LEARNED, real(THREE_ON), problem=problem(3, [0]))
    assert (report.verdict, report.method, report.states) == ("safe", "exhausted", 4)


def test_a_counterexample_out_of_reach_of_the_search_is_undecided_and_never_safe(cli):
    last_is_on = "(and (on ?a) (forall (?m - lamp) (not (next ?a ?m))))"
    options = "--problem", problem(30, range(29)), "--timeout", "2"
    status, out, _ = cli("verify", LEARNED, real(last_is_on), *options)
    assert status == 3 and "UNDECIDED, no plan of up to" in out


def test_a_guess_that_leans_on_a_false_guess_falls_with_it():
    chain = model("(and (p) (when (p) (q)))")
    never = [Literal(Atom(name), False) for name in "pqr"]
    assert Invariants(chain, never, Deadline(60)).proved == never[2:]


@sampled(25)
def test_proved_invariants_hold_along_walks(chance):
    domain, _ = wild_domain(chance, depth=1)
    run = replace(random_trajectory(chance, domain), steps=())
    invariants = find_invariants(
        domain, Samples([Facts(World(domain.signature, run.objects), run.init)]), Deadline(20)
    ).proved
    world = World(domain.signature, run.objects)
    for step in (step for seed in (1, 2) for step in walk(domain, world, run.init, 8, seed)):
        assert all(world.holds(invariant, step.after, {}) for invariant in invariants)
