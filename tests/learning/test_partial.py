"""`--partial`: an atom that a state does not list is unknown."""

from random import Random

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

import consam
from consam.simulation.hiding import partly_hidden
from tests.support import action
from tests.support.schemas import as_run, schema_data_sets, uniform_schemas
from tests.support.strategies import fresh_examples

REAL = action("(and (q) (not (p)))", "(p)")
BOTH = REAL.replace("(:action a", "(:action wait :parameters () :effect (and))\n(:action a")


@st.composite
def learning_tasks(draw):
    """Draw a real domain, complete trajectories of it, and options whose promise it keeps."""
    real, needs = draw(uniform_schemas())
    options = {key: getattr(needs, key) for key in ("n", "k", "disjunctive")}
    for key in ("uniform", "silent_failures"):
        options[key] = draw(st.sampled_from([False, False, True]))
    options["clauses"] = draw(st.sampled_from([1, 1, 2]))
    return real, draw(schema_data_sets(real)), options


@st.composite
def hidden(draw, runs, share):
    """Draw the texts of `runs` in which each atom is seen with probability `share`."""
    rng = draw(st.integers().map(Random))
    return [as_run(world, partly_hidden(run, world, share, rng)) for world, run in runs]


@fresh_examples(45)
@given(learning_tasks(), st.sampled_from([0.3, 0.6, 0.9]), st.data())
def test_with_atoms_hidden_the_model_is_safe_whatever_the_order_of_the_files(task, share, data):
    real, runs, options = task
    texts = data.draw(hidden(runs, share), "partial trajectories")
    model = consam.learn(real, texts, partial=True, **options)
    report = consam.verify(model, real)
    assert report.safe
    assert consam.learn(real, texts[::-1], partial=True, **options).pddl == model.pddl
    event(f"permits some step: {any(not (a.vacuous or a.missing) for a in report.actions)}")
    assert not consam.audit(real, texts, partial=True, **options).observed.wrong


@fresh_examples(22)
@given(learning_tasks(), st.data())
def test_on_complete_states_the_model_is_the_usual_one(task, data):
    real, runs, options = task
    usual = consam.learn(real, [as_run(*run) for run in runs], **options)
    model = consam.learn(real, data.draw(hidden(runs, 1)), partial=True, **options)
    assert model.pddl.partition("(define")[2] == usual.pddl.partition("(define")[2]


def test_an_antecedent_with_a_possible_precondition_in_it_stays_possible():
    """No step shows `(p)` to be false, and yet it was, where `(q)` did not result."""
    real = action("(when (p) (q))", declarations="(:predicates (p) (q))")
    data = "((:init (not (q))) (operator: (a)) (:state (not (q))))"
    sure = "((:init (p) (q)) (operator: (a)) (:state (p) (q)))"
    runs = [text + "\n; Every step above succeeded." for text in (data, sure)]
    assert consam.verify(consam.learn(real, runs, n=1, partial=True), real).safe


def test_what_no_effect_can_change_is_filled_in():
    whole = "((:init (p) (not (q)) (r)) (operator: (a)) (:state (not (p)) (q) (r)))"
    other = "((:init (p) (not (q)) (not (r))) (operator: (a)) (:state (not (p)) (q) (not (r))))"
    gap = "((:init (r)) (operator: (a)) (:state))"
    model = consam.learn(REAL, [whole, other, gap], n=0, partial=True)
    assert model.coverage == (13, 3, 18)  # (r), (q) and (not (p)) afterwards
    assert "72% were seen, and 17% more were filled in" in str(model)
    assert "states are partial" in model.pddl


def test_data_that_no_domain_explains_are_refused_with_their_steps(tmp_path, cli):
    still = "((:init (r)) (operator: (wait)) (:state (r) (p))\n (operator: (wait)) (:state))"
    gap = "((:init (r))\n(operator: (wait)) (:state)\n(operator: (wait)) (:state (not (r))))"
    for name, text in {"d.pddl": BOTH, "1.traj": still, "2.traj": gap}.items():
        (tmp_path / name).write_text(text)
    status, _, err = cli("learn", tmp_path / "d.pddl", tmp_path, "-n", "0", "--partial")
    assert status == 1
    assert "2.traj:" in err
    assert "-n 1" in err


def test_the_listings_around_a_failed_step_are_of_one_state():
    failed = "(operator: (a)) (:transition_status (failure))"
    with pytest.raises(consam.InputError, match=r"and yet \(p\) changes"):
        text = f"((:init (p)) {failed} (:state) {failed} (:state (not (p))))"
        consam.learn(REAL, text, n=0, partial=True)


def test_audit_claims_only_what_is_shown():
    data = "((:init (p) (not (q)) (r)) (operator: (a)) (:state (not (p)) (q) (r)))"
    model = consam.learn(REAL, data, n=0, partial=True)
    verdicts = [
        consam.audit(suspect, data, n=0, partial=True).verdict
        for suspect in (model, REAL, action("(q)", "(p)"))
    ]
    assert verdicts == ["justified", "undecided", "unjustified"]


@pytest.mark.parametrize(
    ("effect", "before", "after", "contradicted"),
    [
        ("(and)", "(q o)", "(not (q o))", True),
        ("(not (q ?x))", "(q o)", "(not (q o))", False),
        ("(when (p) (not (q ?x)))", "(q o)", "(not (q o))", False),
        ("(when (p) (not (q ?x)))", "(q o) (not (p))", "(not (q o))", True),
        ("(when (p) (not (q ?x)))", "(p)", "(q o)", True),
        ("(and (not (q ?x)) (when (p) (q ?x)))", "", "(q o)", False),
    ],
)
def test_a_model_is_contradicted_only_by_what_is_known(effect, before, after, contradicted):
    model = action(effect, parameters="?x", declarations="(:predicates (p) (q ?x))")
    data = f"((:init {before}) (operator: (a o)) (:state {after}))"
    assert bool(consam.audit(model, data, n=1, k=0, partial=True).observed.wrong) == contradicted


def test_the_commands_on_hidden_atoms(clinic, cli):
    for seed in range(8):
        arguments = "--walk", 20, "--seed", seed, "--observe", 0.7, "-o", f"runs/{seed}.trajectory"
        assert cli("trace", "clinic.pddl", "monday.pddl", *arguments)[0] == 0
    learning = "learn", "clinic.pddl", "runs", "-n", 1
    assert "--partial" in cli(*learning)[2]
    status, _, err = cli(*learning, "--partial", "--paper")
    assert status == 2
    assert "--paper" in err
    assert cli(*learning, "--partial", "-o", "m.pddl")[0] == 0
    assert cli("check", "clinic.pddl", "runs", "--partial")[0] == 0
    files = "-o", "short.pddl", "--invariants", "facts.pddl"
    assert cli("compact", "m.pddl", "runs", "--partial", *files)[0] == 0
    assert cli("verify", "short.pddl", "clinic.pddl", "--given", "facts.pddl")[0] == 0
