"""What consam writes loads in other tools, wherever the domain that it came from does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.trajectories import format_trajectory
from consam.learning.settings import Settings
from consam.reference.model import Problem
from tests.support import model
from tests.support.other_tools import refusals
from tests.support.strategies import data_sets, fresh_examples, promised_domains_with_any_types


def written_from(real, runs, folder, **settings):
    """A learned model, its compact form, and that form repaired."""
    files = [folder / f"{name}.pddl" for name in ("learned", "compact", "repaired")]
    consam.learn(real, runs, output=files[0], **settings)
    consam.compact(files[0], runs, output=files[1])
    consam.compare(files[1], real, repair=files[2])
    return files


@fresh_examples(1)
@given(real=promised_domains_with_any_types(Settings(1, 1)), data=st.data())
def test_generated_domains(tmp_path_factory, real, data):
    folder = tmp_path_factory.mktemp("tools")
    runs = data.draw(data_sets(real, [2]), "trajectories")
    tasks = [format_problem(Problem("p", r.objects, r.init), real.signature) for r in runs]
    domain = folder / "real.pddl"
    domain.write_text(format_domain(real))
    problem = folder / "p.pddl"
    problem.write_text(tasks[0])
    texts = list(zip(map(format_trajectory, runs), tasks, strict=True))
    for file in written_from(domain, texts, folder, n=1):
        assert refusals(file, problem).keys() <= refusals(domain, problem).keys()


def test_the_clinic_and_a_file_that_no_tool_reads(clinic):
    for file in written_from("clinic.pddl", "runs", clinic, n=1):
        assert refusals(file, "monday.pddl") == {}
    assert "an object with no type" in (clinic / "learned.pddl").read_text()
    (clinic / "bad.pddl").write_text("(define (domain clinic) (:predicates")
    assert len(refusals("bad.pddl", "monday.pddl")) == 3


@pytest.mark.parametrize("types", ["", "(:types t)"])
def test_each_quantified_variable_has_a_type_as_enhsp_needs(tmp_path, types):
    declarations = f"{types} (:predicates (p ?x) (q))"
    real = model("(forall (?v) (not (p ?v)))", "(exists (?w) (p ?w))", "", declarations)
    text = format_domain(real)
    domain = tmp_path / "d.pddl"
    domain.write_text(text)
    problem = tmp_path / "p.pddl"
    problem.write_text("(define (problem p) (:domain d) (:objects o) (:init (p o)) (:goal (q)))")
    assert "(forall (?v - object)" in text
    assert "(exists (?w - object)" in text
    assert refusals(domain, problem) == {}
    assert read_domain(domain) == real
