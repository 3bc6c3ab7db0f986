"""Measure the processor time and memory of `consam learn`, as ratios within one run.

    python -m benchmarks.learning FOLDER... [--instructions]

A folder holds domain.pddl and pairs NAME.pddl and NAME.plan, or holds such folders. With
--instructions, Valgrind also counts those.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

import consam
from benchmarks.costs import instructions_of_python

TOKENISE = """import re, sys
token = re.compile(r"[()]|[^\\s()]+")
for name in sys.argv[1:]:
    with open(name) as file:
        token.findall(file.read())
"""

# A child's peak memory starts from its parent's, so a small process does the measuring.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Cost(NamedTuple):
    """Holds the processor time and the peak memory of one process."""

    seconds: float
    memory: float


def measure(*args: str | Path) -> Cost:
    """Run Python with these arguments, as a process of its own."""
    argv = [sys.executable, "-c", MEASURE, sys.executable, *args]
    return Cost(*map(float, subprocess.check_output(argv).split()))


def benchmark(folder: Path, work: Path, repeats: int, instructions: bool) -> dict[str, object]:
    """Trace a folder's plans, time learning from them and from ten copies, and return a row."""
    domain = folder / "domain.pddl"
    once = work / "once"
    tenfold = work / "tenfold"
    for plan in sorted(folder.glob("*.plan")):
        problem = plan.with_suffix(".pddl")
        consam.trace(domain, problem, plan, output=once / f"{plan.stem}.trajectory")
        shutil.copy(problem, once)
    for copy in range(10):
        shutil.copytree(once, tenfold / str(copy), copy_function=os.link)
    n = consam.assumptions(domain).domains[0].n
    learn = ["-m", "consam", "learn", str(domain), "-n", str(n), "-o", str(work / "learned.pddl")]
    commands: list[Sequence[str | Path]] = [
        ["-c", TOKENISE, *sorted(once.iterdir())],
        [*learn, once],
        [*learn, tenfold],
        ["-m", "consam", "verify", work / "learned.pddl", domain],
    ]
    rounds = [[measure(*command) for command in commands] for _ in range(repeats)]
    tokenise, small, large, verify = map(min, zip(*rounds, strict=True))
    row: dict[str, object] = {
        "domain": folder.name,
        "n": n,
        "tokenise s": tokenise.seconds,
        "learn s": small.seconds,
        "learn/tokenise": small.seconds / tokenise.seconds,
        "10x time": large.seconds / small.seconds,
        "10x memory": large.memory / small.memory,
        "verify s": verify.seconds,
    }
    if instructions:
        tokenising, learning = (instructions_of_python(*command) for command in commands[:2])
        row["in instructions"] = learning / tokenising
    return row


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="keep the fastest of these")
    parser.add_argument("--instructions", action="store_true")
    options = parser.parse_args()
    folders = [d.parent for f in options.folders for d in sorted(f.glob("**/domain.pddl"))]
    folders = [folder for folder in folders if any(folder.glob("*.plan"))]
    if not folders or options.repeats < 1:
        parser.error("need a folder with domain.pddl and plans, and at least one repeat")
    rows = []
    for folder in folders:
        print(f"{time.strftime('%X')} {folder}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as work:
            rows.append(benchmark(folder, Path(work), options.repeats, options.instructions))
    print(tabulate(rows, "keys", "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
