"""Numeric counterexamples are short where they can be, and what stays undecided says why."""

from fractions import Fraction

import pytest

import consam
from consam.simulation.explain import as_short_text
from tests.support import action

DECLARED = "(:predicates (p)) (:functions (x) (y))"


def domain(precondition, effect="(p)"):
    return action(effect, precondition, declarations=DECLARED)


NEVER = domain("(< (x) -5000)")


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (Fraction("-12.0625"), "-12.0625"),
        (Fraction(2, 7), "(/ 2 7)"),
        (Fraction(10**20, 3 * 10**19 + 1), "about 3.33333333"),
        (1 + Fraction(1, 10**30), "about 1"),
        (Fraction(1, 10**30), "1e-30"),
        (Fraction(2 * 10**5000, 3), "about 6.66666667e+4999"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_long_value_is_rounded_and_marked(number, text):
    assert as_short_text(number) == text


def test_a_value_that_is_shown_rounded_is_exact_in_json_and_its_file_gets_a_remark(tmp_path):
    model = domain("(= (* 70000000001 (x)) 10000000000)")
    report = consam.verify(model, NEVER, counterexample=tmp_path)
    values = report.as_json()["actions"][0]["counterexample"]["values"]
    assert "(x) = about 0.142857143" in str(report)
    assert values["(x)"] == "10000000000/70000000001"
    assert "a.pddl gives (x) as a quotient" in str(report)


def test_decimals_are_found_on_a_line_that_holds_no_rounded_point(tmp_path):
    line = "(and (= (+ (* 7 (x)) (* 3 (y))) 1.0001) (> (x) 0.01) (< (x) 0.02))"
    report = consam.verify(domain(line), NEVER, counterexample=tmp_path)
    assert "(/" not in (tmp_path / "a.pddl").read_text()
    assert "quotient" not in str(report)


def test_a_certificate_that_only_irrational_values_satisfy_is_recorded_as_satisfiable(tmp_path):
    report = consam.verify(domain("(= (* (x) (x)) 3)"), NEVER, certificate=tmp_path, timeout=10)
    assert "only irrational values" in str(report)
    assert report.as_json()["certificates"][0]["z3"] == "sat"


def test_a_search_that_meets_a_huge_value_gives_the_limit_and_its_depth():
    squares = "(assign (x) (* (x) (x)))"
    start = "(define (problem s) (:domain d) (:init (= (x) 10)) (:goal (p)))"
    report = consam.verify(domain("(and)", squares), domain("(> (x) 1)", squares), problem=start)
    found = report.as_json()["problem"]
    assert "past the limit" in found["why"]
    assert found["depth"] >= 9
