"""No verdict rests on something that it does not say, and no evidence misleads."""

import json

import pytest

import consam
from tests.checkers.test_pairing import ALL_LIT, lamps, problem
from tests.support import action

DOGS = "(:types {}) (:predicates (fed ?x))"


def feeding(types, parameter="?d - dog"):
    return action("(fed ?d)", "(not (fed ?d))", parameter, DOGS.format(types))


def test_an_assertion_passes_on_a_condition_only_if_that_is_accepted(tmp_path):
    model, real = lamps(ALL_LIT), lamps(ALL_LIT, "porch")
    for assertion in (consam.assert_safe, consam.assert_equivalent):
        with pytest.raises(AssertionError, match="every problem declares porch - lamp"):
            assertion(model, real)
        assertion(model, real, accept_conditions=True)
    consam.verify(model, real, certificate=tmp_path)
    assert "; condition: every problem declares porch" in (tmp_path / "a.smt2").read_text()


def test_a_condition_that_the_proof_does_not_need_is_not_listed():
    consam.assert_safe(feeding("dog"), feeding("dog cat"))
    consam.assert_equivalent(feeding("dog cat"), feeding("dog"))
    (condition,) = consam.verify(lamps("(and)"), lamps("(and)", "porch")).conditions
    assert condition.startswith("no goal quantifies over porch")


def test_goals_are_compared_under_each_hierarchy(tmp_path):
    flat, nested = feeding("pet dog"), feeding("dog - pet pet")
    task = problem("rex fido - dog", goal="(and (fed rex) (forall (?p - pet) (fed ?p)))")
    report = consam.compare(flat, nested, problem=task, counterexample=tmp_path)
    assert report.verdict == "looser"
    assert "the goal does not hold" in str(report)
    files = sorted(tmp_path.glob("derived@@goal.p*"))
    assert [consam.trace(side, *files).goal_reached for side in (flat, nested)] == [True, False]
    assert "no goal quantifies over the type pet" in consam.compare(flat, nested).conditions[0]


def test_a_goal_over_a_type_that_the_model_lacks_is_refused():
    task = problem("rex - dog", goal="(forall (?p - pet) (fed ?p))")
    with pytest.raises(consam.InputError, match="cannot read this problem: unknown type 'pet'"):
        consam.verify(feeding("dog"), feeding("dog - pet pet"), problem=task)


def test_the_objects_of_a_problem_are_never_renamed(tmp_path):
    one, two = (lamps("(and)", effect=f"(lit {name})") for name in ("hall", "porch"))
    task = problem("hall porch - lamp", goal="(lit hall)")
    assert consam.compare(one, two, problem=task, counterexample=tmp_path).verdict == "different"
    assert consam.trace(one, tmp_path / "a.pddl", tmp_path / "a.plan").goal_reached
    with pytest.raises(consam.InputError, match="renames an object"):
        consam.compare(one, two, problem=task, mapping=consam.Text("constant hall is porch"))


def test_a_problem_does_not_change_the_verdict_on_all_states():
    model, real = lamps("(and)", "ghost", "?l - lamp"), lamps("(and)", "", "?l - lamp")
    report = consam.verify(model, real, problem=problem()).as_json()
    assert report["all_states"] == "safe"
    assert consam.verify(model, real).verdict == "safe"
    assert report["verdict"] == "unsafe"
    assert report["conditions"] == []


def test_a_witness_that_would_not_load_is_not_written(tmp_path):
    words = "(:types box) (:predicates (shut ?b - box))"
    only_boxes = "(forall (?b - box) (when (= ?b ?x) (shut ?b)))"
    model, real = (action(effect, "(and)", "?x", words) for effect in ("(shut ?x)", only_boxes))
    report = consam.verify(model, real, counterexample=tmp_path)
    assert "No witness file can be written for a" in str(report)
    assert not list(tmp_path.iterdir())


def test_an_earlier_certificate_is_removed_and_other_files_stay(tmp_path):
    (tmp_path / "mine.smt2").write_text("(check-sat)")
    consam.verify(action("(p)"), action("(p)"), certificate=tmp_path)
    assert (tmp_path / "a.proof").exists()
    consam.verify(action("(p)"), action("(p)", "(q)"), certificate=tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.smt2", "mine.smt2"]


FED = "((:init) (operator: (a rex)) (:state (fed rex)))", problem("rex - dog tom - cat")


def test_an_audit_says_whose_declarations_it_trusts(cli, tmp_path):
    wide, real = feeding("dog cat - pet", "?d - pet"), feeding("dog cat - pet")
    report = consam.audit(consam.Text(wide, "wide.pddl"), [FED], n=0, k=0, certificate=tmp_path)
    assert report
    assert "as wide.pddl declares them" in str(report)
    assert "as wide.pddl declares them" in (tmp_path / "a.smt2").read_text()
    assert consam.audit(wide, [FED], n=0, k=0, domain=real).verdict == "unjustified"
    assert consam.audit(real, [FED], n=0, k=0, domain=wide)


def test_an_audit_of_the_reachable_states_reports_a_broken_invariant():
    run, never = "((:init) (operator: (a)) (:state (p)))", consam.Text("(not (p))")
    report = consam.audit(action("(p)"), run, n=0, k=0, reachable=True, given=never)
    assert report.verdict == "unjustified"


def causes(report):
    return " ".join(warning.cause for warning in report.warnings)


def test_static_facts_that_the_states_lack_are_named(tmp_path):
    task, run = problem(init="(q)"), "((:init) (operator: (a)) (:state (p)))"
    reports = (
        consam.learn(action("(p)"), [(run, task)], n=0),
        consam.audit(action("(p)"), [(run, task)], n=0),
        consam.check(action("(p)"), [task, run]),
    )
    assert all("the problem starts with (q)" in causes(report) for report in reports)
    whole = "((:init (q)) (operator: (a)) (:state (p) (q)))"
    assert not consam.learn(action("(p)"), [(whole, task)], n=0).warnings


def test_what_the_learner_cannot_use_is_refused_or_named():
    run = "((:init (q)) (operator: (a)) (:state (p) (q)))"
    words = "(:predicates (p) (q) (r)) (:functions (total-cost) (fuel)) (:derived (r) {})"
    recursive, plain = (
        action("(p)", declarations=words.format(f)) for f in ("(or (q) (r))", "(q)")
    )
    with pytest.raises(consam.InputError, match="'r' is recursive"):
        consam.learn(recursive, run, n=0)
    warned = causes(consam.learn(plain, run, n=0))
    assert "--ignore-fluent fuel" in warned
    assert "--ignore-fluent r" in warned
    model = consam.learn(recursive, run, n=0, ignore_fluents=["r", "fuel"])
    assert not model.warnings
    assert "nothing depends on the derived predicate r" in model.pddl


@pytest.mark.parametrize(
    ("marks", "after", "cause"),
    [("failure", "(p)", "and yet (p) changes"), ("failure success", "", "a status already")],
)
def test_a_failure_that_contradicts_itself_is_a_fault(marks, after, cause):
    statuses = " ".join(f"(:transition_status ({mark}))" for mark in marks.split())
    report = consam.check(action("(p)"), f"((:init) (operator: (a)) {statuses} (:state {after}))")
    assert cause in report.faults[0].cause


def test_steps_that_change_nothing_are_named_or_learned_from_safely():
    real = action("(and (p) (when (r) (not (q))))", "(q)")
    runs = [
        "((:init (q)) (operator: (a)) (:state (p) (q)))",
        "((:init) (operator: (a)) (:state))",
    ]
    trusting = consam.learn(real, runs, n=1)
    assert "--silent-failures" in causes(trusting)
    assert not consam.verify(trusting, real)
    for paper in (False, True):
        careful = consam.learn(real, runs, n=1, silent_failures=True, paper=paper)
        assert not careful.warnings
        assert consam.verify(careful, real)
    report = consam.audit(careful, runs, n=1, k=0, silent_failures=True)
    assert report
    assert not report.observed.forbidden
    assert not consam.learn(real, consam.trace(real, problem(init="(p) (q)"), walk=1), n=1).warnings


def test_a_step_with_no_change_counts_where_it_cannot_have_failed():
    steps = [("(q) (r)", "(p) (q) (r)"), ("(p)", ""), ("", "")]
    runs = [f"((:init {before}) (operator: (a)) (:state {after}))" for before, after in steps]
    model = consam.learn(
        action("(p)"), [(run, problem()) for run in runs], n=1, silent_failures=True
    )
    assert consam.trace(model, problem(), consam.Text("(a)")).content.count("(p)") == 0


def test_the_papers_model_is_replayed_on_the_failed_steps():
    words = "(:types s) (:predicates (link ?a ?b - s) (done))"
    task = problem("a b - s")
    worked = "((:init) (operator: (a)) (:state (done)))"
    failed = (
        "((:init (link a b)) (operator: (a)) (:transition_status (failure)) (:state (link a b)))"
    )
    with pytest.raises(consam.AssumptionError, match="leave out --paper"):
        runs = [(worked, task), (failed, task)]
        consam.learn(action("(done)", declarations=words), runs, n=0, k=2, paper=True)


def test_a_step_whose_cost_has_no_value_is_named(cli):
    words = "(:predicates (p)) (:functions (total-cost) (toll))"
    domain = action("(and (p) (increase (total-cost) (toll)))", declarations=words)
    report = json.loads(cli("plan", domain, problem(goal="(p)"), "--json")[1])
    assert "(toll), which has no value" in report["warnings"][0]["cause"]
    assert "no value" in causes(consam.check(domain, [problem(goal="(p)"), consam.Text("(a)")]))
    assert not consam.trace(domain, problem(init="(= (toll) 2)"), consam.Text("(a)")).warnings


@pytest.mark.parametrize(
    ("marker", "learner"),
    [
        ('tags="strips", skip_tags="strips"', "lambda *_: ''"),
        ('"mine"', "lambda *_: ''"),
        ('tag="strips"', "lambda *_: ''"),
        ('only="example-1", known_failures="known.txt"', "'no-such-program {domain}'"),
    ],
)
def test_under_pytest_nothing_passes_by_accident(pytester, marker, learner):
    pytester.makefile(".txt", known="example-1")
    pytester.makepyfile(
        f"import pytest\n@pytest.mark.consam({marker})\n"
        f"def test_it(consam_case):\n    consam_case.check({learner})"
    )
    assert pytester.runpytest_inprocess("-p", "no:xdist").ret != 0


def test_an_unknown_key_in_a_run_is_an_error(tmp_path):
    consam.conformance_cases(only="example-1", export=tmp_path)
    case = tmp_path / "example-1.toml"
    case.write_text(case.read_text() + 'expect = "rejection"\n')
    with pytest.raises(consam.InputError, match="unknown key 'expect'"):
        consam.conformance_cases(cases=case)
