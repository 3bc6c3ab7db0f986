"""The numeric conformance cases, on a right learner and on copies of it with one mistake."""

from fractions import Fraction
from functools import partial
from math import hypot
from pathlib import Path

import pytest

import consam
from consam.checkers.conformance.storage import BUNDLED, format_case, read_case, read_cases
from consam.reference.semantics import World
from tests.support.numeric_learner import hull, learn

CASES = read_cases([BUNDLED / "numeric"])
STORED = Path(__file__).parent / "stored" / "case-format-4.toml"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def box(points):
    """Bound each fluent alone."""
    for i in range(1, len(points[0])):
        for constant, weight in hull([[point[0], point[i]] for point in points]):
            yield [constant, *(weight * (j == i) for j in range(1, len(points[0])))]


def wider(points):
    return ([constant + 1, *weights] for constant, *weights in hull(points))


def normalised(points):
    """Give each face a normal of length 1, to four places, as a library for hulls would."""
    for row in hull(points):
        length = Fraction(hypot(*row[1:]))
        yield [round(weight / length, 4) for weight in row]


def four_places(value):
    return f"{float(value):.4f}"


def only_seen_values(domain, trajectories):
    seen = "(or (= (level ?t) 0) (= (level ?t) 8))"
    return learn(domain, trajectories).replace(":precondition (or", f":precondition (and {seen}")


def first_run_only(domain, trajectories):
    return learn(domain, trajectories[:1])


def test_each_real_domain_gives_its_steps():
    assert len(CASES) >= 10
    for case in CASES:
        for run in case.trajectories:
            world = World(case.real.signature, run.objects)
            for step in run.steps:
                assert world.outcome(case.real, step.call, step.before) == step.after, case.name


def test_a_short_right_learner_passes_them_all():
    report = consam.conform(learn, tags="numeric", typed=True)
    assert [result.status for result in report.results] == ["passed"] * len(CASES), str(report)
    passed = {row["level"]: row["passed"] for row in report.levels}
    assert passed["justified"] == 0
    assert passed["permissive"] == len(CASES)


@pytest.mark.parametrize(
    ("learner", "case", "level"),
    [
        (partial(learn, distinct=False), "repeated-arguments-unseen", "safe"),
        (partial(learn, number=four_places), "rounded-coefficient", "reproduces"),
        (partial(learn, number=four_places), "within-the-tolerance", None),
        (partial(learn, inequalities=normalised), "rounded-bound", "safe"),
        (partial(learn, inequalities=normalised), "hull-is-not-a-box", None),
        (partial(learn, inequalities=box), "hull-is-not-a-box", "safe"),
        (partial(learn, inequalities=box), "steps-on-a-line", "safe"),
        (partial(learn, inequalities=wider), "no-extrapolation", "safe"),
        (partial(learn, inequalities=wider), "single-step", "safe"),
        (only_seen_values, "between-steps", "permissive"),
        (first_run_only, "assign", "reproduces"),
    ],
)
def test_the_level_at_which_a_mistake_is_caught(learner, case, level):
    (result,) = consam.conform(learner, only=f"numeric-{case}").results
    assert result.status == ("failed" if level else "passed")
    assert result.level == level


@pytest.mark.parametrize(
    ("precondition", "amount", "level"),
    [
        ("(>= (water ?j) 1)", "0.75", None),
        ("(>= (water ?j) 1)", "0.76", "reproduces"),
        ("(>= (water ?j) 1.25)", "0.5", None),
        ("(>= (water ?j) 1.26)", "0.5", "reproduces"),
        ("(> (water ?j) -0.25)", "0.5", None),
        ("(> (water ?j) -0.26)", "0.5", "safe"),
        ("(or (= (water ?j) 1) (= (water ?j) 3))", "0.5", "permissive"),
        ("(> (total-cost) 0)", "0.5", "readable"),
    ],
)
def test_the_tolerance_is_kept_exactly(precondition, amount, level):
    def learner(domain, trajectories):
        return f"""(define (domain jugs) (:types jug) (:functions (water ?j - jug) (total-cost))
          (:action pour :parameters (?j - jug) :precondition {precondition}
            :effect (decrease (water ?j) {amount})))"""

    (result,) = consam.conform(learner, cases=STORED).results
    assert result.status == ("failed" if level else "passed")
    assert result.level == level


def test_a_proof_that_needs_another_condition_does_not_pass():
    """PDDL 2.1 forbids two assignments to meet on one fluent. A planner would not."""

    def learner(domain, trajectories):
        model = learn(domain, trajectories, distinct=False)
        return model.replace("(assign ", "(assign (level ?b) (level ?b)) (assign ")

    (result,) = consam.conform(learner, only="numeric-repeated-arguments-unseen").results
    assert result.status == "undecided"
    assert result.level == "safe"
    assert "two of its updates meet on one fluent" in result.detail


def test_a_case_of_format_4_opens_whole_and_is_written_back():
    Path("again.toml").write_text(format_case(read_case(STORED)))
    for case in (read_case(STORED), read_case(Path("again.toml"))):
        assert case.point == "Kept as it is."
        assert case.tags == ("mine",)
        assert case.tolerance == 0.25
        assert case.numeric.permits == {"pour": "(and (>= (water ?j) 1) (<= (water ?j) 3))"}
        last = case.trajectories[0].states[-1]
        assert sorted(last.values.values()) == [0.5, 2.5]


def test_a_case_that_says_nothing_of_what_to_permit_is_not_judged_on_it():
    lines = [line for line in STORED.read_text().splitlines() if not line.startswith("permits")]
    Path("case.toml").write_text("\n".join(lines))
    report = consam.conform(learn, cases="case.toml")
    assert report
    assert {"level": "permissive", "passed": 0, "failed": 0} in report.levels


def test_a_kept_failure_can_be_run_again(cli):
    run = "conform", "--learner", "cat {domain}"
    cli(*run, "--only", "numeric-increase", "--keep", "kept")
    folder = Path("kept/numeric-increase")
    assert ":numeric-fluents" in (folder / "input/domain.pddl").read_text()
    assert "(:functions (level ?t - tank))" in (folder / "input/domain.pddl").read_text()
    assert "(= (level a) 0)" in (folder / "input/001.pddl").read_text()
    assert "(increase (level ?t) 1)" in (folder / "real.pddl").read_text()
    status, out, _ = cli(*run, "--cases", folder / "numeric-increase.toml")
    assert status == 1
    assert "gets wrong step 1 of run 1" in out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 4", "format = 3", "'tolerance' needs format = 4"),
        ('"0.25"', '"-1"', "'tolerance' must be a decimal number"),
        ("{ pour", "{ poor", "in 'permits', unknown action 'poor'"),
        ("(>= (water ?j) 1)", "(>= (watre ?j) 1)", "in 'permits' for pour, .*'watre'"),
        ("n = 0", "n = 0\npartial = true", "must have complete states"),
        ("n = 0", "n = 0\nexpect = 'rejection'", "must expect a model"),
    ],
)
def test_a_bad_numeric_case_is_refused(old, new, message):
    Path("bad.toml").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(consam.InputError, match=f"bad.toml.*{message}"):
        consam.conformance_cases(cases="bad.toml")
