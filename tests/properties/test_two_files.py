"""From two PDDL texts to the verdict of `verify` or `compare`, against plain enumeration."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.texts import examples, invariants, pairs, problems
from tests.properties.truth import Both, faults_anywhere
from tests.support import action

SAFE_FOR = {"equivalent": (True, True), "stricter": (True, False), "looser": (False, True)}


def report_of(command, model, other, **options):
    """A refusal assures nothing, and is None. A crash is a failure."""
    try:
        report = command(str(model), str(other), timeout=20, **options).as_json()
    except consam.InputError:
        event("refused")
        return None
    event(report["verdict"] + (", on conditions" if report.get("conditions") else ""))
    return report


def holds_everywhere(model, other, report, safe_for, given=None):
    faults = faults_anywhere(model, other, report, given)
    assert faults, "no state meets the invariant"
    for is_claimed, is_refuted in zip(safe_for, faults, strict=True):
        if is_claimed:
            assert not is_refuted, "a claim of safety has a small counterexample"


def solves(domain, folder, name):
    try:
        return consam.trace(
            str(domain), Path(folder, f"{name}.pddl"), Path(folder, f"{name}.plan")
        ).goal_reached
    except consam.InputError as error:
        assert error.file.endswith(".plan"), error
        return False


@examples(35)
@given(pairs(), st.data())
def test_verify(pair, data):
    invariant = data.draw(st.none() | invariants(pair[1]))
    with tempfile.TemporaryDirectory() as folder:
        report = report_of(consam.verify, *pair, given=invariant, counterexample=folder)
        if report is None:
            return
        if report["verdict"] == "safe":
            holds_everywhere(*pair, report, (True, False), invariant)
        for found in report["actions"]:
            excused = f"No witness file can be written for {found['name']}" in str(report["hints"])
            if found["counterexample"] and not invariant and not excused:
                assert [solves(side, folder, found["name"]) for side in pair] == [True, False]


@examples(30)
@given(pairs(parts=["constants"]), st.sampled_from([consam.verify, consam.compare]), st.data())
def test_given_invariants_with_differing_constants(pair, command, data):
    invariant = data.draw(invariants(pair[1]))
    report = report_of(command, *pair, given=invariant)
    claimed = report and {"safe": (True, False), **SAFE_FOR}.get(report["verdict"])
    if claimed:
        holds_everywhere(*pair, report, claimed, invariant)


@examples(24)
@given(pairs(renamed=True), st.data())
def test_compare(pair, data):
    invariant = data.draw(st.none() | invariants(pair[1]))
    report = report_of(consam.compare, *pair, given=invariant)
    if report and report["verdict"] in SAFE_FOR:
        holds_everywhere(*pair, report, SAFE_FOR[report["verdict"]], invariant)


@examples(30)
@given(pairs(renamed=True), st.sampled_from([consam.verify, consam.compare]), st.data())
def test_from_a_problem(pair, command, data):
    problem, invariant = data.draw(problems(pair[1])), data.draw(st.none() | invariants(pair[1]))
    report = report_of(command, *pair, problem=problem, given=invariant)
    if not report:
        return
    sides = [report["problem"]] if command is consam.verify else report["problem"].values()
    try:
        both = Both(*pair, problem, report.get("mapping", {}), invariant)
    except consam.InputError:
        assert report["verdict"] not in ("safe", "equivalent"), "the model cannot read the problem"
        return
    assert [side["verdict"] for side in sides] == [
        "unsafe" if both.goes_wrong(side) else "safe" for side in range(len(sides))
    ]


@examples(20)
@given(pairs(renamed=True))
def test_repair(pair):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "repaired.pddl")
        report_of(consam.compare, *pair, repair=path)
        if path.exists():
            repaired = path.read_text()
            report = report_of(consam.compare, repaired, pair[1])
            assert report["verdict"] == "equivalent"
            holds_everywhere(repaired, pair[1], report, (True, True))


def test_the_truth_refutes_a_false_assurance():
    with pytest.raises(AssertionError, match="small counterexample"):
        holds_everywhere(action("(p)"), action("(p)", "(q)"), {}, (True, False))
