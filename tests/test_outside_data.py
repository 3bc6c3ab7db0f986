"""Real inputs. These tests skip where the folder of outside data is absent."""

import pytest

import consam
from consam.formats.corpus import Corpus, find_runs
from consam.formats.pddl_parser import parse_domain
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import read_plan
from consam.formats.trajectories import TrajectoryReader
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.plans import run_plan
from consam.simulation.replay import replay_steps
from tests.support.other_tools import refusals

BENCHMARKS = {
    "satellite": 1,
    "maintenance": 1,
    "miconic": 2,
    "citycar": 1,
    "briefcase": 1,
    "nurikabe": 3,
}


def planned(folder, real):
    for plan in sorted(folder.glob("*.plan")):
        task = read_problem(plan.with_suffix(".pddl"), folder / "domain.pddl")
        calls = [step.call for step in read_plan(plan, real.signature, task.objects)]
        steps = run_plan(World(real.signature, task.objects), real, calls, task.init)
        yield Trajectory(task.objects, task.init, tuple(steps))


@pytest.mark.parametrize(("name", "n"), BENCHMARKS.items())
def test_benchmark_models_are_safe_and_generalise(data, name, n):
    folder = data / "benchmarks" / name
    real = read_domain(folder / "domain.pddl")
    runs = list(planned(folder, real))
    split = len(runs) * 4 // 5
    for count in (1, 5, split):
        text = format_domain(learn(real.signature, runs[:count], Settings(n)).domain)
        assert consam.verify(text, folder / "domain.pddl").safe
        learned = read_domain(consam.Text(text))
        assert replay_steps(learned, runs[:count]).exact
    held_out = replay_steps(learned, runs[split:])
    assert not held_out.wrong
    assert len(held_out.forbidden) <= 0.02 * held_out.steps


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        ("miconic-5-a", []),
        ("citycar-20-a", []),
        ("satellite-80", []),
        ("briefcase-80", []),
        ("miconic-5-b", [("stop", "boarded")]),
        ("citycar-20-b", [("destroy_road", "at_car_road")]),
    ],
)
def test_verdicts_on_another_learners_models(data, name, faults):
    real = data / "benchmarks" / name.split("-")[0] / "domain.pddl"
    report = consam.verify(data / "audit" / f"{name}.pddl", real)
    assert report.safe == (not faults)
    assert [
        (c.call.action, c.differences[0].atom.predicate) for c in report.counterexamples
    ] == faults


@pytest.mark.parametrize(("name", "count"), [("miconic", 5), ("citycar", 20)])
def test_the_unsafe_models_are_refused_without_their_real_domains(data, name, count):
    folder = data / "benchmarks" / name
    pairs = [(plan.with_suffix(".pddl"), plan) for plan in sorted(folder.glob("*.plan"))[:count]]
    runs = [(consam.trace(folder / "domain.pddl", *pair), pair[0]) for pair in pairs]
    report = consam.audit(data / "audit" / f"{name}-{count}-b.pddl", runs, n=BENCHMARKS[name])
    assert report.verdict == "unjustified"
    assert report.rivals


@pytest.mark.parametrize("name", ["miconic-5-b", "citycar-20-b"])
def test_invariants_rule_out_the_faults_of_the_unsafe_models(data, name):
    folder = data / "benchmarks" / name.split("-")[0]
    files = data / "audit" / f"{name}.pddl", folder / "domain.pddl"
    report = consam.verify(*files, problem=folder / "p001.pddl")
    assert report.safe
    assert report.method == "invariants"


def test_competition_domains_load_walk_and_survive_writing(data):
    refused = []
    for folder in sorted(path.parent for path in data.glob("ipc/*/domain.pddl")):
        domain, problem = folder / "domain.pddl", folder / "problem.pddl"
        try:
            real, task = read_domain(domain), read_problem(problem, domain)
        except consam.InputError as error:
            refused.append(error.cause)
            continue
        copy = consam.Text(format_domain(real))
        assert read_problem(consam.Text(format_problem(task, real.signature)), copy) == task
        assert consam.trace(domain, problem, walk=3).steps > 0
        assert consam.verify(copy, domain).safe
        assert consam.verify(domain, copy).safe
    assert refused == ["recursive derived predicates are not supported: 'upstream'"]


def test_amlgym_gives_safe_models(data):
    domains = sorted(data.glob("amlgym/*/domain.pddl"))
    unsafe = [d for d in domains if not consam.verify(consam.learn(d, d.parent, n=0, k=0), d)]
    assert len(domains) == 14
    assert not unsafe


@pytest.mark.parametrize("name", ["nurikabe", "satellite", "spider"])
def test_sam_tools_trajectories_replay(data, name):
    real = read_domain(data / "sam-tools" / name / "domain.pddl")
    replay = replay_steps(
        real, Corpus(TrajectoryReader(real.signature), find_runs([data / "sam-tools" / name]))
    )
    assert replay.steps
    assert replay.exact


def test_reordered_domains_are_compared_by_meaning(data):
    files = [f for f in sorted(data.glob("llm/archaware/depots/*.pddl")) if f.name != "real.pddl"]
    reports = [consam.compare(file, file.with_name("real.pddl")) for file in files]
    odd = [(r.verdict, bool(r.mapping), len(r.edits)) for r in reports if not r or r.mapping]
    assert odd == [("equivalent", True, 0), ("stricter", False, 4)]


def test_every_fault_of_a_language_models_file_has_its_place(data):
    files = sorted(data.glob("llm/proc2pddl/*/*.pddl"))
    faults = [parse_domain(file).faults.listed for file in files]
    assert len(files) == 54
    assert sum(map(bool, faults[1::2])) == 17
    assert all(fault.line for listed in faults for fault in listed)
    assert all(fault.column for listed in faults for fault in listed)


@pytest.mark.parametrize(
    ("learner", "compared", "audited"),
    [("sam", "stricter", "justified"), ("offlam", "looser", "unjustified")],
)
def test_verdicts_on_peer_models(data, learner, compared, audited):
    model, folder = (
        data / "peer-models" / f"childsnack.{learner}.pddl",
        data / "amlgym" / "childsnack",
    )
    assert consam.compare(model, folder / "domain.pddl").verdict == compared
    assert consam.audit(model, folder, n=0, k=0, reachable=True).verdict == audited


@pytest.mark.parametrize(
    ("model", "pairs"),
    [
        ("logistics/1141dc", {"load_truck": "load-truck", "unload_airplane": "unload-airplane"}),
        ("logistics/847a80", {"move_airplane": "fly-airplane", "move_truck": "drive-truck"}),
        ("blocksworld/a0bfc7", {"pick_up_block_from_block": "unstack"}),
        ("blocksworld/1497ce", {"stack": "stack", "check_clear": None}),
        ("tyreworld/277a1c", {"fetch_tool": "fetch", "remove_tire": "remove-wheel"}),
    ],
)
def test_freely_named_actions_get_the_partners_that_a_person_would_choose(data, model, pairs):
    file = data / "llm" / "l2p" / f"{model}.pddl"
    report = consam.compare(file, file.with_name("real.pddl"))
    assert pairs.items() <= {a.name: a.partner for a in report.actions}.items()


@pytest.mark.parametrize("name", ["childsnack", "ferry", "spanner"])
def test_amlgym_models_load_in_other_tools(data, name, tmp_path):
    folder, full, short = data / "amlgym" / name, tmp_path / "full.pddl", tmp_path / "short.pddl"
    model = consam.learn(folder / "domain.pddl", folder, n=0, output=full)
    consam.compact(model, folder, output=short)
    for file in (full, short):
        assert refusals(file, min(folder.glob("*_prob.pddl"))) == {}


TOWER = "(on a b) (on b c) (clear a) (clear d)"
ARM = "hand - arm top - table"
BLOCKSWORLD_MODELS = {
    "059239": (ARM, f"{TOWER} (on-table c) (on-table d) (empty hand)", "on"),
    "7c1c9a": (ARM, f"{TOWER} (on-table c) (on-table d) (empty hand)", "on"),
    "91089c": (ARM, f"{TOWER} (on_table c top) (on_table d top) (arm_empty hand)", "on"),
    "a0bfc7": (
        "top - table",
        "(on_block a b) (on_block b c) (clear_block a) (clear_block d) (hand_empty) "
        "(on_location c top) (on_location d top) (clear_location top)",
        "on_block",
    ),
}
BY_LOCATION = """action (pick_up_block_from_block ?b ?c) is (unstack ?b ?c)
action (pick_up_block_from_location ?b ?l) is (pickup ?b)
action (place_block_on_location ?b ?l) is (putdown ?b)
action (place_block_on_block ?b ?c) is (stack ?b ?c)"""


def blocks_problem(more, init, on):
    goal = f"(and ({on} c b) ({on} b d))"
    return f"(define (problem p) (:objects a b c d - block {more}) (:init {init}) (:goal {goal}))"


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("059239", "different"),
        ("7c1c9a", "different"),
        ("91089c", "equivalent"),
        ("a0bfc7", "different"),
    ],
)
def test_blocksworld_models_of_a_language_model_are_judged_by_their_plans(data, name, verdict):
    folder = data / "llm" / "l2p" / "blocksworld"
    report = consam.compare(
        folder / f"{name}.pddl",
        folder / "real.pddl",
        problem=blocks_problem("", f"{TOWER} (on-table c) (on-table d) (arm-empty)", "on"),
        model_problem=blocks_problem(*BLOCKSWORLD_MODELS[name]),
        mapping=consam.Text(BY_LOCATION) if name == "a0bfc7" else None,
    )
    assert report.verdict == verdict, report
