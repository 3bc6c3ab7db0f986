"""A good verdict never comes from leaving a difference, a file or a step out of sight."""

from fractions import Fraction
from functools import partial

import pytest

import consam
from tests.support import action
from tests.support.numeric_learner import hull, learn

ROADS = "(:predicates (at ?p) (road ?a ?b))"
MOVE = "(and (not (at ?from)) (at ?to))"
DRIVE = action(MOVE, "(and (at ?from) (road ?from ?to))", "?from ?to", ROADS)
FLY = action(MOVE, "(at ?from)", "?from ?to", ROADS)


def town(one="x", two="y", roads=""):
    init = f"(at {one}) (road {one} {two}) {roads}"
    return f"(define (problem t) (:objects {one} {two}) (:init {init}) (:goal (at {two})))"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(getattr(text, "content", text))


def log(*entries):
    return [f"({' '.join(entries)})"]


def test_parameters_whose_objects_have_other_names_are_not_left_uncompared():
    with pytest.raises(consam.InputError, match="have no object in common"):
        consam.compare(FLY, DRIVE, problem=town(), model_problem=town("v", "w"))


def test_two_models_of_one_name_each_get_their_own_problem(tmp_path):
    for folder, problem in (("a", town()), ("b", town(roads="(road y x)"))):
        write(tmp_path / "models" / folder / "domain.pddl", DRIVE)
        write(tmp_path / "problems" / folder / "domain.pddl", problem)
    report = consam.compare_all(
        [tmp_path / "models"], DRIVE, problem=town(), model_problem=tmp_path / "problems"
    )
    assert "1 equivalent, 1 looser" in str(report)


def test_a_link_to_a_folder_of_models_is_named_as_passed_over(tmp_path):
    write(tmp_path / "models" / "good.pddl", DRIVE)
    write(tmp_path / "elsewhere" / "bad.pddl", FLY)
    (tmp_path / "models" / "more").symlink_to(tmp_path / "elsewhere")
    assert "more, a link to a folder" in str(consam.compare_all([tmp_path / "models"], DRIVE))


def test_a_link_to_a_folder_of_logs_is_named_as_passed_over(tmp_path, caplog):
    write(tmp_path / "logs" / "1.trajectory", "((:init) (operator: (a)) (:state (p)))")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "logs" / "more").symlink_to(tmp_path / "elsewhere")
    consam.audit(action("(p)"), tmp_path / "logs", replay=True)
    assert "passed over more" in caplog.text


def test_a_step_that_is_marked_as_a_success_must_be_permitted_under_silent_failures():
    steps = log("(:init)", "(operator: (a))", "(:transition_status (success))", "(:state)")
    report = consam.audit(action("(p)", "(q)"), steps, replay=True, silent_failures=True)
    assert report.verdict == "contradicted"


def test_a_replay_refuses_a_changing_fluent_that_the_model_lacks():
    steps = log("(:init (= (fuel) 0))", "(operator: (a))", "(:state (p) (= (fuel) 50))")
    with pytest.raises(consam.InputError, match="'fuel' changes"):
        consam.audit(action("(p)"), steps, replay=True)
    assert consam.audit(action("(p)"), steps, replay=True, ignore_fluents=["fuel"])


def test_an_ill_typed_atom_is_not_an_unknown_of_a_partial_state():
    model = action("(q)", "(p ?x)", "?x", "(:types t u) (:predicates (p ?x - t) (q))")
    problem = "(define (problem x) (:objects o - u) (:init) (:goal (and)))"
    (steps,) = log("(:init)", "(operator: (a o))", "(:state (q))")
    report = consam.audit(model, [(steps, problem)], replay=True, partial=True)
    assert report.verdict == "contradicted"


def test_a_replay_says_that_it_does_not_compare_derived_atoms():
    model = action("(p)", "(and)", "", "(:predicates (p) (q) (r)) (:derived (q) (r))")
    report = consam.audit(model, log("(:init)", "(operator: (a))", "(:state (p))"), replay=True)
    assert "derived predicates does not matter" in str(report)


def test_a_model_of_the_papers_learner_is_certified_under_the_papers_assumptions():
    steps = log("(:init)", "(operator: (a))", "(:state (p))")
    model = consam.learn(action("(p)"), steps, n=0, paper=True, certify=True)
    assert "Certified: safe for every domain that meets the paper's assumptions" in str(model)


def never_true(points):
    """Add to the hull the comparison -0.01 >= 0, which is within the tolerance."""
    yield from hull(points)
    yield [Fraction(-1, 100), *(Fraction(0) for _ in points[0][1:])]


def one_point_at_a_small_scale(points):
    for weights in hull([min(points)]):
        yield [weight / 100_000 for weight in weights]


def upper_bounds(points):
    return ([constant, weight] for constant, weight in hull(points) if weight < 0)


@pytest.mark.parametrize("inequalities", [never_true, one_point_at_a_small_scale])
def test_the_tolerance_does_not_depend_on_the_scale_of_a_comparison(
    tmp_path, monkeypatch, inequalities
):
    monkeypatch.chdir(tmp_path)
    learner = partial(learn, inequalities=inequalities)
    (result,) = consam.conform(learner, only=["numeric-between-steps"]).results
    assert result.level == "reproduces"


def test_two_safe_numeric_models_with_different_meanings_are_not_deterministic(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    calls = []

    def learner(domain, trajectories):
        calls.append(domain)
        inequalities = hull if len(calls) == 1 else upper_bounds
        return learn(domain, trajectories, inequalities=inequalities)

    (result,) = consam.conform(learner, only=["numeric-between-steps"]).results
    assert result.level == "deterministic"
