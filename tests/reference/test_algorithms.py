"""The paper's examples on the reference, and `learn --paper`."""

from itertools import product

import pytest

import consam
from consam.reference.algorithms.algorithm_1 import apply_rules, initialize
from consam.reference.algorithms.algorithm_2 import build_action_model
from consam.reference.algorithms.antecedents import conjunction
from consam.reference.logic import Atom, Literal, conjuncts
from consam.reference.semantics import World
from tests.support import action, model

F1, F2, F3 = (Literal(Atom(name)) for name in "pqr")
ALL = frozenset({F1, F2, F3, ~F1, ~F2, ~F3})


def singles(*literals):
    return {conjunction([literal]) for literal in literals}


def test_example_1():
    known = initialize("a", ALL, 1)
    apply_rules(known, [(frozenset({F1, F2, ~F3}), "a", frozenset({~F1, F2, ~F3}))])
    assert ALL - known.pre["a"] == {~F1, ~F2, F3}
    assert known.MustBeResult["a"] == {~F1}
    assert all(known.PosAnte[result, "a"] == singles(~F1, ~F2, F3) for result in (F1, ~F2, F3))
    assert known.PosAnte[~F1, "a"] == {conjunction([]), *singles(F1, F2, ~F3)}


def test_example_2():
    known = initialize("a", ALL, 1)
    known.pre["a"], known.MustBeResult["a"] = set(), {F1}
    known.PosAnte.update({(literal, "a"): set() for literal in ALL} | {(F1, "a"): singles(F2, F3)})
    safe = build_action_model(known)["a"]
    assert [(e.result, set(conjuncts(e.antecedent))) for e in safe.effects] == [(F1, {F2, F3})]
    world = World(model("(and)").signature, {})
    for l1, l2, l3 in product((False, True), repeat=3):
        true = frozenset(f.atom for f, value in ((F1, l1), (F2, l2), (F3, l3)) if value)
        assert world.holds(safe.precondition, true, {}) == (l1 or l2 == l3)


def test_the_papers_model_of_the_clinic_is_safe_and_states_its_assumptions(clinic, cli):
    assert cli("learn", "clinic.pddl", "runs", "-n", "2", "--paper", "-o", "m.pddl")[0] == 0
    assert "inductive binding" in (clinic / "m.pddl").read_text()
    assert consam.verify("m.pddl", "clinic.pddl")


PAIRS = action("(p ?x)", "(and)", "?x ?y", "(:predicates (p ?x))")
MANY = action("(and)", declarations=f"(:predicates {' '.join(f'(f{i})' for i in range(90))})")


@pytest.mark.parametrize(
    ("domain", "step", "options", "cause"),
    [
        (PAIRS, "(a o o)", {"n": 0}, "repeats an argument"),
        (PAIRS, "(a o u)", {"n": 0, "clauses": 2}, "no --clauses"),
        (
            action("(p)", declarations="(:constants c) (:predicates (p))"),
            "(a)",
            {"n": 0},
            "constants",
        ),
        (MANY, "(a)", {"n": 4}, "too large"),
    ],
)
def test_what_the_paper_does_not_cover_is_refused_by_name(domain, step, options, cause):
    with pytest.raises(consam.ConsamError, match=cause):
        consam.learn(domain, f"((:init) (operator: {step}) (:state))", k=0, paper=True, **options)
