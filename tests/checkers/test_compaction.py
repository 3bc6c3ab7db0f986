"""A compact model equals the full one wherever its invariants hold, and is short."""

import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.checkers.compaction import compact
from consam.checkers.invariants.samples import from_trajectories
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.logic import TRUE
from consam.reference.model import Call
from consam.reference.semantics import World
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline
from tests.support import action, model, pddl
from tests.support.programs import CONSAM
from tests.support.strategies import data_sets, fresh_examples, promised_domains_with_any_types

FERRY = pddl("""(:predicates (bank ?b) (goat ?g) (boat-at ?b) (on ?g ?b) (aboard ?g) (empty))
(:action row :parameters (?a ?b) :precondition (and (boat-at ?a) (bank ?b) (not (= ?a ?b)))
  :effect (and (not (boat-at ?a)) (boat-at ?b)))
(:action load :parameters (?g ?b) :precondition (and (on ?g ?b) (boat-at ?b) (empty))
  :effect (and (aboard ?g) (not (on ?g ?b)) (not (empty))))
(:action land :parameters (?g ?b) :precondition (and (aboard ?g) (boat-at ?b))
  :effect (and (on ?g ?b) (not (aboard ?g)) (empty)))""")
RIVER = """(define (problem river) (:objects l r g1 g2 g3) (:goal (on g1 r))
(:init (bank l) (bank r) (goat g1) (goat g2) (goat g3) (boat-at l) (empty)
  (on g1 l) (on g2 l) (on g3 r)))"""


def test_a_strips_domain_comes_out_as_strips():
    runs = [(consam.trace(FERRY, RIVER, walk=40, seed=seed), RIVER) for seed in range(6)]
    full = consam.learn(FERRY, runs, n=0)
    short = consam.compact(full, runs)
    assert not any(word in short.pddl for word in ("(forall", "(when", "(or", "(exists"))
    before, after = (sum(row[i] for row in short.literals) for i in (1, 2))
    assert after <= 8
    assert before > 5 * after
    assert consam.verify(short, FERRY, given=short.invariants)
    assert not consam.verify(short, full)
    assert consam.plan(short, RIVER, given=short.invariants, direct=True)


@fresh_examples(14)
@given(promised_domains_with_any_types(Settings(1, 1)), st.booleans(), st.data())
def test_the_two_are_equal_where_the_invariants_hold(real, is_learned, data):
    runs = data.draw(data_sets(real, [1, 3, 8]), "trajectories")
    full = learn(real.signature, runs, Settings(1, 1)).domain if is_learned else real
    compacted = compact.compact_model(full, from_trajectories(real.signature, runs), Deadline(60))
    short = read_domain(consam.Text(format_domain(compacted.domain)))
    for run in runs:
        world = World(real.signature, run.objects)
        for state in (run.init, *(step.after for step in walk(full, world, run.init, 5, 0))):
            assert all(world.holds(invariant, state, {}) for invariant in compacted.invariants)
            for one in full.actions.values():
                for call in (Call(one.name, args) for args in world.tuples(one.parameters)):
                    assert world.outcome(short, call, state) == world.outcome(full, call, state)


def test_the_files_are_the_same_under_any_hash_seed(clinic):
    consam.learn("clinic.pddl", "runs", n=1, output="m.pddl")
    for seed in "12":
        argv = [*CONSAM, "compact", "m.pddl", "runs", "-o", f"c{seed}", "--invariants", f"i{seed}"]
        subprocess.run(argv, check=True, env={**os.environ, "PYTHONHASHSEED": seed})
    assert [Path(f"{x}1").read_text() for x in "ci"] == [Path(f"{x}2").read_text() for x in "ci"]
    assert consam.verify("c1", "clinic.pddl", given="i1")


@pytest.mark.parametrize(
    ("short", "invariant"),
    [("(q)", "(r)"), ("(and (q) (r) (p))", "(r)"), ("(q)", "(and (r) (not (p)))")],
    ids=["right", "stricter", "not kept"],
)
def test_the_prover_has_the_last_word(short, invariant):
    given = model("(and)", invariant).actions["a"].precondition
    found = compact.Proposal(model("(p)", short), (given,))
    confirmed = (
        compact.confirmed(model("(p)", "(and (q) (r))"), found, [], Deadline(60)) is not None
    )
    assert confirmed == ((short, invariant) == ("(q)", "(r)"))


def test_actions_that_a_predicate_links_are_compacted_together():
    """Else one could break an invariant that another leans on."""
    bodies = {"a": "(p)", "b": "(q)", "c": "(when (p) (q))", "d": "(r)"}
    actions = "".join(f"(:action {name} :effect {effect})" for name, effect in bodies.items())
    domain = read_domain(consam.Text(pddl(f"(:predicates (p) (q) (r)) {actions}")))
    assert [sorted(part.actions) for part in compact.independent_parts(domain)] == [
        ["d"],
        ["a", "b", "c"],
    ]


def test_a_time_out_confirms_nothing():
    full, reordered = model("(p)", "(and (q) (r))"), model("(p)", "(and (r) (q))")
    assert compact.confirmed(full, compact.Proposal(reordered, ()), [], Deadline(60))
    assert not compact.confirmed(full, compact.Proposal(reordered, ()), [], Deadline(0))


def test_a_wrong_proposal_is_never_written(tmp_path, patch):
    patch(compact, "short_precondition", lambda _: TRUE)
    run = [(consam.trace(FERRY, RIVER, walk=5), RIVER)]
    result = consam.compact(FERRY, run, output=tmp_path / "c", invariants=tmp_path / "i")
    assert result.verdict == "undecided"
    assert not list(tmp_path.iterdir())
    consam.plan(FERRY, RIVER, export=tmp_path / "special.pddl")
    assert consam.verify(tmp_path / "special.pddl", FERRY)


def test_of_two_mirrored_literals_the_natural_one_stays():
    roads = action(
        "(and (at ?to) (not (at ?from)))",
        "(and (at ?from) (road ?from ?to))",
        "?from ?to",
        "(:predicates (at ?x) (road ?x ?y))",
    )
    task = "(define (problem p) (:objects u v) (:init (at u) (road u v) (road v u)) (:goal (and)))"
    runs = [(consam.trace(roads, task, walk=4), task)]
    short = consam.compact(consam.learn(roads, runs, n=0, k=0), runs)
    assert "(road ?from ?to)" in short.pddl
    assert "(road ?to ?from)" not in short.pddl
    assert short.as_json()["complete"]
    assert "cut short" not in str(short).lower()


def test_a_search_that_runs_out_of_time_says_so(patch):
    runs = [(consam.trace(FERRY, RIVER, walk=5), RIVER)]
    patch(compact, "_FOR_PROPOSALS", 0)
    result = consam.compact(consam.learn(FERRY, runs, n=0), runs)
    found = result.as_json()
    assert found["verdict"] == "equivalent"
    assert not found["complete"]
    assert not any(one["complete"] for one in found["actions"])
    assert "CUT SHORT" in str(result)
