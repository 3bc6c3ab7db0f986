"""The experiment, on a folder of clinic problems."""

import csv
import json
import os
import shlex
import shutil
import signal
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random

import psutil
import pytest

import consam
from consam._api.demo import EXAMPLES
from consam.evaluation.datasets import split
from consam.evaluation.metrics import measure
from consam.evaluation.store import open_store
from tests.support import model, observe
from tests.support.programs import CONSAM, HANG, eventually, running, script

QUICK = {"folds": 2, "sizes": "all", "jobs": 2}
FLAGS = ["--folds", "2", "--sizes", "all", "-j", "2"]
STORE = "consam-results.sqlite"
STORED = Path(__file__).parents[1] / "checkers" / "stored"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Six problems. Four come with plans."""
    monkeypatch.chdir(tmp_path)
    folder = Path("clinic")
    folder.mkdir()
    shutil.copy(EXAMPLES / "clinic.pddl", folder / "domain.pddl")
    for i in range(6):
        patients = Random(i).sample("abcd", 4)
        init = [f"(has-flu {p})" for p in patients] + [f"(rare-blood {p})" for p in patients[:2]]
        goal = [f"(not (has-flu {p}))" for p in patients[1:]]
        (folder / f"p{i}.pddl").write_text(
            f"(define (problem p{i}) (:domain clinic) (:objects a b c d - patient w - ward)\n"
            f"(:init {' '.join(init)}) (:goal (and {' '.join(goal)})))"
        )
        if i < 4:
            order = Random(i).sample(patients[1:], 3)
            (folder / f"p{i}.plan").write_text("".join(f"(treat {p})\n" for p in order))
    return folder


def stored():
    if not Path(STORE).exists():
        return []
    with closing(sqlite3.connect(STORE)) as store:
        ready = store.execute("PRAGMA user_version").fetchone()[0]
        return store.execute("SELECT * FROM results").fetchall() if ready else []


def copying(tmp_path, text):
    """A learner that always gives this text."""
    return script(tmp_path, f"open(sys.argv[1], 'w').write({text!r})", "{output}")


def reckless():
    text = (EXAMPLES / "clinic-guess.pddl").read_text()
    return text.replace(
        ":effect (not (has-flu ?p))", ":effect (forall (?q - patient) (not (has-flu ?q)))"
    )


def valid_by_unified_planning(folder, result):
    pytest.importorskip("unified_planning")
    from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
    from unified_planning.io import PDDLReader

    reader = PDDLReader()
    task = reader.parse_problem(f"{folder}/domain.pddl", f"{folder}/{result['problem']}.pddl")
    plan = reader.parse_plan_string(task, "\n".join(result["plan"]))
    return SequentialPlanValidator().validate(task, plan).status == ValidationResultStatus.VALID


def valid_by_val(folder, result):
    program = shutil.which("Validate") or shutil.which("validate")
    if not program:
        pytest.skip("VAL is not on PATH")
    Path("found.plan").write_text("\n".join(result["plan"]) + "\n")
    argv = [program, folder / "domain.pddl", folder / f"{result['problem']}.pddl", "found.plan"]
    return "Plan valid" in subprocess.run(argv, capture_output=True, text=True).stdout


def test_every_problem_is_tested_once_and_never_on_its_own_trajectory():
    folds = list(split(range(11), 5, seed=3))
    assert sorted(task for _, test in folds for task in test) == list(range(11))
    assert all(sorted(train + test) == list(range(11)) for train, test in folds)
    assert folds == list(split(range(11), 5, seed=3))
    assert folds != list(split(range(11), 5, seed=4))


def test_precision_and_recall_worked_by_hand():
    real, learned = model("(and (p) (r))", "(q)"), model("(p)", "(not (p))")
    # States: {q}, {p q}, {p q r}, and an idle {}. Both permit the first; the real one all but {}.
    runs = observe(real, "q", "p q") + observe(model("(and)"), "")
    assert measure(learned, real, runs) == {
        "precondition_precision": 1 / 2,
        "precondition_recall": 1 / 4,
        "effect_precision": 1,
        "effect_recall": 1 / 2,
        "step_recall": 2 / 3,
        "paper_precision": 1 / 2,
        "paper_recall": 1 / 4,
    }


def test_the_table_the_files_and_a_second_run(cli, folder):
    folder = folder.rename("=1+1")
    argv = "evaluate", folder, "--folds", "2", "--sizes", "1,all", "--csv", "t.csv", "--plot", "."
    status, out, _ = cli(*argv)
    assert status == 0
    assert "18 jobs run, 0 taken" in out
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [(r["domain"], r["trajectories"]) for r in rows] == [("'=1+1", "1"), ("'=1+1", "3")]
    assert rows[1]["solved_percent"] == "100.0"
    assert rows[1]["models_safe"] == "2"
    assert Path("learning-curves.png").read_bytes().startswith(b"\x89PNG")
    report = json.loads(cli(*argv, "--json")[1])
    assert report["jobs"] == {"run": 0, "reused": 18, "changed": 0}
    assert [report["domains"][0][key] for key in ("actions", "universal_effects", "n")] == [3, 1, 1]


@pytest.mark.parametrize("validator", [valid_by_unified_planning, valid_by_val])
def test_an_independent_validator_agrees_on_valid_and_invalid_plans(folder, tmp_path, validator):
    assert not validator(folder, {"problem": "p0", "plan": ["(treat a)"]})
    ours = consam.evaluate(folder, **QUICK, max_tests=2)
    theirs = consam.evaluate(folder, **QUICK, max_tests=1, learner=copying(tmp_path, reckless()))
    assert ours.verdict == "safe"
    assert theirs.verdict == "refuted"
    assert {model["verdict"] for model in theirs.models} == {"unsafe"}
    results = [(p["status"], validator(folder, p)) for p in ours.problems + theirs.problems]
    assert results == [("solved", True)] * 4 + [("invalid", False)] * 2


def test_changed_inputs_and_settings_are_noticed_and_nothing_is_replaced(folder):
    def jobs(**options):
        return consam.evaluate(folder, **QUICK, max_tests=1, **options).jobs

    assert jobs()["run"] == 6
    assert jobs(direct=True) == {"run": 2, "reused": 4, "changed": 2}
    assert jobs()["run"] == 0
    (folder / "p0.plan").write_text("(admit a w)\n" + (folder / "p0.plan").read_text())
    assert jobs()["changed"] >= 2


def test_a_changed_learner_is_noticed_and_a_crash_is_no_model(cli, folder, tmp_path):
    for reason in ("first", "second"):
        learner = script(tmp_path, f"sys.exit({reason!r})", "{output}")
        status, out, _ = cli("evaluate", folder, *FLAGS, "--learner", learner)
        assert status == 1
        assert "no model" in out
        assert reason in out


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_run_leaves_no_process_and_resumes(folder, tmp_path, number):
    """The planner hangs on one problem while the file `hang` exists, and logs what it solves."""
    for name in ("p4", "p5"):
        (folder / f"{name}.pddl").unlink()
    code = f"""
if sys.argv[1] == "child" or (os.path.exists("hang") and "problem p3" in open(sys.argv[2]).read()):
    exec({HANG!r})
open("log", "a").write("solved ")
goal = open(sys.argv[2]).read().partition(":goal")[2]
open(sys.argv[3], "w").write("".join(f"(treat {{p}})" for p in "abcd" if f" {{p}})" in goal))
"""
    planner = script(tmp_path, code, "{domain} {problem} {plan}")
    learner = shlex.join(["cp", str(folder / "domain.pddl")]) + " {output}"
    Path("hang").touch()
    argv = [*CONSAM, "evaluate", folder, *FLAGS, "--planner", planner, "--learner", learner]
    with subprocess.Popen(argv, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as child:
        assert eventually(lambda: len(stored()) == 5 and len(running(tmp_path)) == 2, 60)
        family = psutil.Process(child.pid).children(recursive=True)
        child.send_signal(number)
    assert eventually(lambda: all(map(has_ended, family)))
    Path("hang").unlink()
    report = consam.evaluate(folder, **QUICK, planner=planner, learner=learner)
    assert report.jobs == {"run": 1, "reused": 5, "changed": 0}
    assert Path("log").read_text() == "solved " * 4


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_dask_cluster_needs_no_shared_disk(folder, tmp_path):
    from distributed import Client, LocalCluster

    (tmp_path / "elsewhere").mkdir()
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        client.run(os.chdir, tmp_path / "elsewhere")  # our paths are relative
        remote = consam.evaluate(folder, **QUICK, scheduler=cluster.scheduler_address)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) == 10
    assert remote.jobs["run"] == 10
    assert remote.rows == consam.evaluate(folder, **QUICK, store="local.sqlite").rows


def test_a_store_of_format_1_opens_whole(folder):
    with closing(sqlite3.connect(STORE)) as store:
        store.executescript((STORED / "results-format-1.sql").read_text())
    report = consam.evaluate(STORED / "switches", **QUICK)
    assert len(stored()) == 5
    assert report.jobs["reused"] >= 5
    assert report.jobs["run"] == 0
    assert report.rows[0]["solved_percent"] == 100


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("nowhere", "nowhere: expected a folder with domain.pddl"),
        ("clinic --folds 7", "7 folds need as many solved problems, not 6"),
        ("clinic --sizes 0", "sizes must be"),
        ("clinic --store clinic/p1.pddl", "overwrite an input"),
        ("clinic --store same --csv same", "two different files"),
        ("clinic --store notes.txt", "notes.txt: cannot use the results store"),
        ("clinic --store other.db", "other.db: this is no store"),
        ("clinic --store newer.db", "reads results format 1, not 99"),
        ("clinic --scheduler nonsense://", "cannot reach the Dask scheduler"),
    ],
)
def test_bad_input_exits_2_and_harms_no_file(cli, folder, argv, message):
    Path("notes.txt").write_text("my notes\n" * 100)
    for name, id_ in (("other.db", 0), ("newer.db", int.from_bytes(b"csam"))):
        with closing(sqlite3.connect(name)) as db:
            db.executescript(
                f"CREATE TABLE t (a); PRAGMA application_id={id_}; PRAGMA user_version=99"
            )
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    status, out, err = cli("evaluate", *argv.split())
    assert status == 2
    assert out == ""
    assert message in err
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_plan_that_misses_its_goal_is_refused(folder):
    (folder / "p1.plan").write_text("(admit a w)\n")
    with pytest.raises(consam.InputError, match=r"p1\.plan: the plan does not reach"):
        consam.evaluate(folder)


def test_a_failure_of_the_environment_is_no_success_and_is_tried_again(folder, tmp_path):
    code = "sys.exit(os.path.exists('broken') and 'no room' or subprocess.call(sys.argv[1:]))"
    planner = script(tmp_path, code, shlex.join(CONSAM) + " plan {domain} {problem} -o {plan}")
    for name in ("p4", "p5"):
        (folder / f"{name}.pddl").unlink()
    Path("broken").touch()
    assert consam.evaluate(folder, **QUICK, max_tests=1, planner=planner).verdict == "undecided"
    Path("broken").unlink()
    report = consam.evaluate(folder, **QUICK, max_tests=1, planner=planner)
    assert report
    assert report.jobs["run"] == 2
    assert report.rows[0]["solved_percent"] == 100


def test_many_may_create_one_store_at_once(tmp_path):
    def create(number):
        with open_store(str(tmp_path / f"{number // 8}.sqlite")) as store:
            return store.results("x")

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(create, range(160))) == [{}] * 160


def test_outputs_are_checked_before_the_work(folder):
    with pytest.raises(consam.InputError, match="cannot write there"):
        consam.evaluate(folder, **QUICK, csv=folder / "domain.pddl" / "t.csv")
    assert not Path(STORE).exists()


def test_compact_models_are_measured_under_their_invariants(folder):
    report = consam.evaluate(folder, **QUICK, max_tests=1, compact=True, direct=True)
    assert report
    assert report.rows[0]["solved_percent"] == 100
    for measured in report.models:
        assert measured["meeting_invariants"] == 1
        assert "(forall" in measured["invariants"]
