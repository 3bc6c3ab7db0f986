"""The lifted learner: its guarantee on random domains, and each place where the paper is silent."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.diagnosis.advice import learn_or_explain
from consam.learning.settings import Settings
from consam.reference.assumption_errors import UnexplainedChangeError, UnnamedChangeError
from consam.reference.errors import LimitError
from consam.simulation.replay import replay_steps
from tests.support import domain, each_language, model, observe, outcome, state
from tests.support.strategies import data_sets, fresh_examples, promised_domains

UNARY = "(:types t) (:predicates (p ?x - t) (q ?x - t) (r))"
THREE = dict.fromkeys(["o1", "o2", "o3"], "t")
CUBE = ["", "p", "q", "r", "p q", "p r", "q r", "p q r"]


def learned(real, trajectories, *args, **settings):
    """The model as a user gets it: written, and read back."""
    result = learn_or_explain(real.signature, trajectories, Settings(*args, **settings))
    return read_domain(Text(format_domain(result.domain)))


@each_language
@fresh_examples(18)
@given(data=st.data())
def test_learned_models_are_safe_and_reproduce_their_data(settings, features, data):
    real = data.draw(promised_domains(settings, **features), "real domain")
    runs = data.draw(data_sets(real, [1, 4, 15, 40]), "trajectories")
    result = learned(real, runs, settings.n, settings.k, disjunctive=settings.disjunctive)
    report = prove_safe(result, real)
    assert report.safe, str(report)
    assert replay_steps(result, runs).exact


@fresh_examples(27)
@given(promised_domains(Settings(2, 1)), st.data())
def test_the_order_of_the_data_does_not_change_a_byte(real, data):
    runs = data.draw(data_sets(real, [10]), "trajectories")
    shuffled = data.draw(st.permutations(runs), "in another order")
    assert format_domain(learned(real, shuffled, 2)) == format_domain(learned(real, runs, 2))


def test_too_small_a_k_can_give_an_unsafe_model():
    """The negative control of the property above."""
    real = model("(forall (?v - t) (p ?v))", declarations=UNARY)
    assert not prove_safe(learned(real, observe(real, ""), 0, 0), real).safe
    assert prove_safe(learned(real, observe(real, ""), 0, 1), real).safe


def test_repeated_arguments_are_permitted_only_once_seen():
    real = model("(and (not (p ?x)) (p ?y))", "(p ?x)", "?x ?y - t", UNARY)
    apart = observe(real, "(p o1)", "(p o1) (p o2)", calling="a o1 o2", objects=THREE)
    together = observe(real, "(p o1)", calling="a o1 o1", objects=THREE)
    assert outcome(learned(real, apart, 0, 0), "(p o3)", "a o3 o3", THREE) is None
    both = learned(real, apart + together, 0, 0)
    assert outcome(both, "(p o3)", "a o3 o3", THREE) == state("(p o3)")


def test_a_variable_may_equal_a_parameter():
    real = model("(forall (?v - t) (when (q ?v) (p ?v)))", "(and)", "?x - t", UNARY)
    data = observe(real, "(q o1) (q o2)", "(q o3)", calling="a o1", objects=THREE)
    result = learned(real, data, 1)
    assert outcome(result, "(q o2) (q o3)", "a o2", THREE) == state("(q o2) (q o3) (p o2) (p o3)")


def test_a_literal_seen_only_with_other_objects_stays_inside_the_forall():
    real = model("(forall (?v - t) (when (r) (p ?v)))", declarations=UNARY)
    data = observe(real, "") + observe(real, "(r)", objects=THREE)
    result = learned(real, data, 1)
    assert outcome(result, "") == frozenset()
    assert outcome(result, "", objects=THREE) is None


def test_a_universal_precondition_is_learned():
    real = model("(r)", "(forall (?v - t) (p ?v))", declarations=UNARY)
    result = learned(real, observe(real, "(p o1) (p o2) (p o3) (q o1)", objects=THREE), 0)
    assert outcome(result, "(p o1)", objects={"o1": "t"}) == state("(p o1) (r)")
    assert outcome(result, "(p o1) (p o2)", objects=THREE) is None


def test_actions_never_observed_are_left_out():
    real = domain("(:predicates (p)) (:action a :effect (p)) (:action b :effect (p))")
    assert list(learned(real, observe(real, ""), 0).actions) == ["a"]


def test_too_small_an_n_names_the_steps_and_the_n_that_fits():
    real = model("(when (and (q) (r)) (not (p)))")
    with pytest.raises(UnexplainedChangeError, match="try -n 2") as caught:
        learned(real, observe(real, "p q", "p r", "p q r"), 1)
    assert caught.value.smallest_n == 2
    assert len(caught.value.places) == 3


def test_a_change_that_no_literal_names_is_an_error():
    real = model("(forall (?v - t) (p ?v))", declarations=UNARY)
    with pytest.raises(UnnamedChangeError, match="-k 1"):
        learned(real, observe(real, "", objects=THREE), 0, 0)


def test_universal_narrows_one_action():
    real = model("(forall (?v - t) (p ?v))", declarations=UNARY)
    result = learned(real, observe(real, "", objects=THREE), 0, 0, universal={"a": ["t"]})
    assert prove_safe(result, real).safe


def test_two_causes_of_one_reaction_are_learned_exactly():
    real = model("(when (or (q) (r)) (p))")
    data = observe(real, *CUBE)
    with pytest.raises(UnexplainedChangeError, match="--disjunctive -n 2"):
        learned(real, data, 2)
    result = learned(real, data, 2, 0, disjunctive=True)
    assert prove_safe(result, real).safe
    assert prove_safe(real, result).safe


def test_a_universal_effect_reaches_an_argument_of_a_subtype():
    kinds = "(:types car - vehicle) (:predicates (washed ?c - car) (moved ?v - vehicle))"
    real = model("(and (moved ?x) (forall (?c - car) (washed ?c)))", "(and)", "?x - vehicle", kinds)
    objects = {"bus": "vehicle", "c1": "car", "c2": "car"}
    on_bus = observe(real, "", calling="a bus", objects=objects)
    assert outcome(learned(real, on_bus, 0), "", "a c1", objects) is None
    both = learned(real, on_bus + observe(real, "", calling="a c2", objects=objects), 0)
    assert outcome(both, "", "a c1", objects) == state("(moved c1) (washed c1) (washed c2)")
    assert prove_safe(both, real).safe


def test_an_inequality_in_an_antecedent_costs_no_literal():
    real = model("(when (not (= ?x ?y)) (p ?x))", "(and)", "?x ?y - t", UNARY)
    data = [t for c in ("a o1 o2", "a o1 o1") for t in observe(real, "", calling=c, objects=THREE)]
    result = learned(real, data, 0, 0)
    assert outcome(result, "", "a o2 o3", THREE) == state("(p o2)")
    assert outcome(result, "", "a o2 o2", THREE) == frozenset()


def test_the_candidate_limit_gives_the_count_and_listing_predicates_mends_it():
    names = [f"f{i}" for i in range(40)]
    predicates = f"(:predicates (p) {' '.join(f'({name})' for name in names)})"
    real = model("(when (f0) (p))", declarations=predicates)
    data = observe(real, "", " ".join(names))
    with pytest.raises(LimitError, match=r"25,706,997 candidate.*lower -n.*--antecedents a="):
        learned(real, data, 5)
    assert prove_safe(learned(real, data, 5, antecedents={"a": ["f0", "f1"]}), real).safe
