"""`compare` with several models, and the reason that a comparison gives for saying little."""

import csv
import json
from pathlib import Path

import pytest

import consam
from tests.checkers.test_comparing_by_plans import LIBRARY, NEGATED, NO_SHELF, problem
from tests.support import action, pddl

REAL = action("(p)", "(q)")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("models").mkdir()
    Path("models/real.pddl").write_text(REAL)
    Path("models/same.pddl").write_text(action("(and (p) (p))", "(q)"))
    Path("=loose.pddl").write_text(action("(p)"))
    Path("empty.pddl").write_text("")


def test_each_model_has_a_row_and_a_bad_file_spoils_only_its_own(cli, folder):
    models = "models", "=loose.pddl", "empty.pddl", "absent.pddl"
    status, out, _ = cli("compare", *models, "models/real.pddl", "--csv", "t.csv", "-j", 2)
    rows = list(csv.reader(Path("t.csv").read_text().splitlines()))
    assert status == 1
    assert out.splitlines()[-1] == "4 models: 1 equivalent, 1 looser, 2 undecided"
    assert [row[:3] for row in rows[1:]] == [
        ["models/same.pddl", "equivalent", ""],
        ["'=loose.pddl", "looser", ""],
        ["empty.pddl", "undecided", "faulty text"],
        ["absent.pddl", "undecided", "faulty text"],
    ]


@pytest.mark.parametrize(("more", "status"), [([], 0), (["empty.pddl"], 3)])
def test_the_status_is_0_only_if_all_are_equivalent(cli, folder, more, status):
    assert cli("compare", "models", *more, "models/real.pddl")[0] == status


def test_each_row_of_the_json_has_the_keys_of_one_comparison(cli, folder):
    (row,) = json.loads(cli("compare", "models", "models/real.pddl", "--json")[1])["models"]
    alone = consam.compare("models/same.pddl", "models/real.pddl").as_json()
    assert row == {"file": "models/same.pddl", **alone, "error": None}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["models", "empty.pddl"], "the file is empty"),
        (["models", "=loose.pddl", "--csv", "models/same.pddl"], "would overwrite an input"),
        (["models", "=loose.pddl", "--repair", "r.pddl"], "--repair is for one model"),
    ],
)
def test_what_would_spoil_every_row_is_refused(cli, folder, arguments, cause):
    status, _, err = cli("compare", *arguments)
    assert status == 2
    assert cause in err


def test_each_model_may_have_its_own_problem(tmp_path):
    for name, model, task in (
        ("a.pddl", NEGATED, problem("", books=2)),
        ("b.pddl", NO_SHELF, problem("", "(has bob b0)", books=2)),
    ):
        for kind, text in (("models", pddl(model)), ("problems", task)):
            (tmp_path / kind).mkdir(exist_ok=True)
            (tmp_path / kind / name).write_text(text)
    options = {"problem": problem(books=2), "model_problem": tmp_path / "problems"}
    report = consam.compare_all(tmp_path / "models", pddl(LIBRARY), **options)
    assert [row.report.verdict for row in report.rows] == ["equivalent", "different"]


def test_faulty_text_is_named_first_with_each_fault_that_is_counted():
    faulty = pddl("(:predicates (p) (q) (r))\n(:action a :effect (s))\n(:action b :effect (s))")
    report = consam.compare(faulty, REAL)
    lines = str(report).splitlines()
    assert lines[0] == "The text has 2 faults:"
    assert [line.split(": ")[0] for line in lines[1:3]] == ["  <text>:3", "  <text>:4"]
    assert report.reason == "faulty text"


def test_a_file_that_is_cut_short_gets_no_other_finding():
    lines = str(consam.compare("(define (domain d)\n", REAL)).splitlines()
    assert len(lines) == 3
    assert "cut short" in lines[-1]


def test_an_undecided_action_says_why():
    words = "(:functions (sum) (part ?x))"
    adding = action("(forall (?x) (increase (sum) (part ?x)))", declarations=words)
    report = consam.compare(adding, adding)
    assert "a: UNDECIDED, (increase (sum) (part ?x)) is a sum" in str(report)
    assert report.reason == "solver gave up"


def test_a_comparison_with_no_time_says_so():
    assert consam.compare(action("(p)"), REAL, timeout=1e-6).reason == "out of time"


def test_both_directions_have_certificates(tmp_path):
    consam.compare(action("(and (p) (p))", "(q)"), REAL, certificate=tmp_path)
    assert sorted(file.name for file in tmp_path.glob("*.smt2")) == ["a.other.smt2", "a.smt2"]
