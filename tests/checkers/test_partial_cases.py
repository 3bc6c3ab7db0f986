"""The conformance cases with partial states."""

import json
import shlex
from pathlib import Path

import pytest

import consam
from consam.checkers.conformance.storage import BUNDLED, format_case, read_case, read_cases
from consam.checkers.conformance.variants import completions
from consam.simulation.replay import replay_steps
from consam.system.deadline import Deadline
from tests.support import partial_learners as learners
from tests.support.programs import CONSAM

CASES = read_cases([BUNDLED / "partial"])


def statuses(report):
    return {result.status for result in report.results}


def test_they_run_only_when_asked_for():
    def names(**choice):
        return [case.name for case in consam.conformance_cases(**choice)]

    for choice in ({}, {"tags": "strips"}, {"only": "*"}, {"skip_tags": "paper"}):
        assert not [name for name in names(**choice) if name.startswith(("partial", "numeric"))]
    assert len(names(tags="partial")) == len(CASES)
    assert len(CASES) >= 8
    assert names(only="partial-hidden-a*") == ["partial-hidden-add"]
    assert names(tags=["conditional+partial"]) == ["partial-unknown-antecedent"]


def test_a_users_own_case_with_that_tag_runs_unasked(tmp_path):
    own = (BUNDLED / "toggle.toml").read_text().replace('"paper"', '"partial"')
    (tmp_path / "own.toml").write_text(own)
    assert len(consam.conformance_cases(cases=tmp_path)) == 1


def test_each_real_domain_explains_some_completion_of_its_data():
    for case in CASES:
        complete = completions(case, Deadline(60))
        explained = any(replay_steps(case.real, one.trajectories).exact for one in complete)
        assert explained == (case.expect == "model"), case.name


def test_consams_own_learner_passes():
    assert statuses(consam.conform(consam.learn, tags="partial")) == {"passed"}


def test_a_short_independent_learner_passes():
    assert statuses(consam.conform(learners.right, tags="partial+strips")) == {"passed"}


@pytest.mark.parametrize(
    ("mistake", "case", "level"),
    [
        (learners.unknown_is_false, "unknown-is-not-false", "safe"),
        (learners.unknown_is_false, "vanishing-is-no-delete", "accepts"),
        (learners.unknown_is_false, "appearing-is-no-add", "accepts"),
        (learners.unknown_is_false, "empty-state", "accepts"),
        (learners.unknown_is_true, "unknown-is-not-true", "safe"),
        (learners.unknown_is_true, "possible-add-is-not-certain", "safe"),
        (learners.unknown_is_unchanged, "hidden-add", "safe"),
        (learners.unknown_is_unchanged, "hidden-delete", "safe"),
        (learners.unknown_is_unchanged, "possible-add-is-not-certain", "justified"),
        (learners.only_whole_steps, "value-held-before", "permissive"),
        (learners.each_step_alone, "value-persists", "permissive"),
        (learners.each_step_alone, "effect-fills-a-gap", "permissive"),
    ],
)
def test_a_wrong_learner_fails(mistake, case, level):
    (result,) = consam.conform(learners.wrong(mistake), only=f"partial-{case}").results
    assert result.status == "failed"
    assert result.level == level


def test_a_model_that_the_partial_data_contradict_does_not_reproduce_them():
    def idle(domain, trajectories, partial):
        return Path(domain).read_text()

    (result,) = consam.conform(idle, only="partial-hidden-add").results
    assert result.level == "reproduces"
    assert "predicted to give (not (p a)), but gave (p a)" in result.detail


def test_a_model_that_only_the_completions_justify_passes(tmp_path):
    """Either way that (q a) goes unseen, the action is seen to run with each value of it."""
    real = """(define (domain d) (:types thing) (:predicates (q ?x - thing))
      (:action act :parameters (?x - thing) :effect (q ?x)))"""
    steps = "((:init (not (q a))) (operator: (act a)) (:state) (operator: (act a)) (:state (q a)))"
    (tmp_path / "case.toml").write_text(
        f"format = 4\nn = 0\nk = 0\npartial = true\nreal = '''{real}'''\n"
        f"[[runs]]\nobjects = 'a - thing'\nsteps = '{steps}'"
    )
    assert consam.audit(real, consam.Text(steps), n=0, k=0, partial=True).verdict == "undecided"
    assert statuses(consam.conform(learners.right, cases=tmp_path)) == {"passed"}


@pytest.mark.parametrize("dialect", ["sam", "offlam"])
def test_a_command_gets_them_through_its_placeholder(cli, dialect):
    ours = shlex.join(CONSAM) + " learn {domain} {trajectories} -n {n} -k {k}"
    choice = (
        "--only",
        "partial-hidden-add",
        "--level",
        "permissive",
        "--dialect",
        dialect,
        "--typed",
    )
    _, out, _ = cli("conform", *choice, "--learner", ours + " {partial}", "--json")
    assert json.loads(out)["cases"][0]["status"] == "passed"
    status, _, err = cli("conform", *choice, "--learner", ours)
    assert status == 2
    assert "the command has no {partial}" in err


def test_a_written_case_is_read_back_the_same(tmp_path):
    for case in CASES:
        (tmp_path / "again.toml").write_text(format_case(case))
        again = read_case(tmp_path / "again.toml")
        assert again.settings == case.settings
        assert [run.states for run in again.trajectories] == [r.states for r in case.trajectories]


def test_a_case_of_format_4_opens_whole():
    case = read_case(Path(__file__).parent / "stored" / "case-format-4-partial.toml")
    (run,) = case.trajectories
    assert case.settings.partial
    assert [sorted(map(str, state.literals())) for state in run.states] == [
        ["(not (lit))"],
        ["(lit)", "(warm)"],
    ]
