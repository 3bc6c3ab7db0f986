"""`compare --model-problem`: two tasks in different vocabularies, judged by their plans."""

import json
from pathlib import Path

import pytest

import consam
from consam.checkers.comparison.by_plans import action_pairing, following, relating
from consam.checkers.pairing.renaming import Partner
from consam.reference.errors import DisagreementError
from consam.reference.logic import FALSE
from tests.support import pddl

LIBRARY = """(:types book reader)
(:predicates (shelved ?b - book) (lent ?b - book ?r - reader) (rare ?b - book))
(:action lend :parameters (?b - book ?r - reader) :precondition (shelved ?b)
  :effect (and (lent ?b ?r) (not (shelved ?b))))
(:action return :parameters (?b - book ?r - reader) :precondition (lent ?b ?r)
  :effect (and (shelved ?b) (not (lent ?b ?r))))"""
NEGATED = (
    LIBRARY.replace("(not (shelved ?b))", "(out ?b)")
    .replace("(shelved ?b)", "(not (out ?b))")
    .replace("(shelved ?b - book)", "(out ?b - book)")
)
NO_SHELF = """(:types book reader) (:predicates (has ?r - reader ?b - book))
(:action lend :parameters (?who - reader ?what - book)
  :precondition (forall (?r - reader) (not (has ?r ?what))) :effect (has ?who ?what))
(:action return :parameters (?who - reader ?what - book)
  :precondition (has ?who ?what) :effect (not (has ?who ?what)))"""
WITH_CLERK = (
    LIBRARY.replace("book reader)", "book reader clerk)")
    .replace(":parameters (", ":parameters (?c - clerk ")
    .replace("(shelved ?b", "(shelved ?c ?b")
    .replace("(shelved ?c ?b - book)", "(shelved ?c - clerk ?b - book)")
)
UNTYPED = """(:predicates (book ?b) (person ?r) (shelved ?b) (lent ?b ?r))
(:action lend :parameters (?x ?y) :precondition (and (person ?x) (book ?y) (shelved ?y))
  :effect (and (lent ?y ?x) (not (shelved ?y))))
(:action return :parameters (?x ?y) :precondition (lent ?x ?y)
  :effect (and (shelved ?x) (not (lent ?x ?y))))"""
SPLIT = (
    LIBRARY.replace("(:action lend", "(:action lend-rare").replace(
        ":precondition (shelved ?b)", ":precondition (and (shelved ?b) (rare ?b))"
    )
    + """(:action lend-common :parameters (?b - book ?r - reader)
  :precondition (and (shelved ?b) (not (rare ?b))) :effect (and (lent ?b ?r) (not (shelved ?b))))"""
)


def problem(each_book="(shelved {})", goal="(lent b0 ann)", more="", init="", books=20):
    names = [f"b{i}" for i in range(books)]
    objects = f"{' '.join(names)} - book ann bob - reader {more}"
    atoms = " ".join(each_book.format(name, name) for name in names)
    return f"(define (problem p) (:objects {objects}) (:init {atoms} {init}) (:goal {goal}))"


def by_plans(model, model_problem, other=LIBRARY, books=20, **options):
    theirs = problem(books=books)
    return consam.compare(
        pddl(model), pddl(other), problem=theirs, model_problem=model_problem, **options
    )


def untyped_problem():
    text = problem("(shelved {}) (book {})", init="(person ann) (person bob)")
    return text.replace(" - book", "").replace(" - reader", "")


@pytest.mark.parametrize(
    ("model", "model_problem", "relation"),
    [
        (NEGATED, problem(""), "(out ?a) iff (not (shelved ?a))"),
        (NO_SHELF, problem("", "(has ann b0)"), "(shelved ?a) iff (forall"),
        (WITH_CLERK, problem("(shelved cy {})", more="cy - clerk"), "(model.shelved ?a ?b) iff"),
        (UNTYPED, untyped_problem(), "(person ?a) for each ?a - reader"),
        (SPLIT, problem(init="(rare b1)"), ""),
    ],
    ids=["negated", "redundant", "agent", "untyped", "split"],
)
def test_another_encoding_is_proved_where_the_states_are_too_many(model, model_problem, relation):
    report = by_plans(model, model_problem)
    assert report.verdict == "equivalent"
    assert {report.forward.search.method, report.backward.search.method} == {"invariants"}
    assert relation in "\n".join(report.relations)


def solves(domain, folder, name):
    try:
        return consam.trace(
            pddl(domain), folder / f"{name}.pddl", folder / f"{name}.plan"
        ).goal_reached
    except consam.InputError as error:
        assert error.file.endswith(".plan")
        return False


def test_a_difference_has_a_shortest_plan_and_files_that_solve_one_side_only(tmp_path):
    careless = NO_SHELF.replace("(forall (?r - reader) (not (has ?r ?what)))", "(and)")
    report = by_plans(careless, problem("", "(has ann b0)"), counterexample=tmp_path)
    found = report.as_json()["problem"]["model"]
    assert report.verdict == "looser"
    assert found["plan"] == ["(lend ann b0)", "(lend ann b0)"]
    assert found["difference"]["answers"] == ["(lend b0 ann)", "(lend b0 ann)"]
    assert solves(careless, tmp_path, "only-in-model.model")
    assert not solves(LIBRARY, tmp_path, "only-in-model.other")


def test_the_goal_counts_in_both_directions(tmp_path):
    report = by_plans(NEGATED, problem("", "(out b0)"), counterexample=tmp_path)
    assert report.verdict == "looser"
    assert report.as_json()["problem"]["model"]["plan"] == ["(lend b0 bob)"]
    assert solves(NEGATED, tmp_path, "only-in-model.model")
    assert not solves(LIBRARY, tmp_path, "only-in-model.other")
    assert by_plans(NEGATED, problem("", "(and (lent b0 ann) (out b1))")).verdict == "stricter"


def test_an_object_that_only_one_side_has_is_its_own():
    report = by_plans(NEGATED, problem("", books=3), books=2)
    assert report.verdict == "looser"
    assert "it has no object b2" in str(report)


def test_an_action_with_no_partner_is_never_permitted_on_the_other_side():
    burning = NEGATED + "(:action burn :parameters (?b - book) :effect (out ?b))"
    assert by_plans(burning, problem("", books=2), books=2).verdict == "looser"


def test_counterparts_that_do_not_agree_are_never_called_different_for_that():
    """One clerk is enough to follow each plan, but a proof would have to hold for both."""
    lazy = WITH_CLERK.replace("(rare ?b - book)", "(lazy ?c - clerk)").replace(
        "(and (shelved ?c ?b) (not", "(and (when (not (lazy ?c)) (shelved ?c ?b)) (not"
    )
    task = problem("(shelved cy {})", more="cy di - clerk", init="(lazy di)", books=1)
    report = by_plans(lazy, task, books=1)
    assert report.forward.verdict == "safe"
    assert report.backward.verdict == "undecided"
    assert report.reason == "several counterparts"
    assert "several counterparts" in str(report)


def test_actions_whose_partners_are_not_clear_need_a_mapping(tmp_path):
    odd = SPLIT.replace("lend-rare", "loan").replace("lend-common", "issue")
    with pytest.raises(consam.InputError, match="Give --mapping"):
        by_plans(odd, problem())
    stored = Path(__file__).parent / "stored" / "mapping-format-2.txt"
    assert by_plans(odd, problem(), mapping=stored, save_mapping=tmp_path / "m.txt")
    assert "format 2" in (tmp_path / "m.txt").read_text()
    assert by_plans(odd, problem(), mapping=tmp_path / "m.txt")
    with pytest.raises(consam.InputError, match="--model-problem"):
        consam.compare(pddl(odd), pddl(LIBRARY), mapping=stored)


def test_a_mapping_of_format_1_works_by_plans_too():
    mapping = (
        "; consam mapping, format 1\naction give is lend\npredicate (out ?b) is (shelved ?b)\n"
    )
    assert by_plans(NEGATED.replace("lend", "give"), problem(""), mapping=mapping)


SAME = """(forall (?b - book) (and (imply (out ?b) (not (shelved ?b))) (or (out ?b) (shelved ?b))))
(forall (?b - book ?r - reader)
  (and (imply (model.lent ?b ?r) (other.lent ?b ?r))
       (imply (other.lent ?b ?r) (model.lent ?b ?r))))"""


def test_given_invariants_relate_what_the_search_does_not(patch):
    patch(relating.Relating, "equivalences", lambda *_: {})
    report = by_plans(NEGATED, problem(""), given=SAME)
    assert report.verdict == "equivalent"
    assert len(report.relations) == 2


def test_given_invariants_are_proved_and_not_believed(patch):
    patch(following.Follower, "shortest_difference", lambda *_: None)
    careless = NEGATED.replace(":precondition (not (out ?b))", "")
    nothing_out = "(forall (?b - book) (and (shelved ?b) (not (out ?b))))"
    assert by_plans(careless, problem(""), given=nothing_out).verdict == "looser"
    with pytest.raises(consam.InputError, match="the initial state breaks the invariant"):
        by_plans(NEGATED, problem(""), given="(forall (?b - book) (out ?b))")


def test_a_wrong_guess_or_a_wrong_order_gives_no_wrong_verdict(patch):
    patch(following.Follower, "shortest_difference", lambda *_: None)
    patch(relating.Relating, "equivalences", lambda *_: {FALSE: ""})
    careless = NEGATED.replace(":precondition (not (out ?b))", "")
    assert by_plans(careless, problem("", books=2), books=2).verdict == "looser"
    patch(action_pairing, "Partner", lambda name, order: Partner(name, (0, 0)))
    with pytest.raises(DisagreementError, match="does not pair the parameters"):
        by_plans(NEGATED, problem(""))


def test_a_proof_has_certificates(cli, tmp_path):
    files = pddl(NEGATED), pddl(LIBRARY), "--problem", problem(books=2)
    options = "--model-problem", problem("", books=2), "--certificate", tmp_path, "--json"
    status, out, _ = cli("compare", *files, *options)
    results = json.loads(out)["certificates"]
    assert status == 0
    assert {(one["z3"], one["cvc5"]) for one in results} == {("unsat", "unsat")}
    assert {one["file"].split(".")[0] for one in results} == {"model", "other"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"problem": None}, "needs --problem"), ({"exact": True}, "takes no --exact")],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    options = {"problem": problem(), "model_problem": problem(""), **options}
    with pytest.raises(consam.InputError, match=cause):
        consam.compare(pddl(NEGATED), pddl(LIBRARY), **options)


def test_without_a_problem_for_the_model_the_last_line_says_what_to_give():
    report = consam.compare(pddl(NO_SHELF), pddl(LIBRARY))
    assert report.as_json()["reason"] == "vocabularies differ"
    assert "could not be compared as they stand" in str(report).splitlines()[-1]
    assert "--model-problem" in str(report).splitlines()[-1]
