"""The main job, from the command line."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import consam
from tests.support import action

LEARN = ["learn", "clinic.pddl", "runs", "-n", "1"]


def test_the_demo_tells_the_story_in_one_screen(cli):
    status, out, _ = cli("demo")
    assert status == 0
    assert len(out.splitlines()) <= 30
    assert out.index("SAFE for every number of objects") < out.index("treat: UNSAFE")
    assert ":precondition (has-flu ?p)\n" in out
    assert "add (when (rare-blood ?p) (allergic ?p))" in out


def test_learn_then_verify(cli, clinic):
    status, out, _ = cli(*LEARN, "-o", "out/learned.pddl")
    assert status == 0
    assert "treat: " in out
    assert "settled" in out
    assert "n = 1" in Path("out/learned.pddl").read_text().partition("(define")[0]
    status, out, _ = cli("verify", "out/learned.pddl", "clinic.pddl", "--json")
    assert status == 0
    assert json.loads(out)["verdict"] == "safe"


def test_without_an_output_file_stdout_is_the_model_alone(cli, clinic):
    _, out, err = cli(*LEARN)
    assert consam.verify(out, "clinic.pddl").safe
    assert "settled" in err


def test_learn_never_looks_at_a_body(clinic):
    text = Path("clinic.pddl").read_text().replace("(when (rare-blood ?p)", "(when (> (x) 1)")
    assert consam.learn(text, "runs", n=1) == consam.learn("clinic.pddl", "runs", n=1)


def test_output_is_the_same_whatever_the_hash_seed_or_order(clinic):
    files = sorted(Path("runs").glob("*.trajectory"))
    outputs = {
        subprocess.check_output(
            [sys.executable, "-m", "consam", "learn", "clinic.pddl", *order, "-n", "2"],
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed, order in (("1", files), ("2", files[::-1]))
    }
    assert len(outputs) == 1


def test_zipped_trajectories_and_problems_elsewhere(clinic):
    for seed in range(8):
        Path("my walks").mkdir(exist_ok=True)
        zipped = gzip.compress(Path(f"runs/{seed}.trajectory").read_bytes())
        Path(f"my walks/{seed}.trajectory.gz").write_bytes(zipped)
    moved = consam.learn("clinic.pddl", "my walks", n=1, problems="runs")
    assert moved == consam.learn("clinic.pddl", "runs", n=1)


def test_too_small_an_n_exits_1_and_writes_nothing(cli, clinic):
    status, _, err = cli("learn", "clinic.pddl", "runs", "-n", "0", "-o", "learned.pddl")
    assert status == 1
    assert "try -n 1" in err
    assert ".trajectory:" in err
    assert not Path("learned.pddl").exists()


def test_two_outcomes_show_both_places_and_mention_failed_actions(cli, clinic):
    before = "((:init (has-flu p1))\n(operator: (treat p1))\n"
    Path("a.trajectory").write_text(f"{before}(:state ))")
    Path("b.trajectory").write_text(f"{before}(:state (has-flu p1)))")
    status, _, err = cli("learn", "clinic.pddl", "a.trajectory", "b.trajectory", "-n", "1")
    assert status == 1
    assert all(text in err for text in ("a.trajectory:2", "b.trajectory:2", "failed action"))


def test_a_counterexample_is_a_plan_valid_in_one_model_only(cli, clinic):
    status, out, _ = cli("verify", "clinic-guess.pddl", "clinic.pddl", "--counterexample", "why")
    assert status == 1
    assert "(allergic patient1) becomes true" in out
    witness = "why/treat.pddl", "why/treat.plan"
    assert consam.trace("clinic-guess.pddl", *witness).goal_reached
    assert not consam.trace("clinic.pddl", *witness).goal_reached


def test_a_witness_file_stays_in_its_folder(tmp_path):
    learned, real = (action(e).replace("action a", "action ../up") for e in ("(p)", "(q)"))
    consam.verify(learned, real, counterexample=tmp_path / "why")
    assert {path.parent.name for path in tmp_path.rglob("*.plan")} == {"why"}


def test_running_out_of_time_exits_3(cli, clinic):
    assert cli("verify", "clinic.pddl", "clinic.pddl", "--timeout", "1e-9")[0] == 3


def test_assumptions(cli, clinic):
    Path("odd.pddl").write_text(action("(p)", "(or (q) (r))"))
    status, out, _ = cli("assumptions", "clinic.pddl", "--json")
    (row,) = json.loads(out)["domains"]
    assert status == 0
    assert row["n"] == 1
    assert row["k"] == 1
    assert row["guaranteed"] is True
    status, out, _ = cli("assumptions", "clinic.pddl", "odd.pddl")
    assert status == 1
    assert "non-conjunctive precondition in a" in out


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("learn clinic.pddl runs", "required: -n"),
        ("learn clinic.pddl runs -n -1", "0 or more"),
        ("learn clinic.pddl nowhere.trajectory -n 1", "nowhere.trajectory: cannot read"),
        ("learn runs/0.trajectory clinic.pddl -n 1", "0.trajectory:1: expected a PDDL domain"),
        ("learn clinic.pddl runs -n 1 --universal tret=ward", "did you mean 'treat'"),
        ("learn clinic.pddl runs -n 1 -o runs/3.pddl", "overwrite an input"),
        ("trace monday.pddl clinic.pddl --walk 1", "swapped"),
        ("trace clinic.pddl monday.pddl twice.plan", "twice.plan:2: step 2, (treat p1), is not"),
        ("verify clinic.pddl clinic-guess.pddl", "lacks an action"),
        ("verify clinic.pddl clinic.pddl --timeout 0", "positive"),
    ],
)
def test_bad_input_exits_2(cli, clinic, argv, message):
    Path("twice.plan").write_text("(treat p1)\n(treat p1)\n")
    status, out, err = cli(*argv.split())
    assert status == 2
    assert out == ""
    assert message in err


def test_an_error_is_json_too(cli, clinic):
    status, out, _ = cli("verify", "monday.pddl", "clinic.pddl", "--json")
    assert status == 2
    assert json.loads(out)["error"]["file"] == "monday.pddl"


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(consam, name).__doc__ for name in consam.__all__)


def test_learning_imports_no_solver(clinic):
    code = (
        "import consam, sys; consam.learn('clinic.pddl', 'runs', n=1); print('z3' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_exported_examples_never_replace_edits(cli, clinic):
    shutil.copy("monday.pddl", "clinic.pddl")
    status, _, err = cli("demo", "--export", ".")
    assert status == 2
    assert "clinic.pddl" in err
    assert Path("clinic.pddl").read_text() == Path("monday.pddl").read_text()
    assert cli("demo", "--export", "fresh")[0] == 0
    assert Path("fresh/clinic.pddl").exists()
