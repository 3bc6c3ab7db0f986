"""The kernel believes no proposal. Each test offers it a right one and a wrong one."""

from dataclasses import replace
from fractions import Fraction

import pytest

from consam.checkers.kernel.claim import Claim, Direction
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.theorem import Method, Theorem
from consam.checkers.pairing.renaming import Partner, Renaming
from consam.checkers.smt.solver import Answer
from consam.formats.invariants import formulas_of
from consam.formats.pddl_reader import read_files
from consam.formats.text import Text
from consam.reference.errors import DisagreementError
from consam.reference.logic import FALSE, Atom, Literal
from consam.reference.model import Problem
from consam.system.deadline import Deadline
from tests.support import action, pddl, state

A = ActionSafe("a")
P, Q, R = (Literal(Atom(name)) for name in "pqr")
NUMBERS = "(:predicates (p) (q)) (:functions (f) (g))"


def soon():
    return Deadline(20)


def claim(model, real, given=None, **fields):
    files = read_files([Text(model), Text(real)], given=given and Text(given))
    ours, theirs = (reading.domain for reading in files.domains)
    return replace(Claim.by_name(ours, theirs, formulas_of(files.given)), **fields)


def starts(*atoms, objects=None):
    return tuple(Problem("start", objects or {}, state(text)) for text in atoms)


def numeric_start(domain, init):
    problem = Text(f"(define (problem x) (:init {init}) (:goal (and)))")
    return (read_files([Text(domain)], problem).problem.problem,)


def test_a_theorem_cannot_be_built_or_altered_outside_the_kernel():
    theorem = Proof(claim(action("(p)"), action("(q)"))).theorem()
    with pytest.raises(TypeError, match="only the kernel"):
        Theorem()
    with pytest.raises(TypeError, match="unexpected keyword argument"):
        replace(theorem, is_complete=True)
    with pytest.raises(AttributeError, match="is_complete"):
        theorem.is_complete = True


def test_an_answer_has_no_truth_value():
    with pytest.raises(TypeError, match="three values"):
        bool(Answer.UNSAT)


def test_nothing_is_proved_before_any_step():
    theorem = Proof(claim(action("(p)"), action("(p)"))).theorem()
    assert not theorem.is_complete
    assert not theorem.holds_in_all_states


@pytest.mark.parametrize(
    ("direction", "answer"), [(Direction.FORWARD, Answer.UNSAT), (Direction.BACKWARD, Answer.SAT)]
)
def test_each_direction_is_its_own_question(direction, answer):
    proof = Proof(claim(action("(p)", "(q)"), action("(p)")), direction)
    assert proof.prove_in_all_states(A, soon()) is answer
    assert proof.theorem().holds_in_all_states == (answer is Answer.UNSAT)


def test_a_time_out_proves_nothing_and_is_not_remembered_as_a_proof():
    proof = Proof(claim(action("(p)"), action("(p)", "(q)")))
    assert proof.prove_in_all_states(A, Deadline(0)) is Answer.UNKNOWN
    assert proof.prove_in_all_states(A, soon()) is Answer.SAT
    assert proof.prove_in_all_states(A, soon()) is Answer.SAT
    assert proof.open_obligations == [A]


def test_an_answer_is_reused_only_for_the_same_query():
    safe = claim(action("(p)"), action("(p)", "(not (q))"), "(not (q))")
    earlier = Proof(safe)
    earlier.prove_in_all_states(A, soon())
    assert Proof(safe, earlier=earlier).prove_in_all_states(A, Deadline(0)) is Answer.UNSAT
    without_premise = Proof(replace(safe, given=()), earlier=earlier)
    assert without_premise.prove_in_all_states(A, soon()) is Answer.SAT


def test_a_formula_that_is_not_given_is_never_assumed():
    proof = Proof(claim(action("(p)"), action("(p)", "(q)")))
    assert proof.prove_in_all_states(A, soon(), using=[Q]) is Answer.SAT


def test_a_given_invariant_must_be_kept_even_if_it_is_not_used():
    proof = Proof(claim(action("(p)"), action("(p)"), "(not (p))"))
    assert proof.prove_in_all_states(A, soon(), using=[]) is Answer.SAT


def test_a_given_numeric_invariant_must_be_kept():
    lowering = action("(decrease (f) 1)", declarations=NUMBERS)
    assert (
        Proof(claim(lowering, lowering, "(> (f) 0)")).prove_in_all_states(A, soon()) is Answer.SAT
    )


def test_there_is_no_theorem_until_a_state_meets_the_premises():
    proof = Proof(claim(action("(p)"), action("(p)", "(q)"), "(q)"))
    proof.prove_in_all_states(A, soon())
    assert proof.theorem() is None
    proof.confirm_premises({}, state("p"))
    assert proof.theorem() is None
    proof.confirm_premises({}, state("q"))
    assert proof.theorem().holds_in_all_states


@pytest.mark.parametrize(("second", "is_met"), [("q r", True), ("r", False), ("q other", False)])
def test_each_initial_state_must_meet_the_premises(second, is_met):
    proof = Proof(claim(action("(p)"), action("(p)"), "(q)", starts=starts("q", second)))
    proof.confirm_premises({}, state("q"))
    assert (proof.theorem() is not None) == is_met


@pytest.mark.parametrize(("type_", "is_met"), [("key", True), ("door", False)])
def test_an_initial_state_with_an_ill_typed_atom_is_not_covered(type_, is_met):
    domain = action("(p)", declarations="(:types key door) (:predicates (p) (lost ?k - key))")
    proof = Proof(claim(domain, domain, starts=starts("(lost o)", objects={"o": type_})))
    assert proof.premises_are_met == is_met


@pytest.mark.parametrize(("objects", "is_met"), [({"spare": "object"}, True), ({}, False)])
def test_each_initial_state_must_declare_a_constant_that_a_condition_lends(objects, is_met):
    model = action("(p)", declarations="(:constants spare) (:predicates (p))")
    real = action("(p)", declarations="(:predicates (p))")
    proof = Proof(claim(model, real, starts=starts("p", objects=objects)))
    assert proof.premises_are_met == is_met


@pytest.mark.parametrize(("type_", "is_met"), [("object", True), ("ghost", False)])
def test_each_initial_state_must_lack_the_types_that_a_condition_rules_out(type_, is_met):
    model = action("(p)", declarations="(:predicates (p))")
    real = action("(p)", declarations="(:types ghost) (:predicates (p))")
    proof = Proof(claim(model, real, starts=starts("p", objects={"o": type_})))
    assert proof.premises_are_met == is_met


def chain(*initial):
    """The model is wrong where (r) holds. (q) leads there, and nothing leads to (q)."""
    spread = "(:predicates (p) (q) (r)) (:action b :precondition (q) :effect (r))"
    model = action("(p)", declarations=spread)
    real = action("(p)", "(not (r))", declarations=spread)
    return Proof(claim(model, real, starts=starts(*initial)))


@pytest.mark.parametrize(
    ("initial", "invariants", "is_accepted"),
    [
        ([""], [~Q, ~R], True),
        ([""], [~R], False),
        ([""], [~Q, ~R, ~P], False),
        (["", "q"], [~Q, ~R], False),
        ([""], [FALSE], False),
    ],
)
def test_invariants_must_hold_at_each_start_and_be_kept(initial, invariants, is_accepted):
    proof = chain(*initial)
    assert proof.accept_invariants(invariants, {}, soon()) == is_accepted
    proof.prove_by_invariants(A, soon())
    assert proof.is_proved(A) == is_accepted


def test_a_hint_cannot_smuggle_in_an_assumption():
    assert not chain("").accept_invariants([~R], {("b", ~R): [~R, ~Q]}, soon())


def test_invariants_are_not_accepted_after_a_time_out():
    assert not chain("").accept_invariants([~Q, ~R], {}, Deadline(0))


def test_a_proof_by_invariants_is_no_proof_for_all_states():
    proof = chain("")
    proof.accept_invariants([~Q, ~R], {}, soon())
    for obligation in proof.obligations:
        proof.prove_by_invariants(obligation, soon())
    assert proof.theorem().is_complete
    assert not proof.theorem().holds_in_all_states
    assert proof.prove_in_all_states(A, soon()) is Answer.SAT


def test_with_no_initial_state_nothing_is_proved_about_reachable_states():
    proof = chain()
    proof.accept_invariants([~Q, ~R], {}, soon())
    proof.prove_by_invariants(A, soon())
    proof.prove_by_static_facts(A, soon())
    proof.prove_by_enumeration(soon())
    assert not proof.is_proved(A)


@pytest.mark.parametrize(("effect", "is_kept"), [("increase", True), ("decrease", False)])
def test_a_numeric_invariant_is_held_against_the_updates(effect, is_kept):
    domain = action(f"({effect} (f) 1)", declarations=NUMBERS)
    (positive,) = claim(domain, domain, "(> (f) 0)").given
    proof = Proof(claim(domain, domain, starts=numeric_start(domain, "(= (f) 1)")))
    assert proof.accept_invariants([positive], {}, soon()) == is_kept


@pytest.mark.parametrize(
    ("effect", "initial", "is_proved"),
    [
        ("(p)", ["q", "q r"], True),
        ("(p)", ["q", "r"], False),
        ("(not (q))", ["q"], False),
    ],
)
def test_only_unchanging_facts_of_every_start_are_assumed(effect, initial, is_proved):
    proof = Proof(claim(action(effect), action(effect, "(q)"), starts=starts(*initial)))
    proof.prove_by_static_facts(A, soon())
    assert proof.is_proved(A) == is_proved


@pytest.mark.parametrize(("updated", "is_proved"), [("g", True), ("f", False)])
def test_only_unchanging_values_are_assumed(updated, is_proved):
    model, real = (
        action(f"(assign ({updated}) 0)", p, "", NUMBERS) for p in ("(and)", "(> (f) 0)")
    )
    proof = Proof(claim(model, real, starts=numeric_start(real, "(= (f) 1)")))
    proof.prove_by_static_facts(A, soon())
    assert proof.is_proved(A) == is_proved


@pytest.mark.parametrize(("initial", "method"), [([""], Method.ENUMERATION), (["", "q"], None)])
def test_enumeration_covers_each_start_to_its_end(initial, method):
    proof = chain(*initial)
    proof.prove_by_enumeration(soon())
    proof.prove_by_enumeration(soon())
    assert proof.theorem().proved.get(A) is method


def test_an_enumeration_that_is_cut_short_proves_nothing(monkeypatch):
    proof = chain("")
    proof.prove_by_enumeration(Deadline(0))
    assert not proof.is_proved(A)
    monkeypatch.setattr("consam.checkers.kernel.enumeration.MAX_STATES", 1)
    proof.prove_by_enumeration(soon())
    assert not proof.is_proved(A)


@pytest.mark.parametrize(
    ("model", "real", "given", "tolerance", "is_safe"),
    [
        ("(assign (f) 2)", "(assign (f) (+ 1 1))", None, 0, True),
        ("(assign (f) 2)", "(assign (f) 3)", None, 0, False),
        ("(assign (f) 3)", "(assign (f) 2)", None, 0, False),
        ("(assign (f) 2)", "(assign (f) 3)", None, 1, True),
        ("(assign (f) 2)", "(assign (f) 4)", None, 1, False),
        ("(assign (g) 2)", "(and)", None, 1, False),
        ("(and)", "(assign (g) 2)", None, 1, False),
        ("(and (p) (assign (f) 2))", "(assign (f) 2)", None, 0, False),
        ("(assign (f) 2)", "(and (p) (assign (f) 2))", None, 0, False),
        ("(assign (f) 2)", "(assign (f) 2)", "(< (f) 2)", 0, False),
    ],
)
def test_the_solver_and_the_enumeration_judge_a_step_alike(model, real, given, tolerance, is_safe):
    model, real = (action(effect, "(>= (f) 0)", "", NUMBERS) for effect in (model, real))
    start = numeric_start(real, "(= (f) 1)")
    stated = claim(model, real, given, tolerance=Fraction(tolerance), starts=start)
    assert (Proof(stated).prove_in_all_states(A, soon()) is Answer.UNSAT) == is_safe
    assert (Proof(stated).prove_by_enumeration(soon()).violation is None) == is_safe


def test_states_that_differ_only_in_a_value_are_both_visited():
    model, real = (action("(increase (f) 1)", f"(< (f) {n})", "", NUMBERS) for n in (5, 4))
    proof = Proof(claim(model, real, starts=numeric_start(real, "(= (f) 0)")))
    assert len(proof.prove_by_enumeration(soon()).violation.plan) == 4


@pytest.mark.parametrize(
    ("ours", "theirs", "is_safe"),
    [
        ("(<= (f) 2)", "(<= (f) 1)", True),
        ("(<= (f) 3)", "(<= (f) 1)", False),
        ("(>= (f) 0)", "(>= (f) 1)", True),
        ("(>= (f) -1)", "(>= (f) 1)", False),
        ("(<= (f) 2)", "(not (> (f) 1))", True),
        ("(<= (f) 3)", "(not (> (f) 1))", False),
        ("(= (f) 2)", "(= (f) 1)", True),
        ("(= (f) 3)", "(= (f) 1)", False),
        ("(= (f) -1)", "(= (f) 1)", False),
        ("(= (f) 1)", "(not (= (f) 1))", True),
        ("(= (g) 1)", "(not (= (f) 1))", False),
    ],
)
def test_a_tolerance_loosens_each_comparison_by_just_so_much(ours, theirs, is_safe):
    model, real = (action("(p)", precondition, "", NUMBERS) for precondition in (ours, theirs))
    proof = Proof(claim(model, real, tolerance=Fraction(1)))
    assert (proof.prove_in_all_states(A, soon()) is Answer.UNSAT) == is_safe
    assert "may be off by 1" in proof.theorem().conditions[0]


@pytest.mark.parametrize(
    ("renaming", "cause"),
    [
        (Renaming(constants={"c": "c", "k": "c"}), "one to one"),
        (Renaming(constants={"c": "absent"}), "one to one"),
        (Renaming(types={"absent": "object"}), "one to one"),
        (Renaming(predicates=dict.fromkeys("pq", Partner("p", ()))), "one to one"),
        (Renaming(predicates={"on": Partner("on", (0, 0))}), "arguments of on"),
        (Renaming(predicates={"on": Partner("p", ())}), "arguments of on"),
        (Renaming(actions={"a": Partner("a", (0, 0))}), "parameters of a"),
        (Renaming(actions={"a": Partner("a", (0, 2))}), "parameters of a"),
        (Renaming(actions={"a": Partner("a", (0,))}), "parameters of a"),
    ],
)
def test_a_mapping_must_be_one_to_one(renaming, cause):
    domain = pddl("""(:constants c k) (:predicates (p) (q) (on ?x ?y))
        (:action a :parameters (?x ?y) :effect (on ?x ?y))""")
    with pytest.raises(DisagreementError, match=cause):
        Proof(claim(domain, domain, renaming=renaming))
