import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "learning.py"


def test_the_benchmark_reports_a_row_for_a_folder(clinic):
    Path("clinic.pddl").rename("domain.pddl")
    Path("monday.plan").write_text("(treat p1)\n(treat p2)\n")
    table = subprocess.check_output([sys.executable, SCRIPT, clinic, "--repeats", "1"], text=True)
    header, _, row = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
    assert float(row[header.index("learn/tokenise")]) > 0
