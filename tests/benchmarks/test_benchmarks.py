"""The scripts in `benchmarks` run on small inputs."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPTS = Path(__file__).parents[2] / "benchmarks"


def only_row(script, *argv):
    Path("clinic.pddl").rename("domain.pddl")
    for file in Path().glob("*.pddl"):
        if file.stem not in ("domain", "monday"):
            file.unlink()
    path = os.pathsep.join([str(SCRIPTS.parent), os.environ.get("PYTHONPATH", "")])
    environment = os.environ | {"PYTHONPATH": path}
    argv = [sys.executable, SCRIPTS / script, *argv]
    table = subprocess.check_output(argv, text=True, env=environment)
    header, _, row = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
    return dict(zip(header, row, strict=True))


def test_the_learning_benchmark_reports_a_ratio(clinic):
    Path("monday.plan").write_text("(treat p1)\n(treat p2)\n")
    row = only_row("learning.py", clinic, "--repeats", "1")
    learn, tokenise, ratio = (
        float(row[key]) for key in ("learn s", "tokenise s", "learn/tokenise")
    )
    assert (learn - 0.005) / (tokenise + 0.005) <= ratio + 0.005
    assert learn >= tokenise


def test_the_survey_learns_from_walks(clinic):
    row = only_row("survey.py", clinic, "--walks", "10")
    assert row["guarantee"] == "applies"
    assert row["verdict"] == "safe"
    assert row["actions seen"] == "3 of 3"


def test_the_comparison_benchmark_counts_edits(clinic):
    Path("clinic.pddl").rename("domain.pddl")
    out = subprocess.check_output(
        [sys.executable, SCRIPTS / "comparison.py", ".", "--faults", "2"], text=True
    )
    assert out.endswith("1 of 1 recognised; 2 of 2 faults mended by one edit\n")
