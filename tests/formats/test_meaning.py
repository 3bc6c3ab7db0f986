"""Legal PDDL means what the standard says, from a file or from an object of the `pddl` library."""

import subprocess
import sys

import pytest
from pddl.action import Action
from pddl.core import Domain
from pddl.logic import Predicate, Variable
from pddl.parser.domain import DomainParser
from pddl.parser.problem import ProblemParser
from pddl.requirements import Requirements

import consam
from consam._api.demo import EXAMPLES
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from tests.support import action, domain, model, outcome, state

KINDS = "(:types box) (:constants c - box) (:predicates (p ?x) (q ?x) (r) (s))"
OBJECTS = {"b": "box", "o": "object"}


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("?any-box", [("?any-box", "object")]),
        ("?any-box - box", [("?any-box", "box")]),
        ("?a-box ?b - box", [("?a-box", "box"), ("?b", "box")]),
        ("?a - box ?b-box", [("?a", "box"), ("?b-box", "object")]),
        ("?a- ?box", [("?a-", "object"), ("?box", "object")]),
        ("?a- - box", [("?a-", "box")]),
    ],
)
def test_a_hyphen_belongs_to_its_name(parameters, expected):
    assert list(model("(r)", "(and)", parameters, KINDS).actions["a"].parameters) == expected


@pytest.mark.parametrize(
    ("parameters", "used", "expected"),
    [
        ("?a-box", "?a", [("?a", "box")]),
        ("?a- box", "?a", [("?a", "box")]),
        ("?a -box", "?a", [("?a", "box")]),
        ("?a-box", "?a-box", [("?a-box", "object")]),
        ("?a ?a-box", "?a", [("?a", "object"), ("?a-box", "object")]),
    ],
)
def test_a_type_is_parted_from_a_variable_only_in_an_illegal_file(parameters, used, expected):
    assert (
        list(model(f"(p {used})", "(and)", parameters, KINDS).actions["a"].parameters) == expected
    )


def test_a_type_is_parted_from_a_constant_that_is_used_without_its_hyphen():
    real = model("(p c)", declarations="(:types box) (:constants c- box) (:predicates (p ?x))")
    assert real.signature.constants == {"c": "box"}


def test_a_hyphen_belongs_to_its_name_in_every_list():
    assert (
        domain("(:types box) (:predicates (p ?x-box))").signature.predicates["p"][0].type
        == "object"
    )
    assert domain("(:types box) (:constants red-box)").signature.constants == {"red-box": "object"}
    assert list(domain("(:types box) (:constants c- box)").signature.constants) == ["c-", "box"]
    real = model("(r)", "(forall (?a-box) (s))", "", "(:types box) (:predicates (r) (s))")
    assert outcome(real, "", objects={"o": "object"}) is None


@pytest.mark.parametrize(
    ("condition", "true_in", "false_in"),
    [
        ("(imply (r) (s))", "", "(r)"),
        ("(not (imply (r) (s)))", "(r)", "(r) (s)"),
        ("(not (and (r) (s)))", "(r)", "(r) (s)"),
        ("(not (or (r) (s)))", "", "(s)"),
        ("(not (not (r)))", "(r)", ""),
        ("(not (forall (?v - box) (p ?v)))", "(p b) (p o)", "(p b) (p c)"),
        ("(not (exists (?v - box) (p ?v)))", "(p o)", "(p c)"),
        ("(and (p ?x) (exists (?x - box) (q ?x)))", "(p o) (q b)", "(p o) (q o)"),
        ("(exists (?v) (and (= ?v c) (p ?v)))", "(p c)", "(p b)"),
    ],
)
def test_conditions(condition, true_in, false_in):
    real = model("(and)", condition, "?x", KINDS)
    assert [outcome(real, s, "a o", OBJECTS) for s in (true_in, false_in)] == [state(true_in), None]


@pytest.mark.parametrize(
    ("effect", "before", "after"),
    [
        ("(when (r) (when (s) (p c)))", "(s)", "(s)"),
        ("(when (r) (when (s) (not (r))))", "(r) (s)", "(s)"),
        ("(when (q ?x) (forall (?x - box) (p ?x)))", "(q o)", "(q o) (p b) (p c)"),
        ("(forall (?v - box) (forall (?w) (when (q ?w) (p ?v))))", "(q o)", "(q o) (p b) (p c)"),
        ("(and (p ?x) (increase (total-cost) 3))", "", "(p o)"),
    ],
)
def test_effects(effect, before, after):
    assert outcome(model(effect, "(and)", "?x", KINDS), before, "a o", OBJECTS) == state(after)


def test_a_derived_predicate_has_all_its_rules_and_its_types():
    rules = "(:derived (d ?v - box) (p ?v)) (:derived (d ?w - box) (q ?w))"
    real = model("(and)", "(d ?x)", "?x", KINDS + rules)
    tries = [("(p b)", "a b"), ("(q b)", "a b"), ("(p c)", "a b"), ("(p o)", "a o")]
    assert [outcome(real, *t, OBJECTS) is not None for t in tries] == [True, True, False, False]


def test_the_api_takes_the_objects_of_the_pddl_library():
    files = format_domain(read_domain(EXAMPLES / "clinic.pddl")), EXAMPLES / "monday.pddl"
    real, problem = DomainParser()(files[0]), ProblemParser()(files[1].read_text())
    run = consam.trace(real, problem, walk=20)
    assert run.content == consam.trace(*files, walk=20).content
    assert consam.verify(consam.learn(real, [(run, problem)], n=1), real, problem=problem)
    assert consam.compare(real, files[0], exact=True)
    assert consam.check(real, problem)
    assert consam.assumptions(real)
    assert consam.plan(real, problem)


def test_the_librarys_own_text_is_not_trusted():
    empty = DomainParser()(action("()", "()", "", "(:requirements :strips) (:predicates (p))"))
    assert outcome(read_domain(empty), "p") == state("p")
    with pytest.raises(consam.InputError, match="both true and false"):
        read_domain(
            DomainParser()(action("(p)", "()", "", "(:requirements :adl) (:predicates (p))"))
        )
    a, b = Variable("a"), Variable("b", ["box"])
    mixed = Action("act", [a, b], Predicate("p", b), Predicate("p", a))
    built = Domain(
        "d", [Requirements.TYPING], {"box": None}, predicates=[Predicate("p", a)], actions=[mixed]
    )
    assert [v.type for v in read_domain(built).actions["act"].parameters] == ["object", "box"]


def test_the_library_is_not_imported_for_a_file():
    code = "import consam, sys; consam.check(sys.argv[1]); print('pddl' in sys.modules)"
    argv = [sys.executable, "-c", code, EXAMPLES / "clinic.pddl"]
    assert subprocess.check_output(argv, text=True) == "False\n"
