"""A record keeps what was known of each step, and a simulator's hidden state is not dropped."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import consam
from consam.exploration import command
from consam.formats.pddl_reader import read_domain
from consam.system.timeouts import TIME
from tests.exploration.test_exploring import CLINIC, COMMAND, MONDAY, box_of
from tests.exploration.test_real_systems import KETTLES, TWO, Altered, explore, silently
from tests.support import pddl

STORED = Path(__file__).parents[1] / "checkers" / "stored"
OVEN = pddl("""(:predicates (gas) (warm))
(:action bake :parameters () :precondition (gas) :effect (warm))
(:action shut :parameters () :precondition (gas) :effect (not (gas)))""")
NO_GAS = "(define (problem a) (:domain d) (:init (warm)) (:goal (and)))"
GAS = "(define (problem b) (:domain d) (:init (gas)) (:goal (and)))"


def explore_oven(problem, **options):
    return explore(box_of(OVEN, problem), OVEN, problem, **options)


def test_a_reported_failure_is_recorded_as_one_under_silent_failures(tmp_path):
    report = explore_oven(NO_GAS, silent_failures=True, record=tmp_path)
    assert report.actions[0].succeeded == 0
    assert report.actions[0].failed == 1
    assert "(operator: (bake)) (:transition_status (failure))" in recorded_text(tmp_path)


def test_a_step_that_may_have_failed_is_recorded_as_in_doubt(tmp_path):
    box = Altered(silently, OVEN, NO_GAS)
    report = explore(box, OVEN, NO_GAS, silent_failures=True, record=tmp_path)
    assert "bake: 0 steps succeeded, 0 failed, 1 changed nothing" in str(report)
    assert recorded_text(tmp_path) == recorded_text(STORED / "record-format-2")


def recorded_text(folder):
    return (folder / "00001.trajectory").read_text()


@pytest.mark.parametrize("version", [1, 2])
def test_an_unchanged_step_of_a_stored_record_is_no_success_when_exploring(
    tmp_path, caplog, version
):
    record = shutil.copytree(STORED / f"record-format-{version}", tmp_path / "record")
    report = explore_oven(GAS, record=record)
    assert report.verdict == "exact"
    assert box_of(OVEN, GAS).agrees_with(read_domain(report).completed())
    assert "left out 2 recorded steps" in caplog.text


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_record_is_resumed_whole_under_its_own_flags(tmp_path, version):
    record = shutil.copytree(STORED / f"record-format-{version}", tmp_path / "record")
    report = explore_oven(NO_GAS, silent_failures=True, record=record)
    assert report.verdict == "exact"
    assert report.recorded == 2
    assert report.rechecked == 2


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("version", [1, 2])
def test_an_unchanged_step_of_a_stored_record_is_no_success_when_learning(version, paper):
    model = consam.learn(OVEN, STORED / f"record-format-{version}", n=0, k=0, paper=paper)
    assert model.unobserved == ("bake", "shut")


def test_a_record_of_a_later_format_is_refused(tmp_path):
    text = recorded_text(STORED / "record-format-2").replace("format 2", "format 3")
    (tmp_path / "00001.trajectory").write_text(text)
    with pytest.raises(consam.InputError, match=r"00001.trajectory:1: .*format 3.*upgrade consam"):
        explore_oven(GAS, record=tmp_path)


def test_a_failure_among_unlisted_objects_forbids_nothing(tmp_path):
    real = pddl("""(:predicates (shut ?w) (armed))
    (:action arm :parameters () :precondition (forall (?w) (shut ?w)) :effect (armed))""")
    problem = "(define (problem p) (:domain d) (:objects a) (:init (shut a)) (:goal (and)))"
    failed = "((:init (shut b)) (operator: (arm)) (:transition_status (failure)) (:state (shut b)))"
    (tmp_path / "another-window-was-open.trajectory").write_text(failed)
    report = explore(box_of(real, problem), real, problem, k=1, record=tmp_path)
    assert report.verdict == "exact"
    assert box_of(real, problem).agrees_with(read_domain(report).completed())


@pytest.mark.parametrize("name", ["00001.trajectory", "00007.pddl", "deep/model.traj"])
def test_an_output_cannot_take_a_name_of_the_record(tmp_path, name):
    with pytest.raises(consam.InputError, match="belongs to the record"):
        explore_oven(GAS, record=tmp_path / "record", output=tmp_path / "record" / name)
    assert not (tmp_path / "record").exists()


def test_an_output_cannot_be_the_record(tmp_path):
    with pytest.raises(consam.InputError, match="two different paths"):
        explore_oven(GAS, record=tmp_path / "both", output=tmp_path / "both")


def test_an_output_of_another_name_may_lie_in_the_record(tmp_path):
    explore_oven(GAS, record=tmp_path, output=tmp_path / "model.pddl")
    assert consam.learn(OVEN, tmp_path, n=0, k=0).pddl == (tmp_path / "model.pddl").read_text()


def test_a_short_write_stops_the_run_and_leaves_the_record_readable(tmp_path):
    limited = (
        "import resource, sys; from consam.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)); sys.exit(main(sys.argv[1:]))"
    )
    options = ["-n", "1", "--simulator", COMMAND, "--record", str(tmp_path)]
    argv = [sys.executable, "-B", "-c", limited, "explore", CLINIC, MONDAY, *options]
    run = subprocess.run(argv, capture_output=True, text=True, timeout=60)
    assert run.returncode == 2
    assert ".trajectory: cannot record the last step: File too large" in run.stderr
    assert sum(action.steps for action in consam.learn(CLINIC, tmp_path, n=1).actions) > 0


@pytest.mark.parametrize("hidden", ["(= (fuel) 3)", "(fuel a)"])
def test_state_that_the_declarations_lack_is_refused_unless_it_is_ignored(hidden):
    def with_hidden_state(box, call, answer):
        return answer and [*answer, hidden]

    with pytest.raises(consam.InputError, match="give --ignore-fluent fuel"):
        explore(Altered(with_hidden_state))
    report = explore(Altered(with_hidden_state), ignore_fluents="fuel")
    assert report.verdict == "exact"
    assert "nothing depends on the simulator's fuel, which was ignored" in report.assumptions


def kettle_engine(declarations, init, precondition="", effect=""):
    """Return unified-planning's simulator of the kettles, with more state than they declare."""
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import SequentialSimulator

    system = pddl(f"""(:requirements :adl :numeric-fluents)
    (:predicates (full ?k) (hot ?k) {declarations})
    (:action fill :parameters (?k) :precondition (and {precondition}) :effect (full ?k))
    (:action boil :parameters (?k) :precondition (full ?k) :effect (and (hot ?k) {effect}))""")
    problem = TWO.replace("(:init)", f"(:init {init})")
    return SequentialSimulator(PDDLReader().parse_problem_string(system, problem))


@pytest.mark.parametrize(
    ("declarations", "init", "effect"),
    [
        (") (:functions (scale)", "(= (scale) 0)", "(increase (scale) 1)"),
        ("(scale)", "", "(scale)"),
    ],
    ids=["numeric", "Boolean"],
)
def test_unified_plannings_changing_fluents_must_be_declared_or_ignored(declarations, init, effect):
    engine = kettle_engine(declarations, init, effect=effect)
    with pytest.raises(consam.InputError, match=r"'scale' changes.*--ignore-fluent scale"):
        explore(engine, steps=0)
    assert explore(engine, ignore_fluents="scale").verdict == "exact"


def test_unified_plannings_constant_numbers_get_a_warning(caplog):
    engine = kettle_engine(") (:functions (volts)", "(= (volts) 230)", "(> (volts) 0)")
    explore(engine, KETTLES)
    assert "cannot use the simulator's fluent 'volts'" in caplog.text


def test_a_long_recorded_episode_is_not_replayed_whole(tmp_path):
    shutil.copy(MONDAY, tmp_path / "long.pddl")
    consam.trace(CLINIC, MONDAY, walk=400, output=tmp_path / "long.trajectory")
    report = consam.explore(CLINIC, MONDAY, simulator=COMMAND, n=1, record=tmp_path)
    assert report.recorded == 400
    assert 0 < report.rechecked <= 100


def test_a_model_that_is_not_built_in_time_leaves_the_steps_and_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "call_with_timeout", lambda work, _, otherwise: (otherwise, TIME))
    output = tmp_path / "model.pddl"
    output.write_text("the old model")
    report = explore_oven(GAS, record=tmp_path / "record", output=output)
    assert report.verdict == "incomplete"
    assert f"being built. The steps are in {tmp_path / 'record'}" in str(report)
    assert output.read_text() == "the old model"
