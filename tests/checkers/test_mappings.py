"""`compare` where names are free: a sensible mapping or none, which the user can correct."""

from pathlib import Path

import pytest

import consam
from tests.support import pddl

FROZEN = Path(__file__).parent / "stored" / "mapping-format-1.txt"


def barge(load="load-barge", unload="unload-barge", ashore="(ashore ?c)", extra=""):
    return pddl(f"""(:types crate) (:predicates (ashore ?c - crate) (aboard ?c - crate) {extra})
    (:action {load} :parameters (?c - crate) :precondition {ashore}
      :effect (and (aboard ?c) (not (ashore ?c))))
    (:action {unload} :parameters (?c - crate) :precondition (aboard ?c)
      :effect (and (ashore ?c) (not (aboard ?c))))""")


def pairs(model, other, folder, **options):
    report = consam.compare(model, other, save_mapping=folder / "m.txt", **options)
    return report, (folder / "m.txt").read_text()


def test_names_decide_between_mappings_that_are_not_equivalent(tmp_path):
    backwards = barge("barge_unloading", "LoadBarge", ashore="(and)")
    _, saved = pairs(backwards, barge(), tmp_path)
    assert "action (loadbarge ?c) is (load-barge ?c)" in saved
    assert "action (barge_unloading ?c) is (unload-barge ?c)" in saved


def test_a_proved_mapping_beats_the_names():
    assert consam.compare(barge("zig", "zag"), barge()).verdict == "equivalent"


def test_a_word_with_no_good_partner_stays_alone(tmp_path):
    model = barge(ashore="(and (ashore ?c) (insured ?c))", extra="(insured ?c - crate)")
    other = barge(extra="(rusty ?c - crate)").replace("(and (ashore ?c)", "(and (rusty ?c)")
    assert "; predicate insured has no partner" in pairs(model, other, tmp_path)[1]


def test_a_faulty_action_is_paired_and_not_judged(tmp_path):
    report, saved = pairs(barge("load_barge", ashore="(ashoar ?c ?d)"), barge(), tmp_path)
    assert "(load_barge ?c) is (load-barge ?c)" in saved
    assert "drop load" not in str(report).lower()


def test_a_saved_mapping_gives_the_same_report_and_an_edited_one_is_obeyed(tmp_path):
    model = barge("zig", "zag")
    report, _ = pairs(model, barge(), tmp_path)
    assert str(consam.compare(model, barge(), mapping=tmp_path / "m.txt")) == str(report)
    pinned = consam.Text("action zig is unload-barge\npredicate ashore is ashore")
    assert consam.compare(model, barge(), mapping=pinned).verdict == "different"


def test_a_mapping_of_format_1_opens_whole(tmp_path):
    def stacks(type_, name, atom, extra=""):
        predicate = atom[1:].split()[0]
        return pddl(f"""(:types {type_}) (:predicates ({predicate} ?a ?b - {type_}) {extra})
        (:action {name} :parameters (?x ?y - {type_}) :precondition (and) :effect {atom})""")

    model, other = (
        stacks("box", "put", "(under ?y ?x)", "(shiny)"),
        stacks("crate", "stack", "(on ?x ?y)"),
    )
    report, saved = pairs(model, other, tmp_path, mapping=FROZEN)
    assert report.verdict == "equivalent"
    assert "(under ?a ?b) is (on ?b ?a)" in saved


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\naction zug is load-barge", "m:2: in the model, unknown action 'zug'"),
        ("; consam mapping, format 3", "format"),
        ("action zig is load-barge\naction zag is load-barge", "m:2: .* listed twice"),
    ],
)
def test_a_bad_mapping_is_refused(text, message):
    with pytest.raises(consam.InputError, match=message):
        consam.compare(barge("zig", "zag"), barge(), mapping=consam.Text(text, "m"))
