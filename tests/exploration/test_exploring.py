"""`explore`: exact means exact, a refutation replays, and a bad simulator loses nothing."""

import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

import consam
from consam._api.demo import EXAMPLES
from consam.examples.clinic_simulator import Clinic
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.learning.settings import Settings
from consam.reference.logic import TRUE, conjoin, conjuncts
from consam.reference.model import Call, Problem
from consam.reference.semantics import World
from tests.support import action, call, read_task
from tests.support.programs import HANG, eventually, running, script
from tests.support.strategies import fresh_examples, promised_domains_with_any_types, single_runs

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
        after = self.world.outcome(self.real, call(text[1:-1]), self.state)
        if after is None:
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


@st.composite
def small_boxes(draw, settings):
    """Draw a simulator whose states are few enough to enumerate, and its problem."""
    real = draw(promised_domains_with_any_types(settings))
    run = draw(single_runs(real))
    assume(len(World(real.signature, run.objects).atoms()) <= 9)
    task = Problem("p", run.objects, run.init)
    problem = format_problem(task, real.signature)
    note(f"{format_domain(real)}\n{problem}")
    return Box(real, task), problem


@fresh_examples(18)
@given(st.sampled_from([(0, 0), (1, 0), (1, 1), (2, 0)]), st.data())
def test_exact_is_what_enumeration_finds(bounds, data):
    n, k = bounds
    box, problem = data.draw(small_boxes(Settings(n, k)))
    result = consam.explore(format_domain(box.real), problem, box, n=n, k=k)
    assert result.verdict == "exact"
    assert box.agrees_with(read_domain(result).completed())


@fresh_examples(12)
@given(small_boxes(Settings(1, 1)), st.data())
def test_a_model_is_refuted_just_if_enumeration_finds_a_difference(simulated, data):
    box, problem = simulated
    models = [
        replace(box.real, actions={**box.real.actions, old.name: new})
        for old in box.real.actions.values()
        for new in (
            replace(old, effects=old.effects[1:]),
            replace(old, precondition=conjoin(conjuncts(old.precondition)[1:])),
            replace(old, precondition=TRUE),
        )
    ]
    model = data.draw(st.sampled_from(models), "model")
    result = consam.explore(format_domain(box.real), problem, box, n=1, model=format_domain(model))
    assert result.verdict == ("exact" if box.agrees_with(model) else "refuted")


def test_the_clinic_is_exact_and_its_record_is_only_checked(tmp_path, cli):
    argv = "explore", CLINIC, MONDAY, "--simulator", COMMAND, "-n", "1", "--json"
    argv += "--record", tmp_path / "runs", "-o", tmp_path / "m.pddl"
    status, out, _ = cli(*argv, "--steps", "5")
    assert status == 3
    assert json.loads(out)["verdict"] == "incomplete"
    assert json.loads(out)["steps"] == 5
    assert any(action["open"] for action in json.loads(out)["actions"])
    assert consam.verify(tmp_path / "m.pddl", CLINIC)
    assert cli(*argv)[0] == 0
    status, out, _ = cli(*argv)
    report = json.loads(out)
    assert status == 0
    assert report["steps"] == report["rechecked"]
    assert 0 < report["rechecked"] <= report["recorded"]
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
    assert result.plan == ["(a)"]
    assert "forbids it" in str(result)


def test_a_disjunctive_precondition_takes_clauses():
    three = "(:predicates (p) (q) (r))"
    toggles = "".join(
        f"(:action {name}-{x} :parameters () :precondition (and) :effect {effect})"
        for x in "pq"
        for name, effect in (("set", f"({x})"), ("clear", f"(not ({x}))"))
    )
    real = action("(r)", "(or (p) (q))", declarations=three + toggles)
    box = box_of(real, START)
    result = consam.explore(real, START, box, n=0, clauses=2)
    assert result
    assert box.agrees_with(read_domain(result))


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
    assert result
    assert Box(*read_task(CLINIC, problem)).agrees_with(read_domain(result))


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
    assert found == status, out + err
    assert message in out + err, out + err
    assert "(:state (p) (q))" in next(Path(tmp_path / "runs").glob("*.trajectory")).read_text()
    assert eventually(lambda: not running(tmp_path))


def test_a_step_with_another_outcome_than_on_record_is_an_error(tmp_path):
    flips = action("(and (when (p) (not (p))) (when (not (p)) (p)))")
    consam.explore(flips, START, box_of(flips, START), n=1, steps=1, record=tmp_path)
    with pytest.raises(consam.AssumptionError, match=r"\(a\)"):
        consam.explore(flips, START, box_of(action("(r)"), START), n=1, record=tmp_path)
