"""Trajectories of a numeric domain keep their values, and `check` checks them."""

import pytest

import consam
from consam._api.demo import EXAMPLES
from tests.support import pddl

TANKS, TWO_TANKS = EXAMPLES / "tanks.pddl", EXAMPLES / "two-tanks.pddl"
JUGS = pddl("""(:predicates (full ?j)) (:functions (litres ?j))
(:action pour :parameters (?j) :effect (increase (litres ?j) 1))""")
PROBLEM = "(define (problem p) (:domain d) (:objects a) (:init (= (litres a) 0)) (:goal (and)))"


def causes(notes):
    return [note.cause for note in notes]


def test_the_output_of_trace_has_no_fault_and_no_warning():
    report = consam.check(TANKS, [TWO_TANKS, consam.trace(TANKS, TWO_TANKS, walk=2)])
    assert causes(report.faults) == []
    assert causes(report.warnings) == []


@pytest.mark.parametrize(("litres", "faults"), [(0, 0), (-1, 1)])
def test_a_numeric_invariant_is_held_against_the_first_state(litres, faults):
    log = f"((:init (= (litres a) {litres})))"
    report = consam.check(JUGS, [PROBLEM, log], given="(forall (?j) (>= (litres ?j) 0))")
    assert len(report.faults) == faults


@pytest.mark.parametrize("domain", [JUGS, JUGS.replace("(increase (litres ?j) 1)", "(full ?j)")])
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("(= (litres) 1)", "takes 1 argument, not 0"),
        ("(= (litres b) 1)", "unknown object 'b'"),
        ("(= (litres a) four)", "four"),
        ("(= (litres a) 1) (= (litres a) 2)", "two values in one state"),
    ],
)
def test_a_faulty_value_is_a_fault(domain, values, cause):
    (fault,) = consam.check(domain, [PROBLEM, f"((:init {values}))"]).faults
    assert cause in fault.cause


def test_a_value_of_an_undeclared_function_gets_a_warning():
    report = consam.check(JUGS, [PROBLEM, "((:init (= (liters a) 0)))"])
    assert any("did you mean 'litres'?" in cause for cause in causes(report.warnings))


def test_a_failure_must_not_change_a_value():
    failed = "(operator: (pour a)) (:transition_status (failure))"
    log = f"((:init (= (litres a) 0)) {failed} (:state (= (litres a) 1)))"
    (fault,) = consam.check(JUGS, [PROBLEM, log]).faults
    assert "and yet (litres a) changes" in fault.cause


def test_a_function_named_like_a_kind_of_warning_hides_none():
    domain = pddl("(:predicates (p) (q)) (:functions (partial)) (:action a :parameters ())")
    warnings = causes(consam.learn(domain, "((:init (not (p))))", n=0).warnings)
    assert len(warnings) == 2
    assert "leaves out (q)" in warnings[1]
