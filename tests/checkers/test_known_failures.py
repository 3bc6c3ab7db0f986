"""Lists of known failures, and the arguments that a learner's function gets."""

import functools
from pathlib import Path

import pytest

import consam
from consam.checkers.conformance.known_failures import read_known_failures
from consam.checkers.conformance.selection import select
from tests.support.broken_learners import sound

STORED = Path(__file__).parent / "stored"
IDLE, REFUSING = "cat {domain}", "false {domain}"
"""On rule-3-add, these learners fail at `reproduces` and at `accepts`."""


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("line", "learner", "level", "status"),
    [
        ("rule-3-add", IDLE, "rejects", "known failure"),
        ("rule-3-add", REFUSING, "rejects", "known failure"),
        ("rule-3-add", IDLE, "readable", "stale"),
        ("rule-3-add reproduces", IDLE, "rejects", "known failure"),
        ("rule-3-add reproduces", REFUSING, "rejects", "failed"),
        ("rule-3-add reproduces", sound, "rejects", "stale"),
        ("rule-3-add reproduces", sound, "reproduces", "stale"),
        ("rule-3-add reproduces", IDLE, "readable", "passed"),
        ("Rule-3-Add  Accepts # it has improved", IDLE, "rejects", "known failure"),
    ],
)
def test_what_a_listed_case_counts_as(line, learner, level, status):
    Path("known").write_text(line)
    report = consam.conform(learner, only="rule-3-add", known_failures="known", level=level)
    assert report.results[0].status == status
    assert bool(report) == (status in ("known failure", "passed"))


def test_the_written_list_allows_this_learner_and_no_worse_one(cli):
    run = "conform", "--only", "rule-3-*", "--only", "two-causes", "--learner"
    assert cli(*run, IDLE, "--write-known-failures", "known")[0] == 1
    assert Path("known").read_text().splitlines() == [
        "# consam known failures, format 2",
        "rule-3-add reproduces",
        "rule-3-delete reproduces",
    ]
    assert cli(*run, IDLE, "--known-failures", "known")[0] == 0
    status, out, _ = cli(*run, REFUSING, "--known-failures", "known")
    assert status == 1
    assert "known to fail at 'reproduces', and now stops earlier, at 'accepts'" in out


def test_the_list_that_is_read_is_not_written_over():
    Path("known").write_text("toggle  # my note\n")
    with pytest.raises(consam.InputError, match="overwrite an input"):
        consam.conform(IDLE, known_failures="known", write_known_failures="known")


def test_a_name_may_hold_spaces_and_end_like_a_level():
    for name in ("my case", "my case safe"):
        Path(f"{name}.toml").write_text((STORED / "case-format-1.toml").read_text())
    consam.conform(REFUSING + " {disjunctive}", cases=".", write_known_failures="known")
    cases = select(".").names
    assert read_known_failures("known", cases) == {"my case": "accepts", "my case safe": "accepts"}
    Path("known").write_text("my case safe")
    assert read_known_failures("known", cases) == {"my case safe": None}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntoggle saef", "known:2: unknown level 'saef'; did you mean 'safe'"),
        ("togle safe", "known:1: unknown case 'togle'; did you mean 'toggle'"),
        ("toggle safe\ntoggle", "known:2: toggle is listed already"),
        ("# consam known failures, format 3", "known:1: this release reads formats 1 and 2"),
    ],
)
def test_a_bad_list_is_refused(text, message):
    Path("known").write_text(text)
    with pytest.raises(consam.InputError, match=message):
        consam.conform(IDLE, known_failures="known")


@pytest.mark.parametrize(
    ("version", "levels"), [(1, [None, None, None]), (2, ["safe", None, "justified"])]
)
def test_a_stored_list_opens_whole(version, levels):
    known = read_known_failures(STORED / f"known-failures-format-{version}.txt", select().names)
    assert known == dict(zip(["toggle", "rule-3-add", "random-0-7"], levels, strict=True))


def test_a_function_gets_each_parameter_that_it_declares():
    def required(domain, trajectories, n, k, universal, clauses, *, disjunctive, partial):
        calls.append((n, k, universal, clauses, disjunctive, partial))

    def by_keyword(domain, trajectories, *, k, n):
        calls.append((n, k))

    def other_names(d, t, width, depth, verbose="mine", clauses=None, /):
        calls.append((width, depth, verbose, clauses))

    def no_bounds(domain, trajectories, partial):
        calls.append(partial)

    calls = []
    fixed = functools.partial(required, disjunctive=True)
    for learner in (required, by_keyword, other_names, no_bounds, fixed):
        consam.conform(learner, only="toggle")
    assert calls == [
        (1, 0, {}, 1, False, False),
        (1, 0),
        (1, 0, "mine", 1),
        False,
        (1, 0, {}, 1, True, False),
    ]


def test_a_function_that_needs_more_is_an_error_and_no_known_failure():
    Path("known").write_text("toggle")
    with pytest.raises(consam.InputError, match=r"cannot be called: .*'depth'"):
        consam.conform(lambda d, t, n, k, depth: None, only="toggle", known_failures="known")
