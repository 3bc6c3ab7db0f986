"""No plan is misread in silence: not steps at one time, not two plans, and not a planner's log."""

from itertools import permutations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import consam
from consam import InputError, Text
from consam.formats.pddl_reader import read_files
from consam.formats.plans import follow_plan, simultaneous
from tests.support import pddl

KILN = pddl("""
(:predicates (lit ?x) (aired)) (:functions (heat))
(:action light :parameters (?x) :effect (and (lit ?x) (increase (heat) 1)))
(:action douse :parameters (?x) :effect (not (lit ?x)))
(:action air :precondition (< (heat) 2) :effect (aired))
(:action flare :effect (when (forall (?x) (lit ?x)) (not (aired))))
(:action double :effect (scale-up (heat) 2))
(:action watch :precondition (>= (heat) 0) :effect (and))
""")


def firing(objects="a b"):
    return f"(define (problem p) (:objects {objects}) (:init (= (heat) 0)) (:goal (and)))"


DOMAIN, TASK = read_files([Text(KILN)], Text(firing())).task
CALLS = ["light a", "light b", "douse a", "air", "flare", "double", "watch"]


def follow(plan):
    return follow_plan(Text(plan), DOMAIN.domain, TASK.problem)


def at_one_time(calls):
    return "".join(f"0: ({call})\n" for call in calls)


def last_state(calls):
    """Work out by hand what the kiln does, or return None if a step does not apply."""
    lit, aired, heat = frozenset(), False, 0
    for name, *args in map(str.split, calls):
        if name == "light":
            lit, heat = lit | set(args), heat + 1
        elif name == "douse":
            lit -= set(args)
        elif name == "air" and heat >= 2:
            return None
        elif name == "air":
            aired = True
        elif name == "flare" and lit == {"a", "b"}:
            aired = False
        elif name == "double":
            heat *= 2
    return lit, aired, heat


@settings(max_examples=150)
@given(st.lists(st.sampled_from(CALLS), min_size=2, max_size=5))
@example(["air", "light a", "light b"])
def test_steps_at_one_time_are_accepted_just_if_every_order_ends_alike(calls):
    endings = {last_state(order) for order in permutations(calls)}
    if len(endings) == 1:
        assert len(follow(at_one_time(calls))) == len(calls)
    else:
        with pytest.raises(InputError, match="their order matters"):
            follow(at_one_time(calls))


def test_many_steps_that_share_only_a_sum_are_accepted():
    names = [f"o{number}" for number in range(200)]
    plan = at_one_time(f"light {name}" for name in names)
    assert consam.trace(KILN, firing(" ".join(names)), Text(plan)).steps == 200


def test_steps_with_too_many_orders_to_try_are_refused(monkeypatch):
    monkeypatch.setattr(simultaneous, "MAX_TRIES", 5)
    with pytest.raises(InputError, match="trying every order takes over 5 steps"):
        follow(at_one_time(["light a", "light b", "watch"]))


@pytest.mark.parametrize(
    "comment",
    [
        "; cost = 4.5 (general cost)",
        "; cost = 1e+06 (general cost)",
        ";; Plan 2",
        "; Solution found",
    ],
)
def test_the_last_of_two_plans_is_used(comment):
    run = consam.trace(KILN, firing(), Text(f"(air)\n(light a)\n{comment}\n(light b)\n"))
    assert run.steps == 1
    assert "holds 2 plans" in run.warnings[0].cause


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("(air)\n(light a)\n; cost: 2\n(light b)\n", "may end a plan"),
        ("(air)\n; Makespan 1.0\n(light b)\n", "may end a plan"),
        ("1. (air)\n2. (light a)\n1. (light b)\n", "second plan"),
        ("step 0: AIR\n1: LIGHT A\nstep 0: LIGHT B\n", "second plan"),
        ("STEP 0: air()\nSTEP 1: light(a)\nSTEP 0: light(b)\n", "second plan"),
    ],
)
def test_what_may_be_two_plans_is_refused(plan, cause):
    with pytest.raises(InputError, match=cause):
        follow(plan)


@pytest.mark.parametrize(
    "plan",
    [
        "(air)\n; cost = 1\n(light a)\n; cost = 2\n(light b)\n; cost = 3\n",
        "1. (air)\n1. (light a)\n1. (light b)\n",
        "Solution found!\nair (0.25)\nlight a (1e+06)\nlight b (2)\nPlan length: 3 step(s).\n",
        "Problem Solved\n0.0: (air)\n1.0: (light a)\n2.0: (light b)\nPlan-Length:3\nDone\n",
        "NO SOLUTION: none with bound 1.\n0: (air)\n1: (light a)\n2: (light b)\nPlan is valid\n",
    ],
    ids=["a cost for each step", "a list", "fractional costs", "older ENHSP", "Patty"],
)
def test_one_plan_is_read_whole(plan):
    assert [str(step.call) for step in follow(plan)] == ["(air)", "(light a)", "(light b)"]


def test_a_log_is_said_to_have_no_plan_only_if_it_has_no_step():
    with pytest.raises(InputError, match="found no plan"):
        follow("No solution at depth 1\n")
    with pytest.raises(InputError, match="expected a step"):
        follow("No solution at depth 1\n(air)\n")


@pytest.mark.parametrize(
    "plan",
    [
        "0: (light a) (douse a)\n1: (watch)",
        "Step 0: (light a)\n        (douse a)\nStep 1: (watch)",
        "0: (light a)\n0: (douse a)\n(watch)",
        "[0] (light a)\n[0] (douse a)",
    ],
)
def test_steps_at_one_time_are_checked_however_that_time_is_written(plan):
    with pytest.raises(InputError, match="are at time 0, and interfere"):
        follow(plan)


def test_a_step_whose_stamp_is_missing_from_a_count_has_a_time_of_its_own():
    assert len(follow("0: (light a)\n(douse a)\n2: (watch)")) == 3


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("0.0: (watch)\n1.0: (watch)\n\n0.1: (watch)", "if a second plan starts here"),
        ("0: (watch)\n1: (watch)\n\n(watch)", "if a second plan starts here"),
        ("(watch)\n\n0: (watch)", "if a second plan starts here"),
        ("[0] (watch)\n[1] (watch)\n[0] (watch)", "if a second plan starts here"),
        ("(watch)\n(watch) ; cost = 2 (unit cost)\n(watch)", "this comment may end a plan"),
    ],
)
def test_a_break_in_the_times_or_a_cost_beside_a_step_may_start_a_second_plan(plan, cause):
    with pytest.raises(InputError, match=cause):
        follow(plan)


def test_plans_that_are_named_by_letters_are_told_apart():
    assert len(follow("; Plan A\n(watch)\n(watch)\n; Plan B\n(watch)")) == 1


def test_a_trace_does_not_write_a_tiny_value_as_zero():
    domain = pddl("(:functions (heat)) (:action cool :effect (scale-up (heat) 1e-10))")
    problem = "(define (problem p) (:init (= (heat) 1)) (:goal (and)))"
    with pytest.raises(InputError, match="past the limit of 3,300 digits for a file"):
        consam.trace(domain, problem, Text("(cool)\n" * 340))
