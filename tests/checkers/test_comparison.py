"""`consam compare`: verdicts, mappings, edits and repairs."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from benchmarks.comparison import disguised, renamed, with_fault
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_writer import format_domain
from consam.formats.splicing import Splicer
from consam.learning.settings import Settings
from tests.formats.samples import DOMAIN
from tests.support import action, pddl
from tests.support.strategies import fresh_examples, generated, promised_domains_with_any_types


def under(mapping, model):
    """The model in the other's words, by the printed mapping alone."""
    names, orders = {}, {}
    for kind, ours, theirs in mapping:
        (name, *places), (partner, *moved) = ours.strip("()").split(), theirs.strip("()").split()
        names[kind, name], orders[kind, name] = partner, [places.index(p) for p in moved]
    return renamed(model, names, orders)


def disguised_with_faults(rng, domain, faults):
    for _ in range(faults):
        domain = with_fault(domain, rng)
    return disguised(domain, rng)


@fresh_examples(18)
@given(promised_domains_with_any_types(Settings(2, 1)), st.integers(0, 3), st.data())
def test_disguises_are_seen_through_and_faults_are_mended(real, faults, data):
    model = data.draw(generated(disguised_with_faults, real, faults), "model")
    other = format_domain(real)
    with tempfile.TemporaryDirectory() as folder:
        mended = Path(folder, "m")
        report = consam.compare(format_domain(model), other, repair=mended)
        assert consam.compare(mended, other), f"{report}\n{mended.read_text()}"
    if not report:
        assert faults, str(report)
        assert report.edits, str(report)
        assert report.verdict != "undecided", str(report)
    if report and not report.unpaired:  # the real signature lacks a word that has no partner
        plain = replace(under(report.mapping, model), signature=real.signature)
        assert prove_safe(plain, real).safe
        assert prove_safe(real, plain).safe


@pytest.mark.parametrize(
    ("effect", "precondition", "verdict", "edit"),
    [
        ("(when (r) (p))", "(not (not (q)))", "equivalent", None),
        ("(when (r) (p))", "(and (q) (r))", "stricter", "4: drop (r) from the precondition"),
        ("(when (r) (p))", "(and)", "looser", "4: add (q) to the precondition"),
        (
            "(when (r) (p))",
            "(not (q))",
            "different",
            "4: replace (not (q)) with (q) in the precondition",
        ),
        ("(and)", "(q)", "different", "5: add (when (r) (p)) to the effect"),
        ("(and (when (r) (p)) (not (r)))", "(q)", "different", "5: drop (not (r)) from the effect"),
        ("(p)", "(q)", "different", "5: add (r) to the condition of (p)"),
        ("(when (and (q) (r)) (p))", "(and)", "looser", "4: add (q) to the precondition"),
    ],
)
def test_verdicts_and_edits(cli, effect, precondition, verdict, edit):
    files = action(effect, precondition), action("(when (r) (p))", "(q)")
    status, out, _ = cli("compare", *files, "--json")
    report = json.loads(out)
    assert status == bool(edit)
    assert report["verdict"] == verdict
    assert report["mapping"] == {}
    assert [f"{e['line']}: {e['text']}" for e in report["actions"][0]["edits"]] == [edit] * bool(
        edit
    )


def test_a_mapping_is_printed_and_exact_allows_none():
    swapped = DOMAIN.replace("?from ?to - place", "?to ?from - place").replace("dusty", "sandy")
    report = consam.compare(swapped, DOMAIN)
    assert report
    assert "(drive ?v ?to ?from) is (drive ?v ?from ?to)" in str(report)
    assert "under the mapping" in str(report).splitlines()[-1]
    assert not consam.compare(swapped, DOMAIN, exact=True)
    assert "`consam compare`" in str(consam.verify(swapped.replace("sandy", "dusty"), DOMAIN))


def test_a_name_that_both_use_stands_for_itself():
    assert consam.compare(action("(p)", "(q)"), action("(q)", "(p)")).verdict == "different"


def test_one_type_against_none():
    typed = action("(p ?x)", "(and)", "?x - t", "(:types t) (:predicates (p ?x - t))")
    report = consam.compare(typed, action("(p ?x)", "(and)", "?x", "(:predicates (p ?x))"))
    assert report
    assert report.mapping


def test_faulty_and_lone_actions_leave_the_others_judged():
    both = "(:predicates (p) (q)) (:action a :effect (p)) (:action b :effect (q))"
    model = pddl(both.replace(":effect (q)", ":effect (oops)"))
    report = consam.compare(model, pddl(f"{both} (:action c :effect (not (p)))"))
    found = [(a.name, a.verdict, a.only_in) for a in report.actions]
    assert found == [("a", "equivalent", None), ("b", "faulty", None), ("c", "stricter", "other")]
    assert consam.compare(model, pddl(both)).verdict == "undecided"


def test_a_repair_keeps_comments_and_layout_and_never_the_inputs_place(tmp_path):
    noted = DOMAIN.replace("(at ?v ?from)\n", "(at ?v ?from) ; Mine\n").replace("\n", "\r\n")
    model = tmp_path / "m.pddl"
    model.write_bytes(noted.replace(" (at ?v ?to)", "").encode())
    consam.compare(model, DOMAIN, repair=tmp_path / "r.pddl")
    mended = (tmp_path / "r.pddl").read_bytes().decode()
    faulty = noted.replace(" (at ?v ?to)", "")
    assert mended != faulty
    assert mended.replace(" (at ?v ?to)", "") == faulty
    with pytest.raises(consam.InputError, match="overwrite an input"):
        consam.compare(model, DOMAIN, repair=model)


def test_a_repair_that_is_not_proved_is_not_written(tmp_path, patch):
    patch(Splicer, "applied", lambda self, *_: self.content)
    report = consam.compare(action("(p)"), action("(p)", "(q)"), repair=tmp_path / "r.pddl")
    assert "not proved equivalent" in report.repair
    assert not list(tmp_path.iterdir())


def test_from_a_problem_with_witnesses(tmp_path):
    model, other = action("(p)"), action("(p)", "(q)")
    with_q, without = (f"(define (problem x) (:init {init}) (:goal (p)))" for init in ("(q)", ""))
    assert consam.compare(model, other, problem=with_q)
    assert (
        consam.compare(model, other, problem=without, counterexample=tmp_path).verdict == "looser"
    )
    assert consam.trace(model, tmp_path / "a.pddl", tmp_path / "a.plan").goal_reached


def test_verify_names_the_condition_and_prefers_distinct_arguments():
    assert (
        "(at"
        in str(consam.verify(DOMAIN.replace("(at ?v ?from)\n", "(and)\n"), DOMAIN)).split(
            "forbids it: "
        )[1]
    )
    (found,) = consam.verify(DOMAIN.replace("(at ?v ?to)", ""), DOMAIN).counterexamples
    assert len(set(found.call.args)) == 3


def test_an_unused_declaration_is_no_reason_to_refuse_and_no_actions_are_no_proof():
    assert consam.verify(DOMAIN.replace("(:predicates", "(:predicates (spare)"), DOMAIN)
    assert "no actions: 0 proved" in str(consam.verify(DOMAIN.split("(:action")[0] + ")", DOMAIN))


def test_assert_equivalent_shows_the_edits():
    with pytest.raises(AssertionError, match=r"add \(q\) to the precondition"):
        consam.assert_equivalent(action("(p)"), action("(p)", "(q)"))
