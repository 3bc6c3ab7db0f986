"""Hold this checkout against another on the outside data: the same results, and at what cost.

    python benchmarks/same_results.py CLONE DATA

Each command runs as a whole process, first in one checkout and then in the other. Exit statuses,
verdicts, the texts of trajectories and the syntax trees of learned models must be equal. The cost
is processor time, the workers' included, which other load changes less than it does elapsed time.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

import consam
from consam.formats.pddl_reader import read_domain

TRAINING_PLANS = 20


class Result(NamedTuple):
    """Holds what one command gave, and its processor time."""

    meaning: object
    """What must be equal in the two checkouts."""
    seconds: float


def run(clone: Path, arguments: list[str]) -> Result:
    environment = os.environ | {"PYTHONPATH": str(clone / ".editable")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-P", "-m", "consam", *arguments, "--json"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    report = json.loads(done.stdout)
    parts = [*report.get("actions", ()), *report.get("definitions", ())]
    verdicts = [(part["name"], part.get("verdict")) for part in parts]
    model = read_domain(consam.Text(report["pddl"])) if "pddl" in report else None
    products = [report.get("verdict"), report.get("trajectory"), model]
    faults = [(fault["line"], fault["cause"]) for fault in report.get("faults", ())]
    return Result((done.returncode, verdicts, products, faults), seconds)


def jobs(data: Path, scratch: Path) -> Iterator[list[object]]:
    """Yield the arguments of each command, after writing the files that it needs to `scratch`."""
    for folder in sorted((data / "benchmarks").iterdir()):
        domain = folder / "domain.pddl"
        runs = scratch / folder.name
        for plan in sorted(folder.glob("*.plan"))[:TRAINING_PLANS]:
            output = runs / f"{plan.stem}.trajectory"
            consam.trace(domain, plan.with_suffix(".pddl"), plan, output=output)
        n = consam.assumptions(domain).domains[0].n
        model = scratch / f"{folder.name}.pddl"
        consam.learn(domain, runs, n=n, problems=folder, output=model)
        for options in ([], ["--uniform"]):
            yield ["learn", domain, runs, "-n", n, "--problems", folder, *options]
        yield ["verify", model, domain]
    for domain in sorted(data.glob("amlgym/*/domain.pddl")):
        yield ["learn", domain, domain.parent, "-n", 0, "-k", 0]
    for model in sorted(data.glob("audit/*.pddl")):
        yield ["verify", model, data / "benchmarks" / model.stem.split("-")[0] / "domain.pddl"]
    for model in sorted(data.glob("numeric/*/nsam-*.pddl")):
        yield ["verify", model, model.with_name("domain.pddl")]
    for model in sorted(data.glob("peer-models/*.pddl")):
        yield ["compare", model, data / "amlgym" / model.name.split(".")[0] / "domain.pddl"]
    for real in sorted(data.glob("llm/*/*/real.pddl")):
        for model in sorted(set(real.parent.glob("*.pddl")) - {real}):
            yield ["compare", model, real]
    for problem in sorted([*data.glob("ipc/*/problem.pddl"), *data.glob("numeric/*/problem.pddl")]):
        yield ["trace", problem.with_name("domain.pddl"), problem, "--walk", 5]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("clone", metavar="CLONE", type=Path)
    parser.add_argument("data", metavar="DATA", type=Path)
    options = parser.parse_args()
    results: dict[str, list[tuple[Result, Result]]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for job in jobs(options.data, Path(scratch)):
            arguments = list(map(str, job))
            here = run(Path(__file__).parents[1], arguments)
            there = run(options.clone, arguments)
            results[arguments[0]].append((here, there))
            if here.meaning != there.meaning:
                print("DIFFERS:", *arguments, flush=True)
    rows = []
    for command, pairs in results.items():
        same = sum(here.meaning == there.meaning for here, there in pairs)
        ours = sum(here.seconds for here, _ in pairs)
        theirs = sum(there.seconds for _, there in pairs)
        rows.append([command, len(pairs), same, theirs, ours, ours / theirs])
    print(tabulate(rows, ["", "runs", "same", "there s", "here s", "ratio"], "github", ".2f"))


if __name__ == "__main__":
    main()
