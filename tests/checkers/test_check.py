"""`consam check`: every fault on its line, no false ones, and warnings that are true."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam import Text
from consam._api.demo import EXAMPLES
from consam.formats.pddl_parser import parse_domain
from tests.formats.samples import DOMAIN, PLAN, PROBLEM, TRAJECTORY
from tests.support import action
from tests.support.strategies import fresh_examples

CLINIC = (EXAMPLES / "clinic.pddl").read_text()
SLIPS = [
    (r"\((has-flu|in) ", r"(\1x "),
    (r"\?p\)", "?nobody)"),
    (r"\(has-flu \?p\)", "(has-flu ?p ?p)"),
    (r"\(in \?p \?w\)", "(in ?w ?p)"),
    (r"- (ward|patient)", "- wart"),
    (r":precondition", ":precondtion"),
    (r":effect", ":efect"),
    (r"\)$", ""),
    (r"\)$", "))"),
]


@fresh_examples(90)
@given(st.data())
def test_three_planted_faults_are_reported_on_their_lines(data):
    lines, planted = CLINIC.split("\n"), set()
    starts = [i for i, line in enumerate(lines) if "(:action" in line]
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        options = [(i, s) for i in range(start, stop) for s in SLIPS if re.search(s[0], lines[i])]
        i, slip = data.draw(st.sampled_from(options), "line and slip")
        lines[i] = re.sub(*slip, lines[i], count=1)
        planted.add(i + 1)
    found = parse_domain(Text("\n".join(lines))).faults.listed
    assert {fault.line for fault in found} == planted, "\n".join([*lines, *map(str, found)])


def test_a_fault_has_its_place_its_source_and_its_fix(cli, tmp_path):
    path = tmp_path / "d.pddl"
    path.write_text(DOMAIN.replace("(when (dusty", "(when (dusti"))
    status, out, _ = cli("check", path)
    place, source, caret = out.splitlines()[:3]
    assert status == 2
    assert place.startswith(f"{path}:10:")
    assert "did you mean 'dusty'" in place
    assert "dusti" in source[caret.index("^") :][:6]
    (fault,) = json.loads(cli("check", path, "--json")[1])["faults"]
    assert list(fault) == ["file", "line", "column", "cause"]
    assert "`consam check`" in cli("verify", path, path)[2]


def test_a_faulty_declaration_is_not_blamed_on_its_users():
    assert (
        len(
            consam.check(
                DOMAIN.replace("(dusty ?p - place)", "(dusty ?p - plaice)"), PROBLEM
            ).faults
        )
        == 1
    )


def test_each_kind_of_file_is_checked_against_the_domain():
    files = {"p": PROBLEM, "x": PLAN, "t": TRAJECTORY}
    assert not consam.check(DOMAIN, list(files.values())).faults
    broken = [
        Text(text.replace("lorry base", "lorry bass", 1), name) for name, text in files.items()
    ]
    assert [(f.file, f.line) for f in consam.check(DOMAIN, broken).faults] == [
        ("p", 3),
        ("x", 1),
        ("t", 1),
    ]
    (fault,) = consam.check(DOMAIN, [PROBLEM, PLAN + PLAN.splitlines()[1]]).faults
    assert fault.line == 3
    assert "not applicable" in fault.cause


@pytest.mark.parametrize(
    ("effect", "precondition", "parameters", "warning"),
    [
        ("(and (p) (r))", "(q)", "", None),
        ("(and (not (p)) (when (r) (p)))", "(and (p) (q))", "", None),
        ("(and (p) (r))", "(and (q) (not (q)))", "", "can never apply"),
        ("(and (r) (when (not (q)) (p)))", "(q)", "", "can never fire"),
        ("(and (p) (q) (r))", "(q)", "", "true already"),
        ("(and (p) (r) (not (r)))", "(q)", "", "adds it too"),
        ("(and (p) (r))", "(q)", "?x", "never uses its parameter ?x"),
        ("(p)", "(q)", "", "no action uses the predicate 'r'"),
    ],
)
def test_warnings_leave_the_status_alone(cli, effect, precondition, parameters, warning):
    status, out, _ = cli("check", action(effect, precondition, parameters), "--json")
    causes = [note["cause"] for note in json.loads(out)["warnings"]]
    assert status == 0
    assert [warning in cause for cause in causes] == [True] * bool(warning)


def test_a_goal_that_nothing_makes_true():
    for goal, count in (("(dusty base)", 1), ("(dusty quarry)", 0)):
        assert len(consam.check(DOMAIN, PROBLEM.replace("(dirty lorry)", goal)).warnings) == count


def task(init="", goal="(and)", domain="d"):
    return f"(define (problem t) (:domain {domain}) (:init {init}) (:goal {goal}))"


@pytest.mark.parametrize(
    ("problem", "warning"),
    [
        (task("", "(p)"), "out of reach"),
        (task("(q)", "(p)", "other"), "other"),
        (task("(q)", "(p)"), None),
    ],
    ids=["goal", "another domain", "fine"],
)
def test_a_problem_is_warned_of(problem, warning):
    report = consam.check(action("(and (p) (not (q)))", "(q)"), [consam.Text(problem)])
    found = [w.cause for w in report.warnings if "no action uses" not in w.cause]
    assert not report.faults
    assert any(warning in cause for cause in found) if warning else not found


@pytest.mark.parametrize(
    ("declarations", "effect"),
    [
        ("(:requirements :strips :constraints) (:predicates (p))", "(p)"),
        ("(:predicates (p)) (:functions (total-cost))", "(and (p) (increase total-cost 1))"),
        ("(:predicates (p)) (:functions (total_cost))", "(and (p) (increase (total_cost) 1))"),
    ],
)
def test_a_legal_file_is_accepted(declarations, effect):
    assert not consam.check(action(effect, declarations=declarations)).faults


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (action("(if (p) (q))"), "when"),
        (action("(p)").replace(":precondition", ":vars (?x) :precondition"), ":parameters"),
    ],
)
def test_another_dialect_is_named(text, cause):
    assert cause in consam.check(text).faults[0].cause
