"""Numeric PDDL in `verify`, `compare`, `trace` and `check`."""

import json
from fractions import Fraction

import pytest

import consam
from consam._api.demo import EXAMPLES
from consam.checkers.safety import prover
from tests.support import action

DECLARED = """(:types t) (:predicates (p) (q ?a - t) (f))
(:functions (f) (g) (h ?a - t) (total-cost) - number (where) - t)"""
REAL, FITTED, TASK = (EXAMPLES / f"{n}.pddl" for n in ("tanks", "tanks-fitted", "two-tanks"))


def numeric(effect="(p)", precondition="(and)", parameters=""):
    return action(effect, precondition, parameters, DECLARED)


def task(init, goal="(p)"):
    return f"(define (problem x) (:domain d) (:objects o z - t) (:init {init}) (:goal {goal}))"


def after(domain, init, call="(a)"):
    """The last state of a trace, or why the step is not applicable."""
    try:
        return consam.trace(domain, task(init), f"{call}\n").content.splitlines()[2]
    except consam.InputError as error:
        return error.cause


@pytest.mark.parametrize(
    ("effect", "precondition", "outcome"),
    [
        ("(p)", "(> (g) 0)", "not applicable"),
        ("(p)", "(not (> (g) 0))", "not applicable"),
        ("(p)", "(or (and) (> (g) 0))", "not applicable"),
        ("(when (> (g) 0) (p))", "(and)", "not applicable"),
        ("(increase (g) 1)", "(and)", "not applicable"),
        ("(when (p) (increase (g) 1))", "(and)", "(= (f) 3)"),
        ("(assign (g) (/ f 2))", "(= f 3)", "(= (g) 1.5)"),
        ("(scale-down (f) (- (f) 3))", "(and)", "not applicable"),
        ("(and (increase (f) 1) (increase (f) 1) (decrease (f) 0.5))", "(and)", "(= (f) 4.5)"),
        ("(and (assign (f) 1) (assign (f) 1))", "(and)", "not applicable"),
        ("(and (scale-up (f) 2) (increase (f) 1))", "(and)", "not applicable"),
        ("(and (assign (g) (f)) (scale-up (f) (- 2)))", "(and)", "(= (f) -6) (= (g) 3)"),
        ("(forall (?v - t) (increase (f) 1))", "(and)", "(= (f) 5)"),
        ("(forall (?v - t) (assign (f) 1))", "(and)", "not applicable"),
        ("(p)", "(> (+ 0.1 0.2) 0.3)", "not applicable"),
    ],
)
def test_the_semantics_at_the_edges(effect, precondition, outcome):
    assert outcome in after(numeric(effect, precondition), "(= (f) 3)")


def test_a_witness_has_small_values_and_says_how_large_the_error_is(tmp_path):
    report = consam.verify(FITTED, REAL, counterexample=tmp_path)
    found = report.as_json()["actions"][0]["counterexample"]
    assert len(found["values"]) == 5
    assert all(v.isdigit() for v in found["values"].values())
    (error,) = found["errors"].values()
    assert Fraction(error) == Fraction(found["values"]["(load)"]) / 1000
    assert "error    0.00" in str(report)
    assert consam.trace(FITTED, tmp_path / "pump.pddl", tmp_path / "pump.plan").goal_reached
    assert not consam.trace(REAL, tmp_path / "pump.pddl", tmp_path / "pump.plan").goal_reached


def test_a_witness_is_a_decimal_or_undefined_only_where_it_must_be():
    def values(model, real):
        return consam.verify(model, real).counterexamples[0].as_json()["values"]

    assert values(numeric("(p)", "(> (f) 0)"), numeric("(p)", "(>= (f) 1)"))["(f)"].endswith(
        ("/10", "/5", "/2")
    )
    assert "(g)" not in values(numeric("(p)", "(> (f) 0)"), numeric("(p)", "(= (g) (g))"))


def test_a_tolerance_tells_rounding_from_a_fault_and_is_always_a_condition(cli):
    assert consam.verify(FITTED, REAL, tolerance=0.004).verdict == "unsafe"
    status, out, _ = cli("verify", FITTED, REAL, "--tolerance", "0.005")
    assert status == 0
    assert "on the condition above" in out
    assert "off by 0.005" in out
    local = consam.verify(FITTED, REAL, tolerance=0.005, problem=TASK)
    assert local.as_json()["conditions"]
    assert "on the condition above" in str(local).splitlines()[-1]
    with pytest.raises(AssertionError, match=r"off by 0\.005"):
        consam.assert_safe(FITTED, REAL, tolerance=0.005)
    loose = numeric("(p)", "(not (> (f) 1.01))"), numeric("(p)", "(not (> (f) 1))")
    assert [consam.verify(*loose, tolerance=t).safe for t in (0.009, 0.01)] == [False, True]


def test_what_cannot_be_decided_is_never_safe():
    once, total = numeric("(increase (f) 0)"), numeric("(forall (?v - t) (increase (f) 0))")
    report = consam.verify(once, total, timeout=5)
    assert report.verdict == "undecided"
    assert "a sum or a choice over all objects" in str(report)
    assert consam.verify(once, total.replace("(f) 0", "(f) 1")).verdict == "unsafe"
    irrational = numeric("(p)", "(= (* (f) (f)) 2)"), numeric("(and)")
    assert consam.verify(*irrational, timeout=3).verdict == "undecided"


def test_where_the_prover_has_no_answer_a_search_can_refute_and_cannot_prove(patch):
    patch(prover, "try_to_prove", lambda *args: prover.Answer.UNKNOWN)
    wide, narrow = (numeric("(p)", f"(> (* (f) (g)) {bound})") for bound in (0, 1))
    found = consam.verify(wide, narrow)
    assert found.verdict == "unsafe"
    assert found.counterexamples
    assert consam.verify(narrow, wide).verdict == "undecided"


def test_the_cost_has_meaning_only_if_either_side_reads_it():
    cheap, dear = (numeric(f"(and (increase (f) 1) (increase (total-cost) {c}))") for c in (1, 2))
    assert consam.verify(cheap, dear).safe
    budget = cheap.replace(":precondition (and)", ":precondition (< (total-cost) 9)")
    assert not consam.verify(budget, dear).safe
    assert not consam.verify(
        cheap, dear, problem=task("(= (f) 0) (= (total-cost) 0)", "(< (total-cost) 2)")
    )


def test_given_invariants_may_be_numeric_and_must_be_kept():
    model, real = numeric("(increase (f) 1)"), numeric("(increase (f) 1)", "(>= (f) 0)")
    far = "\n".join(f"(or (> (g) {i}) (< (g) 9))" for i in range(4))
    assert consam.verify(model, real, given="(>= (f) 0)\n").safe
    report = consam.verify(model, real, given=f"(and (>= (f) 0) (<= (f) 5))\n{far}\n")
    assert report.counterexamples[0].kind == "invariant"
    assert not consam.verify(model, model, given=f"(<= (f) 5)\n{far}\n").safe


def test_an_invariant_that_an_action_only_writes_must_be_kept_too():
    model = numeric("(assign (f) 9)")
    far = "\n".join(f"(forall (?v - t) (or (q ?v) (not (q ?v)) (p{i})))" for i in range(4))
    declared = model.replace("(:predicates", "(:predicates (p0) (p1) (p2) (p3)")
    assert consam.verify(declared, declared, given=f"(<= (f) 5)\n{far}\n").verdict == "unsafe"


def test_from_a_problem_there_is_a_shortest_plan_or_a_proof_or_no_verdict():
    model, real = (numeric("(increase (f) 1)", f"(< (f) {bound})") for bound in ("(g)", 3))
    assert len(consam.verify(model, real, problem=task("(= (f) 0) (= (g) 9)")).plan) == 4
    assert consam.verify(model, real, problem=task("(= (f) 0) (= (g) 3)")).safe
    squaring = [numeric("(scale-up (f) (f))", f"(> (f) {bound})") for bound in (0, 1)]
    assert consam.verify(*squaring, problem=task("(= (f) 2)"), timeout=5).verdict == "undecided"
    down = [numeric("(decrease (f) 1)", f"(< (f) {bound})") for bound in ("(g)", 3)]
    assert (
        consam.verify(*down, problem=task("(= (f) 0) (= (g) 3)"), timeout=4).method == "invariants"
    )


def test_cvc5_decides_the_certificates_too(tmp_path):
    pytest.importorskip("cvc5")
    for tolerance, answer in ((0, "sat"), (0.005, "unsat")):
        report = consam.verify(FITTED, REAL, tolerance=tolerance, certificate=tmp_path)
        assert [(q.z3, q.cvc5) for q in report.certificates.queries] == [(answer, answer)]


def test_compare_takes_names_as_they_are():
    twice, doubled = numeric("(increase (f) (f))"), numeric("(scale-up (f) 2)")
    consam.assert_equivalent(twice, doubled)
    assert (
        consam.compare(numeric("(p)", "(> (f) 1)"), numeric("(p)", "(> (f) 0)")).verdict
        == "stricter"
    )
    assert (
        consam.compare(twice, twice.replace("increase (f) (f)", "increase (g) (g)")).verdict
        == "different"
    )
    with pytest.raises(consam.InputError, match="no --repair"):
        consam.compare(twice, doubled, repair="never-written.pddl")


def test_check_reads_numeric_domains_problems_and_plans(tmp_path):
    assert not consam.check(REAL, [TASK, "(pump well roof)\n(pump well roof)\n"]).faults
    causes = [
        fault.cause
        for domain, files in [
            (REAL, [TASK, "(pump well roof)\n" * 3]),
            (numeric("(increase (k) 1)", "(> (h) 1)"), []),
            (numeric("(increase (f) 1)"), [task("(= (f) 1) (= (f) 2) (= (g) many)")]),
        ]
        for fault in consam.check(domain, files).faults
    ]
    expected = [
        "step 3",
        "takes 1 argument",
        "unknown function 'k'",
        "two values",
        "expected a number",
    ]
    assert len(causes) == 5
    assert all(map(str.__contains__, causes, expected))


@pytest.mark.parametrize("precondition", ["(= (where) ?x)", "(q (where))"])
def test_object_fluents_are_refused_by_name(precondition):
    model = numeric("(p)", precondition, "?x - t")
    with pytest.raises(consam.InputError, match="object fluents are not supported: 'where'"):
        consam.verify(model, model)


def test_every_other_command_refuses_numbers(cli, tmp_path):
    run = tmp_path / "1.trajectory"
    run.write_text("((:init (piped a b)))")
    for command in (
        ("plan", REAL, TASK),
        ("assumptions", REAL),
        ("audit", REAL, run, "-n", 0),
        ("compact", REAL, run, "-o", tmp_path / "m", "--invariants", tmp_path / "i"),
        ("trace", REAL, TASK),
    ):
        status, _, err = cli(*command)
        assert status == 2
        assert "numeric" in err


def test_the_verdicts_of_another_prover(data):
    known = json.loads((data / "numeric/verdicts.json").read_text())
    for model in ("farmland/nsam-walks1.pddl", "counters/nsam-walks4.pddl"):
        file = data / "numeric" / model
        report = consam.verify(file, file.with_name("domain.pddl"))
        assert {a.name: a.verdict for a in report.actions if not a.missing} == known[model]


def test_a_problem_cannot_give_a_value_to_just_one_side():
    model = numeric("(p)", "(> (extra) 0)").replace("(:functions", "(:functions (extra)")
    real = numeric("(p)", "(> (f) 0)")
    assert consam.compare(model, real).verdict == "different"
    with pytest.raises(consam.InputError, match="'extra' is declared in the first domain only"):
        consam.compare(model, real, problem=task("(= (extra) 1) (= (f) 0)"))
