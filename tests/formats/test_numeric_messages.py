"""A fault in numeric text names its cause, and a cost that other tools reject is warned of."""

import pytest

import consam
from consam import InputError, Text
from tests.support import action, pddl

DECLARED = "(:predicates (p ?x) (q)) (:functions (f ?x) (g) (total-cost))"


def domain(precondition="(q)", effect="(p ?x)"):
    return action(effect, precondition, "?x", DECLARED)


def problem(init):
    return f"(define (problem t) (:domain d) (:objects o) (:init {init}) (:goal (and)))"


def causes(diagnostics):
    return "\n".join(diagnostic.cause for diagnostic in diagnostics)


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("(< (g) 2/7)", "write (/ 2 7)"),
        ("(< (g) 0,5)", "write a decimal point"),
        ("(< (g) 2_500)", "do not group digits"),
        ("(< (g) 5kg)", "'5kg' is not a number"),
        ("(< (g) -inf)", "every value is finite"),
        ("(< (g) 1e1000)", "limit of three digits"),
        ("(< (g) #t)", "stands for time"),
        ("(< (g) ?x)", "stands for an object"),
        ("(< (g) (q))", "'q' is a predicate"),
        ("(< (sqrt (g)) 2)", "only the operators"),
        ("(=< (g) 2)", "write '<='"),
        ("(\N{GREATER-THAN OR EQUAL TO} (g) 2)", "write '>='"),
        ("(!= (g) 2)", "write (not (= ...))"),
        ("(f ?x)", "'f' is a function"),
    ],
)
def test_a_faulty_condition_has_one_fault_that_names_the_cause(condition, cause):
    (fault,) = consam.check(domain(condition)).faults
    assert cause in fault.cause


@pytest.mark.parametrize(
    ("init", "cause"),
    [
        ("(= (g) 2 500)", "one number, but (g) has 2 values"),
        ("(= (g))", "one number, but (g) has 0 values"),
        ("(= (g) 2,5)", "write a decimal point"),
        ("(f o)", "'f' is a function; give it a value"),
    ],
)
def test_a_faulty_value_names_the_cause(init, cause):
    (fault,) = consam.check(domain("(> (g) 0)"), [problem(init)]).faults
    assert cause in fault.cause


def test_an_exponent_of_three_digits_is_read_and_its_value_can_be_read_back():
    text = domain("(> (g) 1.0e-005)")
    run = consam.trace(text, problem("(= (g) 1e+308)"), Text("(a o)"))
    assert f"(= (g) {10**308})" in run.content
    assert not consam.check(text, [problem(f"(= (g) {10**308})")]).faults


@pytest.mark.parametrize(
    ("product", "warned"), [("2 000 (g)", True), ("2 500 (g)", True), ("2 500", False)]
)
def test_digits_that_a_space_seems_to_group_are_warned_of(product, warned):
    run = consam.trace(domain(f"(< (g) (* {product}))"), problem("(= (g) 1)"), walk=1)
    assert ("read as two operands" in causes(run.warnings)) == warned


def test_a_function_may_have_the_type_numeric():
    assert not consam.check(domain("(> (g) 0)").replace("(g) (t", "(g) - numeric (t")).faults


def test_the_faults_of_an_ignored_cost_are_warned_of():
    report = consam.check(domain(effect="(and (p ?x) (increase (total-cost) (+ 1 (h ?y))))"))
    assert not report.faults
    assert "unknown function 'h'" in causes(report.warnings)
    assert "unknown variable '?y'" in causes(report.warnings)


@pytest.mark.parametrize(
    ("cost", "init", "warned"),
    [
        ("(increase (total-cost) (+ 1 (f ?x)))", "", True),
        ("(increase (total-cost) (+ 1 (f ?x)))", "(= (f o) 0)", False),
        ("(increase (total-cost) (/ 1 (f ?x)))", "(= (f o) 0)", True),
        ("(when (p ?x) (increase (total-cost) (f ?x)))", "(p o)", True),
        ("(when (p ?x) (increase (total-cost) (f ?x)))", "", False),
    ],
)
def test_a_step_is_warned_of_just_if_its_cost_has_no_value(cost, init, warned):
    run = consam.trace(domain("(and)", f"(and (q) {cost})"), problem(init), Text("(a o)"))
    assert ("which has no value" in causes(run.warnings)) == warned


def test_a_global_constraint_is_refused_once_by_name():
    text = pddl(f"{DECLARED} (:constraint low :parameters (?x) :condition (< (f ?x) 3))")
    assert causes(consam.check(text).faults) == "global constraints are not supported"


def test_a_durative_action_gets_no_false_warning_and_no_comparison():
    text = pddl("(:predicates (q)) (:durative-action wait :effect (at end (q)))")
    assert not consam.check(text).warnings
    with pytest.raises(InputError, match="durative actions are not supported"):
        consam.compare(text, text)


def learn_partially(state):
    run = Text(f"((:init {state}) (operator: (a)) (:state (p) (q)))")
    return consam.learn(action("(p)"), run, n=1, partial=True)


def test_an_atom_that_is_called_unknown_is_one_that_is_left_out():
    assert learn_partially("(not (p)) (unknown (q))").pddl == learn_partially("(not (p))").pddl


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ("(= (p) false)", r"takes no value; .* \(not \(p\)\) if it is false"),
        ("(p) (unknown (p))", "both true and unknown"),
        ("(oneof (p) (q))", "leave out each atom"),
    ],
)
def test_another_spelling_in_a_partial_state_is_refused(state, cause):
    with pytest.raises(InputError, match=cause):
        learn_partially(state)


def test_a_domain_that_was_copied_with_a_terminals_colours_is_read():
    coloured = domain("(> (g) \x1b[1;36m2\x1b[0m)")
    assert consam.trace(coloured, problem("(= (g) 3)"), Text("(a o)")).steps == 1
