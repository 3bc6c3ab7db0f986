"""Measure what `learn --certify` costs, and check the certifier on mutated models.

    python benchmarks/certifying.py cost FOLDER...
    python benchmarks/certifying.py growth FOLDER
    python benchmarks/certifying.py models [--data-sets N]

A folder holds domain.pddl, problems and their plans. `cost` runs `consam learn` with and without
--certify, as whole processes, and gives the least processor time of a few runs. `growth` does so
on ever more copies of the data. `models` holds the certifier against the query for small worlds.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tabulate import tabulate

import consam
from consam.checkers.assumptions.analysis import needed_settings
from consam.proofs.claims import certifier

Row = dict[str, object]


def processor_seconds(command: list[str]) -> float:
    """Run a command that must succeed, and return the time that it and its workers used."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cost(folder: Path, copies: int, runs: int) -> Row:
    """Time both commands on so many copies of the folder's traced plans."""
    domain = folder / "domain.pddl"
    (needs,) = consam.assumptions(domain).domains
    settings = needed_settings(needs)
    with tempfile.TemporaryDirectory() as work:
        plans = sorted(folder.glob("*.plan"))
        for plan in plans:
            trajectory = consam.trace(domain, plan.with_suffix(".pddl"), plan).content
            for copy in range(copies):
                Path(work, str(copy)).mkdir(exist_ok=True)
                Path(work, str(copy), f"{plan.stem}.trajectory").write_text(trajectory)
        learn = [sys.executable, "-m", "consam", "learn", str(domain), work]
        learn += ["--problems", str(folder), "-n", str(settings.n)]
        times = [
            (processor_seconds(learn), processor_seconds([*learn, "--certify"]))
            for _ in range(runs)
        ]
    plain = min(seconds for seconds, _ in times)
    certified = min(seconds for _, seconds in times)
    return {
        "domain": folder.name,
        "n": settings.n,
        "trajectories": copies * len(plans),
        "learn": plain,
        "learn --certify": certified,
        "ratio": certified / plain,
    }


def compare_on_mutants(data_sets: int) -> None:
    samples = (sample for seed in range(data_sets) for sample in certifier.samples(seed))
    outcomes = Counter(map(certifier.comparison, samples))
    print(tabulate(sorted(outcomes.items()), ["outcome", "models"], "github"))
    if any(map(certifier.is_wrong, outcomes)):
        sys.exit("an unsafe model was certified, or a learned one was not")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("question", choices=["cost", "growth", "models"])
    parser.add_argument("folders", metavar="FOLDER", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--data-sets", type=int, default=1000)
    options = parser.parse_args()
    if options.question == "models":
        compare_on_mutants(options.data_sets)
        return
    if not options.folders:
        parser.error(f"{options.question} needs a folder")
    sizes = [1] if options.question == "cost" else [1, 2, 4, 8]
    rows = [cost(folder, copies, options.runs) for folder in options.folders for copies in sizes]
    print(tabulate(rows, "keys", "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
