"""The specification's simulator knows numbers, and the encoder agrees with it step by step."""

import pickle
from fractions import Fraction

import pytest

from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.kernel.proof import Proof
from consam.checkers.smt.solver import Answer
from consam.formats.interpretation import interpret_domain
from consam.formats.pddl_parser import parse_domain
from consam.formats.text import Text
from consam.reference.arithmetic import Fluent
from consam.reference.logic import TRUE, Atom, Comparison, Literal
from consam.reference.model import Call, values_in, with_values
from consam.reference.semantics import World
from tests.kernel.test_proof import claim, soon
from tests.support import action

F, G = Fluent("f"), Fluent("g")
WORDS = "(:predicates (p) (q)) (:functions (f) (g) (h) (total-cost))"


def step(effect, precondition="(and)"):
    """The next value of (f), from f = 6 and g = 2; or None if the action does not apply."""
    domain = interpret_domain(parse_domain(Text(action(effect, precondition, "", WORDS)))).domain
    before = with_values([], {F: Fraction(6), G: Fraction(2)})
    after = World(domain.signature, {}).outcome(domain, Call("a"), before)
    return None if after is None else values_in(after)[F]


STEPS = [
    ("(increase (f) (g))", 8),
    ("(decrease (f) (g))", 4),
    ("(scale-up (f) (g))", 12),
    ("(scale-down (f) (g))", 3),
    ("(assign (f) (- (/ (f) (g)) (* (g) (+ (g) 1))))", -3),
    ("(and (increase (f) 1) (decrease (f) 3) (assign (g) 0) (increase (f) (g)))", 6),
    ("(and (when (> (g) 2) (increase (f) 1)) (when (>= (g) 2) (increase (f) 10)))", 16),
    ("(when (< (g) 2) (assign (f) (h)))", 6),
    ("(increase (f) (h))", None),
    ("(increase (h) 1)", None),
    ("(scale-down (f) (- (g) 2))", None),
    ("(and (assign (f) 1) (increase (f) 1))", None),
    ("(and (increase (f) 1) (scale-up (f) 1))", None),
    ("(and (increase (f) 1) (when (> (h) 0) (and)))", None),
]


@pytest.mark.parametrize(("effect", "value"), STEPS)
def test_the_simulator_applies_updates(effect, value):
    assert step(effect) == value


@pytest.mark.parametrize(("effect", "value"), STEPS)
@pytest.mark.parametrize("error", [0, 1])
def test_the_encoder_gives_the_same_value(effect, value, error):
    start = "(and (= (f) 6) (= (g) 2))"
    if value is None:
        effect = f"(and (p) {effect.replace('(h)', '(/ 1 (- (g) 2))')})".replace(
            "(increase (/ 1 (- (g) 2)) 1)", "(increase (h) (/ 1 0))"
        )
    model = action(effect, start, "", WORDS)
    also = "(assign (g) 0)" if "(assign (g) 0)" in effect else ""
    real = action(f"(and {also} (assign (f) {(value or 0) + error}))", start, "", WORDS)
    answer = Proof(claim(model, real)).prove_in_all_states(ActionSafe("a"), soon())
    assert (answer is Answer.UNSAT) == (value is None or not error)


@pytest.mark.parametrize(
    ("precondition", "applies"),
    [
        ("(> (f) 0)", True),
        ("(not (> (f) 6))", True),
        ("(< (f) 6)", False),
        ("(<= (f) 6)", True),
        ("(not (> (h) 0))", False),
        ("(or (and) (> (h) 0))", False),
        ("(not (and (or) (> (h) 0)))", False),
        ("(not (= (/ (f) (- (g) 2)) 1))", False),
    ],
)
def test_an_action_applies_only_where_each_comparison_is_defined(precondition, applies):
    assert (step("(p)", precondition) is not None) == applies


def test_the_world_evaluates_a_comparison_itself():
    world, three = World(claim(action("(p)"), action("(p)")).model.signature, {}), Fraction(3)
    assert world.holds(Comparison(">", F, Fraction(0)), with_values([], {F: three}), {})
    assert not world.holds(Comparison(">", G, Fraction(0)), with_values([], {F: three}), {})


def test_states_with_other_values_or_other_atoms_are_other_states():
    one = with_values([Atom("p")], {F: Fraction(1)})
    others = [
        with_values([Atom("p")], {F: Fraction(2)}),
        with_values([], {F: Fraction(1)}),
        frozenset([Atom("p")]),
    ]
    assert [(one == other, other == one, one != other) for other in others] == [
        (False, False, True)
    ] * 3
    assert {one, pickle.loads(pickle.dumps(one))} == {one}


def test_the_parser_gives_a_domain_as_it_is_written():
    words = f"{WORDS} (:derived (full) (> (f) 1))"
    written = parse_domain(Text(action("(increase (total-cost) 1)", "(full)", "", words)))
    as_written, meant = written.actions["a"].action, interpret_domain(written).domain.actions["a"]
    assert as_written.precondition == Literal(Atom("full"))
    assert as_written.well_defined == TRUE
    assert list(map(str, as_written.updates)) == ["(increase (total-cost) 1)"]
    assert "(> (f) 1)" in str(meant.precondition)
    assert meant.updates == ()
