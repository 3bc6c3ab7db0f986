"""Time this checkout against another, such as that of a release.

    python benchmarks/against.py CLONE [FOLDER...]

It times a small `verify`; and for each folder, with domain.pddl and pairs NAME.pddl and NAME.plan,
`learn`, `verify` and `compact` on four fifths of the plans. Each side runs in a process of its own.
The sides take turns, and the fastest time of each counts.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from tabulate import tabulate

ROUNDS = 3
MEASURE = """
import gc, json, pathlib, sys, timeit
import consam

def seconds(call, repeats=1):
    return min(timeit.repeat(call, "gc.enable()", repeat=repeats, number=1, globals={"gc": gc}))

clinic = pathlib.Path(consam.__file__).parent / "examples" / "clinic.pddl"
guess = clinic.with_name("clinic-guess.pddl")
consam.verify(guess, clinic)
times = {"verify, the clinic": seconds(lambda: consam.verify(guess, clinic), 100)}
for folder in map(pathlib.Path, sys.argv[1:]):
    domain, plans = folder / "domain.pddl", sorted(folder.glob("*.plan"))
    tasks = [(plan.with_suffix(".pddl"), plan) for plan in plans[: len(plans) * 4 // 5]]
    runs = [(consam.trace(domain, *task), task[0]) for task in tasks]
    n = consam.assumptions(domain).domains[0].n
    model = consam.learn(domain, runs, n=n)
    times[f"learn, {folder.name}"] = seconds(lambda: consam.learn(domain, runs, n=n), 3)
    times[f"verify, {folder.name}"] = seconds(lambda: consam.verify(model, domain), 3)
    times[f"compact, {folder.name}"] = seconds(lambda: consam.compact(model, runs))
print(json.dumps(times))
"""


def measure(clone: Path, folders: list[Path]) -> dict[str, float]:
    """Return the seconds of each timed call, in a process that runs this checkout."""
    env = os.environ | {"PYTHONPATH": str(clone / ".editable")}
    argv = [sys.executable, "-P", "-c", MEASURE, *map(str, folders)]
    return dict(json.loads(subprocess.check_output(argv, env=env)))


def fastest(runs: Sequence[dict[str, float]]) -> dict[str, float]:
    return {name: min(run[name] for run in runs) for name in runs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("clone", metavar="CLONE", type=Path)
    parser.add_argument("folders", metavar="FOLDER", nargs="*", type=Path)
    options = parser.parse_args()
    clones = Path(__file__).parents[1], options.clone
    rounds = [[measure(clone, options.folders) for clone in clones] for _ in range(ROUNDS)]
    here, there = (fastest(runs) for runs in zip(*rounds, strict=True))
    rows = [[name, there[name], here[name], here[name] / there[name]] for name in here]
    print(tabulate(rows, ["", "there s", "here s", "ratio"], "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
