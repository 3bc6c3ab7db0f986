"""`explore` with systems as people have them: flaky, changed, silent, or someone else's."""

import re
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam._api.demo import EXAMPLES
from consam.formats.pddl_reader import read_domain
from consam.reference.model import Call
from tests.exploration.test_exploring import Box, box_of
from tests.support import pddl
from tests.support.schemas import uniform_schemas
from tests.support.strategies import fresh_examples

KETTLES = pddl("""(:predicates (full ?k) (hot ?k))
(:action fill :parameters (?k) :effect (full ?k))
(:action boil :parameters (?k) :precondition (full ?k) :effect (hot ?k))""")
BROKEN = KETTLES.replace(":precondition (full ?k)", ":precondition (or)")
TWO = "(define (problem two) (:domain d) (:objects a b) (:init) (:goal (and)))"


def explore(box, domain=KETTLES, problem=TWO, **options):
    return consam.explore(domain, problem, box, **{"n": 0, "k": 0, **options})


class Altered(Box):
    """`alter` gets the box, the call and the true answer, and gives the answer to send."""

    def __init__(self, alter, domain=KETTLES, problem=TWO):
        plain = box_of(domain, problem)
        super().__init__(plain.real, plain.task)
        self.alter, self.count = alter, 0

    def step(self, text):
        self.before, self.count = self.state, self.count + 1
        return self.alter(self, text, super().step(text))


def silently(box, _, answer):
    return list(map(str, box.state))


@st.composite
def exploring_tasks(draw):
    """Draw the texts of a domain and a problem, and the options that the domain needs."""
    real, needs = draw(uniform_schemas())
    atoms = " ".join(f"(p {o})" for o in ("o1", "o2") if draw(st.booleans()))
    problem = f"(define (problem x) (:domain d) (:objects o1 o2 - s) (:init {atoms}) (:goal (and)))"
    return real, problem, {key: getattr(needs, key) for key in ("n", "k", "disjunctive")}


@fresh_examples(24)
@given(exploring_tasks())
def test_exact_with_one_schema_is_what_enumeration_finds(task):
    real, problem, options = task
    box = box_of(real, problem)
    result = explore(box, real, problem, uniform=True, **options)
    assert result.verdict == "exact"
    assert box.agrees_with(read_domain(result).completed())


@fresh_examples(24)
@given(exploring_tasks(), st.booleans())
def test_with_silent_failures_the_model_is_safe_and_has_every_change(task, uniform):
    real, problem, options = task
    box = Altered(silently, real, problem)
    result = explore(box, real, problem, silent_failures=True, uniform=uniform, **options)
    assert result.verdict == "exact"
    assert consam.verify(result, real).safe
    model, states = read_domain(result), [box.task.init]
    for state in states:
        for call in (
            Call("a", args) for args in box.world.tuples(box.real.actions["a"].parameters)
        ):
            after = box.world.outcome(box.real, call, state)
            if after not in (None, state):
                assert box.world.outcome(model, call, state) == after
                if after not in states:
                    states.append(after)


def test_a_silent_system_matches_its_true_model_and_no_other():
    assert "changes the state" in str(
        explore(Altered(silently), silent_failures=True, model=KETTLES)
    )
    assert explore(Altered(silently), silent_failures=True, model=BROKEN).verdict == "refuted"


def test_patterns_share_their_failures_with_uniform():
    flags = "".join(f"(:action set{i} :parameters () :effect (f{i}))" for i in range(4))
    real = pddl(f"""(:predicates (link ?a ?b) (done) (f0) (f1) (f2) (f3)) {flags}
    (:action go :parameters (?a ?b) :precondition (link ?a ?b) :effect (done))""")
    problem = TWO.replace("(:init)", "(:init (link a b))")
    failed = [
        explore(box_of(real, problem), real, problem, uniform=u).failed for u in (False, True)
    ]
    assert failed[0] > 16
    assert failed[1] <= 3


def test_an_action_that_fails_by_chance_is_not_called_impossible():
    def flaky(box, call, answer):
        if "boil" in call and answer and box.count < 7:
            box.state = box.before
            return None
        return answer

    with pytest.raises(consam.AssumptionError, match="not deterministic"):
        explore(Altered(flaky))


def test_a_random_effect_is_not_blamed_on_the_promise():
    rng = Random(1)

    def slippery(box, call, answer):
        if answer and rng.random() < 0.5:
            box.state |= {atom._replace(args=("b",)) for atom in box.state}
        return answer and list(map(str, box.state))

    with pytest.raises(consam.AssumptionError, match="not deterministic"):
        explore(Altered(slippery))


def test_a_failure_that_changes_the_state_breaks_the_protocol():
    def leaky(box, call, answer):
        return answer or {"failed": True, "state": ["(hot a)", "(hot b)"]}

    with pytest.raises(consam.InputError, match=r"step \d+, \(boil .\): .* failed, and yet"):
        explore(Altered(leaky))


@pytest.mark.parametrize("model", [None, KETTLES])
def test_a_record_of_a_system_that_has_changed_is_not_trusted(tmp_path, model):
    assert explore(box_of(BROKEN, TWO), record=tmp_path)
    with pytest.raises(consam.AssumptionError, match="has changed since that was recorded"):
        explore(box_of(KETTLES, TWO), record=tmp_path, model=model)


def test_a_refuting_plan_on_record_is_run_again(tmp_path):
    explore(box_of(BROKEN, TWO), record=tmp_path)
    result = explore(box_of(BROKEN, TWO), record=tmp_path, model=KETTLES)
    assert result.verdict == "refuted"
    assert result.steps == len(result.plan)


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_no_step_is_lost(error, caplog, tmp_path, monkeypatch):
    def dies(box, call, answer):
        if box.count == 3:
            raise error
        return answer

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises((consam.InputError, KeyboardInterrupt)) as raised:
        explore(Altered(dies))
    folder = re.search(r"The steps so far are in (\S+);", f"{raised.value}{caplog.text}")[1]
    assert explore(box_of(KETTLES, TWO), record=folder).recorded == 2


def test_unified_planning_refuses_a_call_whose_static_precondition_is_false():
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import SequentialSimulator

    real = pddl("""(:requirements :strips) (:predicates (at ?a) (road ?a ?b))
    (:action go :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))
     :effect (and (not (at ?a)) (at ?b)))""")
    problem = TWO.replace("(:init)", "(:init (at a) (road a b))")
    engine = SequentialSimulator(PDDLReader().parse_problem_string(real, problem))
    result = explore(engine, real, problem)
    assert result
    assert box_of(real, problem).agrees_with(read_domain(result))


def test_a_slippery_lake_is_reported_as_not_deterministic():
    pytest.importorskip("gymnasium")
    from consam.examples.lake_simulator import Lake

    files = EXAMPLES / "lake.pddl", EXAMPLES / "lake-cells.pddl"
    with pytest.raises(consam.AssumptionError, match="not deterministic"):
        explore(Lake(slippery=True), *files, silent_failures=True)
