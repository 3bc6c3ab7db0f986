"""A message names the true cause, and an ordinary file is not refused."""

import pytest

import consam
from tests.support import action, pddl

SAIL = action("(at ?x)", parameters="?x ?y", declarations="(:predicates (at ?a))")
TASK = "(define (problem x) (:domain d) (:objects o z) (:init) (:goal (at o)))"


def causes(domain, *files):
    return [fault.cause for fault in consam.check(domain, files).faults]


def test_a_negated_head_is_one_fault():
    (cause,) = causes(pddl("(:predicates (wet ?x) (dry ?x)) (:derived (not (dry ?x)) (wet ?x))"))
    assert "cannot be negated" in cause


def test_an_assignment_to_a_predicate_is_not_called_numeric():
    (cause,) = causes(action("(assign (p) (q))"))
    assert "'p' is a predicate" in cause


@pytest.mark.parametrize(("step", "hint"), [("(reach-goal)", "dummy"), ("(a_o_z)", "(a o z)")])
def test_a_step_that_a_planner_has_renamed(step, hint):
    (cause,) = causes(SAIL, TASK, f"(a o z)\n{step}\n")
    assert hint in cause
    assert "declare it" not in cause


def test_a_status_inside_its_action_is_one_fault():
    (cause,) = causes(SAIL, "((:init) (operator: (a o z) (:transition_status (failure))) (:state))")
    assert "outside its parentheses" in cause


@pytest.mark.parametrize(
    "wrapper", ["(always {})", "(:constraints (and (always {0}) (always {0})))"]
)
def test_invariants_may_be_written_as_in_pddl_3(wrapper):
    given = wrapper.format("(q)") + "\n"
    assert consam.verify(action("(p)"), action("(p)", "(q)"), given=given).safe


def test_invariants_use_the_names_of_the_second_domain():
    model = action("(p)", declarations="(:predicates (p) (extra))")
    with pytest.raises(consam.InputError, match="of two domains, that is the second"):
        consam.compare(model, action("(p)"), given="(extra)\n")


def test_an_object_that_only_the_model_has():
    model = SAIL.replace("(:predicates", "(:constants spare) (:predicates")
    assert (
        consam.verify(model, SAIL, problem=TASK).counterexample.because == "it has no object spare"
    )


def test_known_failures_are_read_as_any_other_text(tmp_path):
    (tmp_path / "known").write_text("RULE-3-ADD\r\n\ufeffrule-3-delete\n", "utf-8")
    options = {"only": "rule-3-*", "level": "accepts", "known_failures": tmp_path / "known"}
    assert consam.conform(lambda *_: None, **options)


def test_a_case_whose_name_looks_like_a_number_keeps_it(tmp_path):
    consam.conformance_cases(only="rule-3-add", export=tmp_path)
    (tmp_path / "rule-3-add.toml").rename(tmp_path / "007.toml")
    assert "007" in str(consam.conformance_cases(cases=tmp_path / "007.toml"))
