"""Nothing that a good verdict rests on goes unsaid, where one feature meets another."""

import pytest

import consam
from tests.support import action, pddl

FUEL = "(:predicates (done) (free) (ok)) (:functions (fuel))"
OK = "(:derived (ok) (or (free) (> (fuel) 0)))"
HAS_FUEL = "(or (> (fuel) 0) (<= (fuel) 0))"
SHIELDED = "the planner, like PDDL 2.1, never applies a where it reads an undefined value"


def with_rule(precondition, effect="(done)"):
    return action(effect, precondition, "", f"{FUEL} {OK}")


@pytest.mark.parametrize("spelling", ["total_cost", "totalcost"])
def test_a_misspelt_cost_is_refused_where_a_condition_reads_it(spelling):
    declarations = "(:predicates (done)) (:functions (total-cost))"
    domain = action("(done)", "(< (total-cost) 10)", "", declarations)
    problem = f"(define (problem x) (:init (= ({spelling}) 0)) (:goal (done)))"
    with pytest.raises(consam.InputError, match="did you mean 'total-cost'"):
        consam.verify(domain, domain, problem=problem)


def test_a_guard_in_a_derived_predicate_gives_the_condition_on_planners():
    model, real = with_rule("(ok)"), with_rule(f"(and (ok) {HAS_FUEL})")
    (condition,) = consam.verify(model, real).conditions
    assert condition.startswith(SHIELDED)


@pytest.mark.parametrize("precondition", ["(ok)", "(not (ok))"])
def test_a_derived_predicate_that_both_domains_read_alike_gives_no_condition(precondition):
    domain = with_rule(precondition, "(when (ok) (done))")
    consam.assert_safe(domain, domain)


def test_check_warns_of_a_guard_in_a_derived_predicate():
    assert "some planners apply (a) where (fuel) has no value" in str(
        consam.check(with_rule("(ok)"))
    )


def test_each_of_three_updates_that_meet_may_be_the_last():
    def assigning(middle):
        updates = f"(assign (f ?x) 0) (assign (f ?y) {middle}) (assign (f ?z) 0)"
        return action(f"(and {updates})", "(and (= ?x ?y) (= ?y ?z))", "?x ?y ?z", declarations)

    declarations = "(:predicates (p)) (:functions (f ?x))"
    (condition,) = consam.verify(assigning(1), assigning(2)).conditions
    assert "two of its updates meet" in condition


def test_a_reachable_audit_without_a_problem_file_assumes_that_no_object_is_unnamed():
    model = action("(used ?x)", "(not (used ?x))", "?x", "(:predicates (ok ?x) (used ?x))")
    run = "((:init (ok o)) (operator: (a o)) (:state (ok o) (used o)))"
    problem = "(define (problem x) (:objects o) (:init (ok o)) (:goal (and)))"
    assumption = "has only the objects that it names"
    assert assumption in str(consam.audit(model, [run], n=1, reachable=True))
    assert assumption not in str(consam.audit(model, [(run, problem)], n=1, reachable=True))


def test_the_json_of_a_comparison_counts_the_given_invariants():
    report = consam.compare(action("(p)", "(q)"), action("(p)"), given="(q)", exact=True)
    assert report.as_json()["given"] == 1


@pytest.mark.parametrize(("cost", "is_warned"), [(1, False), (3, True)])
def test_compact_warns_of_a_cost_that_it_does_not_keep(caplog, cost, is_warned):
    effect = f"(and (p) (increase (total-cost) {cost}))"
    model = action(effect, "(not (p))", "", "(:predicates (p)) (:functions (total-cost))")
    assert consam.compact(model, ["((:init) (operator: (a)) (:state (p)))"])
    assert ("costs are not kept" in caplog.text) == is_warned


class Lamp:
    """A simulator whose state has a number that the declarations lack."""

    def reset(self, problem):
        return ["(= (fuel) 5)"]

    def step(self, call):
        return ["(on)", "(= (fuel) 4)"]


@pytest.mark.parametrize("ignored", [[], ["fuel"]])
def test_a_record_names_the_state_that_was_ignored(tmp_path, caplog, ignored):
    domain = pddl("(:predicates (on)) (:action light :parameters () :effect (on))")
    problem = "(define (problem x) (:domain d) (:init) (:goal (on)))"
    consam.explore(domain, problem, Lamp(), n=0, k=0, ignore_fluents=["fuel"], record=tmp_path)
    caplog.clear()
    consam.learn(domain, tmp_path, n=0, k=0, ignore_fluents=ignored)
    assert ("recorded without the simulator's 'fuel'" in caplog.text) == (not ignored)


def test_a_function_that_only_one_domain_declares_is_refused():
    model = action("(done)", "(> (fuel) 0)", "", "(:predicates (done)) (:functions (fuel))")
    real = action("(done)", "(and)", "", "(:predicates (done))")
    with pytest.raises(consam.InputError, match="'fuel' is declared in the first domain only"):
        consam.verify(model, real)
