"""A report is true, and its command exits with 0, only if its outcome says so."""

import pytest

import consam
from consam.checkers.lint.report import CheckReport
from consam.cli import main
from consam.system.reports import Outcome, Report


def test_a_report_must_state_its_outcome():
    class Silent(Report):
        verdict = "safe"

    with pytest.raises(TypeError, match="outcome"):
        Silent()


def test_a_verdict_that_no_one_knows_is_no_success(cli, monkeypatch):
    class Novel(CheckReport):
        verdict = "splendid"

    monkeypatch.setitem(vars(consam), "check", lambda **_: Novel())
    assert not Novel()
    assert cli("check", "domain.pddl")[0] == Outcome.UNDECIDED


def test_a_verdict_that_crashes_is_a_bug_and_no_success(monkeypatch):
    class Broken(CheckReport):
        @property
        def verdict(self):
            raise AttributeError("a slip")

    monkeypatch.setitem(vars(consam), "check", lambda **_: Broken())
    with pytest.raises(AttributeError, match="a slip"):
        bool(Broken())
    assert main(["check", "domain.pddl"]) == 70
