"""`explore`: exact means exact, a refutation replays, and a bad simulator loses nothing."""

import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import consam
from consam._api.demo import EXAMPLES
from consam.checkers.conformance.generation.domains import random_domain
from consam.checkers.conformance.generation.steps import random_trajectory
from consam.examples.clinic_simulator import Clinic
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.learning.settings import Settings
from consam.reference.logic import TRUE, conjoin, conjuncts
from consam.reference.model import Call, Problem
from consam.reference.semantics import World
from tests.support import action, call, read_task, sampled
from tests.support.programs import HANG, eventually, running, script

CLINIC, MONDAY = str(EXAMPLES / "clinic.pddl"), str(EXAMPLES / "monday.pddl")
COMMAND = shlex.join([sys.executable, str(EXAMPLES / "clinic_simulator.py")])
SWITCH = action("(p)", "(q)")
START = "(define (problem s) (:domain d) (:init (q)) (:goal (and)))"


class Box:
    """A domain behind `reset` and `step`."""

    def __init__(self, real, task):
        self.real, self.task, self.world = real, task, World(real.signature, task.objects)

    def reset(self, _):
        self.state = self.task.init
        return list(map(str, self.state))

    def step(self, text):
        if (after := self.world.outcome(self.real, call(text[1:-1]), self.state)) is None:
            return None
        self.state = after
        return list(map(str, after))

    def agrees_with(self, model):
        """In every reachable state, on every call: by enumeration."""
        actions, states = self.real.actions.items(), [self.task.init]
        calls = [Call(n, args) for n, a in actions for args in self.world.tuples(a.parameters)]
        for state in states:
            for one in calls:
                after = self.world.outcome(self.real, one, state)
                if self.world.outcome(model, one, state) != after:
                    return False
                if after is not None and after not in states:
                    states.append(after)
        return True


def box_of(domain, problem):
    return Box(*read_task(consam.Text(domain), consam.Text(problem)))


def small_box(rng, settings):
    while True:
        real = random_domain(rng, settings, hierarchy=rng.random() < 0.3)
        run = random_trajectory(rng, real)
        if len(World(real.signature, run.objects).atoms()) <= 9:
            task = Problem("p", run.objects, run.init)
            return Box(real, task), format_problem(task, real.signature)


@sampled(8)
def test_exact_is_what_enumeration_finds(rng):
    n, k = rng.choice([(0, 0), (1, 0), (1, 1), (2, 0)])
    box, problem = small_box(rng, Settings(n, k))
    result = consam.explore(format_domain(box.real), problem, box, n=n, k=k)
    assert result.verdict == "exact" and box.agrees_with(read_domain(result).completed())


@sampled(8)
def test_a_model_is_refuted_just_if_enumeration_finds_a_difference(rng):
    box, problem = small_box(rng, Settings(1, 1))
    old = rng.choice(list(box.real.actions.values()))
    new = rng.choice(
        [
            replace(old, effects=old.effects[1:]),
            replace(old, precondition=conjoin(conjuncts(old.precondition)[1:])),
            replace(old, precondition=TRUE),
        ]
    )
    model = replace(box.real, actions={**box.real.actions, old.name: new})
    result = consam.explore(format_domain(box.real), problem, box, n=1, model=format_domain(model))
    assert result.verdict == ("exact" if box.agrees_with(model) else "refuted")


def test_the_clinic_is_exact_and_its_record_is_only_checked(tmp_path, cli):
    argv = "explore", CLINIC, MONDAY, "--simulator", COMMAND, "-n", "1", "--json"
    argv += "--record", tmp_path / "runs", "-o", tmp_path / "m.pddl"
    status, out, _ = cli(*argv, "--steps", "5")
    assert (status, json.loads(out)["verdict"], json.loads(out)["steps"]) == (3, "incomplete", 5)
    assert any(action["open"] for action in json.loads(out)["actions"])
    assert consam.verify(tmp_path / "m.pddl", CLINIC)
    assert cli(*argv)[0] == 0
    status, out, _ = cli(*argv)
    report = json.loads(out)
    assert status == 0 and 0 < report["steps"] == report["rechecked"] <= report["recorded"]
    assert consam.learn(CLINIC, tmp_path / "runs", n=1).pddl == (tmp_path / "m.pddl").read_text()
    assert consam.audit(tmp_path / "m.pddl", tmp_path / "runs", n=1)


def test_assert_matches_gives_the_plan_and_the_fix():
    with pytest.raises(AssertionError, match=r"(?s)\(treat p\d\).*fix .*allergic"):
        consam.assert_matches(EXAMPLES / "clinic-guess.pddl", Clinic(), MONDAY, n=1)
    consam.assert_matches(SWITCH, box_of(SWITCH, START), START, n=0)
    with pytest.raises(AssertionError, match="INCOMPLETE"):
        consam.assert_matches(CLINIC, Clinic(), MONDAY, n=1, steps=1)


def test_a_model_that_forbids_too_much_is_refuted():
    strict = action("(p)", "(and (q) (r))")
    result = consam.explore(SWITCH, START, box_of(SWITCH, START), n=0, model=strict)
    assert result.plan == ["(a)"] and "forbids it" in str(result)


def test_a_disjunctive_precondition_takes_clauses():
    three = "(:predicates (p) (q) (r))"
    toggles = "".join(
        f"(:action {name}-{x} :parameters () :precondition (and) :effect {effect})"
        for x in "pq"
        for name, effect in (("set", f"({x})"), ("clear", f"(not ({x}))"))
    )
    real = action("(r)", "(or (p) (q))", declarations=three + toggles)
    result = consam.explore(real, START, box := box_of(real, START), n=0, clauses=2)
    assert result and box.agrees_with(read_domain(result))


def test_unified_plannings_simulator(tmp_path):
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import SequentialSimulator

    problem = tmp_path / "p.pddl"
    problem.write_text(
        "(define (problem p) (:domain clinic) (:objects a b - patient w - ward)"
        " (:init (has-flu a) (has-flu b) (rare-blood b)) (:goal (and)))"
    )
    engine = SequentialSimulator(PDDLReader().parse_problem(CLINIC, str(problem)))
    result = consam.explore(CLINIC, problem, engine, n=1)
    assert result and Box(*read_task(CLINIC, problem)).agrees_with(read_domain(result))


@pytest.mark.parametrize(
    ("third_answer", "status", "message"),
    [
        ("sys.exit('out of fuel')", 2, "out of fuel"),
        ("print('hello')", 2, "no JSON"),
        ("print(json.dumps({'state': ['(z)']}))", 2, "unknown predicate 'z'"),
        ("print(json.dumps({'state': ['(r)']}))", 1, ""),
        (HANG, 3, "no answer from the simulator"),
    ],
    ids=["crash", "no JSON", "unknown atom", "outside the promise", "hang"],
)
def test_a_bad_simulator_loses_nothing(tmp_path, cli, third_answer, status, message):
    code = f"""import json
if sys.argv[1:] == ["child"]:
    time.sleep(300)
for answer in (["(q)"], ["(p)", "(q)"], None):
    input()
    print(json.dumps({{"state": answer}})) if answer else exec({third_answer!r})
time.sleep({0 if status == 1 else 300})"""
    flips = action("(and (when (p) (not (p))) (when (not (p)) (p)))")
    options = "-n", "0" if status == 1 else "1", "--timeout", "3" if status == 3 else "60"
    options += "--simulator", script(tmp_path, code), "--record", tmp_path / "runs"
    found, out, err = cli("explore", flips, START, *options, "-o", tmp_path / "m.pddl")
    assert found == status and message in out + err, out + err
    assert "(:state (p) (q))" in next(Path(tmp_path / "runs").glob("*.trajectory")).read_text()
    assert eventually(lambda: not running(tmp_path))


def test_a_step_with_another_outcome_than_on_record_is_an_error(tmp_path):
    flips = action("(and (when (p) (not (p))) (when (not (p)) (p)))")
    consam.explore(flips, START, box_of(flips, START), n=1, steps=1, record=tmp_path)
    with pytest.raises(consam.AssumptionError, match=r"\(a\)"):
        consam.explore(flips, START, box_of(action("(r)"), START), n=1, record=tmp_path)
