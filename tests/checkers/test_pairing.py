"""Each domain means what it means alone, and all of the data count."""

import json

import pytest

import consam
from consam.learning import schema_assembly
from tests.support import action, pddl

LAMPS = "(:types lamp) {} (:predicates (lit ?l - lamp) (done))"


def problem(objects="", init="", goal="(and)"):
    return f"(define (problem p) (:domain d) (:objects {objects}) (:init {init}) (:goal {goal}))"


def lamps(precondition, constants="", parameters="", effect="(done)"):
    constants = constants and f"(:constants {constants} - lamp)"
    return action(effect, precondition, parameters, LAMPS.format(constants))


ALL_LIT = "(forall (?l - lamp) (lit ?l))"


def test_a_constant_of_the_real_domain_alone_is_a_condition(cli):
    model, real = lamps(ALL_LIT), lamps(ALL_LIT, "porch")
    status, out, _ = cli("verify", model, real, "--json")
    (condition,) = json.loads(out)["conditions"]
    assert status == 0
    assert "porch" in condition
    assert condition in str(consam.verify(model, real))
    alone = problem("hall - lamp", "(lit hall)")
    assert consam.verify(model, real, problem=alone).verdict == "unsafe"
    assert consam.compare(model, real, problem=alone).verdict != "equivalent"


def test_a_parameter_of_a_type_that_may_be_empty_is_not_for_free(tmp_path):
    plain, needy = lamps("(and)"), lamps("(and)", parameters="?l - lamp")
    assert consam.compare(plain, needy, problem=problem()).verdict == "looser"
    assert consam.compare(plain, needy, problem=problem("hall - lamp")).verdict == "equivalent"
    consam.compare(needy, plain, repair=tmp_path / "r.pddl")
    assert consam.trace(tmp_path / "r.pddl", problem(), consam.Text("(a)")).steps == 1


def test_a_predicate_with_narrower_places_is_a_condition():
    wide, narrow = (
        action(
            "(done)",
            "(lit ?l)",
            "?l - lamp",
            f"(:types lamp) (:predicates (lit ?l - {type_}) (done))",
        )
        for type_ in ("object", "lamp")
    )
    sentence = "each initial atom of lit fits the types that the {} gives it"
    assert consam.compare(narrow, wide).conditions == (sentence.format("model"),)
    assert consam.compare(wide, narrow).conditions == (sentence.format("other"),)
    assert consam.compare(narrow, narrow).conditions == ()
    assert consam.compare(narrow, wide, problem=problem("hall - lamp", "(lit hall)"))
    with pytest.raises(consam.InputError, match="wants type lamp"):
        consam.compare(narrow, wide, problem=problem("sun", "(lit sun)"))


def test_an_invariant_is_judged_in_the_pair_that_is_proved():
    on, off = (
        lamps("(and)", name, effect=effect)
        for name, effect in (("l1", "(and (lit l1) (done))"), ("porch", "(not (lit porch))"))
    )
    one_lamp = "(forall (?a ?b - lamp) (= ?a ?b))"
    assert consam.compare(on, off, given=consam.Text(one_lamp)).verdict == "different"


def test_an_invariant_must_be_possible_under_the_printed_conditions():
    untyped = action("(done)", declarations="(:predicates (lit ?l) (on ?l) (done))")
    declarations = "(:types lamp) (:predicates (lit ?l - lamp) (on ?l) (done))"
    typed = action("(done)", "(exists (?l - lamp) (on ?l))", "?x", declarations)
    with pytest.raises(consam.InputError, match="given that no problem has an object of type lamp"):
        consam.compare(untyped, typed, given=consam.Text("(exists (?l - lamp) (lit ?l))"))


def test_a_predicate_that_is_derived_on_one_side_is_never_taken_for_the_same():
    derived = "(:predicates (p) (q) (r)) (:derived (r) (p))"
    try:
        assert not consam.verify(action("(p)"), action("(p)", declarations=derived))
    except consam.InputError as error:
        assert "derived" in str(error)


def test_a_given_invariant_must_last_from_a_problem_too():
    given = consam.Text("(not (p))")
    report = consam.verify(action("(p)"), action("(p)"), given=given, problem=problem())
    assert report.verdict == "unsafe"


def test_a_union_of_types_is_its_set_of_objects():
    real = pddl(
        """(:types pet - object cat - pet) (:predicates (fed ?p - pet))
        (:action feed :parameters (?p - (either pet cat)) :precondition (and) :effect (fed ?p))"""
    )
    task = problem("tom - cat rex - pet")
    run = consam.trace(real, task, consam.Text("(feed tom) (feed rex)"))
    model = consam.learn(real, [(run, task)], n=0)
    assert consam.verify(model, real)
    assert consam.audit(model, [(run, task)], n=0)
    assert consam.trace(model, task, consam.Text("(feed tom) (feed rex)")).steps == 2


WORKED = "((:init {0}) (operator: (a)) (:state {0} (r)))"
FAILED = "((:init) (operator: (a)) (:transition_status (failure)) (:state))"


def test_a_failure_with_nothing_to_blame_refutes_the_promise():
    runs = [WORKED.format("(p)"), WORKED.format("(q)"), FAILED]
    for command in (consam.learn, consam.audit):
        with pytest.raises(consam.AssumptionError, match=r"(?s)\(a\) failed.*--clauses 2"):
            command(action("(r)"), runs, n=0, k=0)
    model = consam.learn(action("(r)"), runs, n=0, k=0, clauses=2)
    assert consam.verify(model, action("(r)", "(or (p) (q))"))


def test_a_failure_that_the_model_permits_is_a_wrong_step():
    report = consam.audit(action("(r)"), [WORKED.format("(p)"), FAILED], n=0, k=0)
    assert len(report.observed.wrong) == 1
    assert str(report).startswith("CONTRADICTED: the model gets wrong 1 of")


def test_a_learner_that_loses_an_effect_returns_no_model(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(schema_assembly, "simplify_effects", lambda _: {})
    argv = "learn", action("(r)"), WORKED.format("(p)"), "-n", "0", "-o", tmp_path / "m.pddl"
    assert cli(*argv)[0] == 70
    assert not (tmp_path / "m.pddl").exists()


def test_a_goal_that_the_model_cannot_read_is_refused():
    plain = action("(p)", declarations="(:predicates (p))")
    deriving = action("(p)", declarations="(:predicates (p) (r)) (:derived (r) (p))")
    assert consam.verify(plain, deriving).conditions == ()
    assert consam.verify(plain, deriving, problem=problem(goal="(p)"))
    with pytest.raises(consam.InputError, match="cannot read this problem: unknown predicate"):
        consam.verify(plain, deriving, problem=problem(goal="(r)"))


def test_one_type_stands_for_none_only_if_each_object_has_it():
    untyped = action("(lit ?l)", "(and)", "?l", "(:predicates (lit ?l) (done))")
    typed = lamps("(and)", parameters="?l - lamp", effect="(lit ?l)")
    assert consam.compare(untyped, typed, problem=problem("hall - lamp"))
    report = consam.compare(untyped, typed, problem=problem("hall - lamp sun"))
    assert report.verdict == "looser"
    assert "not so in the problem given" in report.conditions[0]


def test_a_goal_that_quantifies_over_a_constant_of_one_side_means_two_things():
    task = problem("hall - lamp", "(lit hall)", ALL_LIT)
    assert not consam.verify(lamps("(and)"), lamps("(and)", "porch"), problem=task)
    assert not consam.compare(lamps("(and)", "porch"), lamps("(and)"), problem=task)


def test_a_further_parameter_must_give_the_same_outcome_on_each_predicate():
    task = problem("hall - lamp")
    for effect, verdict in (("(done)", "equivalent"), ("(and (lit ?l) (done))", "different")):
        needy = lamps("(and)", parameters="?l - lamp", effect=effect)
        assert consam.compare(lamps("(and)"), needy, problem=task).verdict == verdict
    words = "(:predicates (on ?x) (p) (q))"
    less = action("(q)", declarations=words)
    more = action("(and (p) (q) (when (on ?x) (on ?x)))", "(and)", "?x", words)
    report = consam.compare(less, more, problem=problem("o"), exact=True)
    assert [side.verdict for side in report.reachable] == ["unsafe", "unsafe"]


def test_a_further_parameter_must_give_the_same_deletes():
    words = "(:predicates (on ?x) (p))"
    idle = action("(and)", declarations=words)
    deleting = action("(when (on ?x) (not (p)))", "(on ?x)", "?x", words)
    report = consam.compare(idle, deleting, problem=problem("o", "(on o) (p)"), exact=True)
    assert [side.verdict for side in report.reachable] == ["unsafe", "unsafe"]
