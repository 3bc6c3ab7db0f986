"""For each domain: does the guarantee apply, and is a learned model safe, and how permissive?

    python benchmarks/survey.py FOLDER...

A folder holds domain.pddl and problems. Their plans are traced; with none, random walks are.
Four fifths of the trajectories are learned from. Recall is the share of the other steps permitted.
"""

import argparse
import sys
from pathlib import Path

from tabulate import tabulate

import consam
from consam.checkers.assumptions.findings import OUTSIDE
from consam.checkers.audit.steps import replay_steps
from consam.formats.corpus import Corpus, Run
from consam.formats.pddl_reader import read_domain
from consam.formats.trajectories import TrajectoryReader


def trajectories(folder: Path, walks: int, steps: int) -> list[Run]:
    domain = folder / "domain.pddl"
    if plans := sorted(folder.glob("*.plan")):
        pairs = [(plan.with_suffix(".pddl"), plan) for plan in plans]
        return [(consam.trace(domain, problem, plan), problem) for problem, plan in pairs]
    problem = min(set(folder.glob("*.pddl")) - {domain})
    return [(consam.trace(domain, problem, walk=steps, seed=s), problem) for s in range(walks)]


def examine(folder: Path, walks: int, steps: int) -> dict[str, object]:
    domain = folder / "domain.pddl"
    (needs,) = consam.assumptions(domain).domains
    reasons = {f.kind: f"{f.kind} in {f.action}" for f in needs.findings[::-1] if f.kind in OUTSIDE}
    row: dict[str, object] = {
        "domain": folder.name,
        "options": needs.options,
        "guarantee": "; ".join(sorted(reasons.values())) or "applies",
    }
    runs = trajectories(folder, walks, steps)
    train, test = runs[: len(runs) * 4 // 5], runs[len(runs) * 4 // 5 :]
    try:
        text = consam.learn(domain, train, n=needs.n, k=needs.k, disjunctive=needs.disjunctive)
    except consam.ConsamError as error:
        return row | {"verdict": str(error).partition(";")[0].splitlines()[0]}
    model = read_domain(text)
    held_out = replay_steps(model, Corpus(TrajectoryReader(model.signature), test))
    return row | {
        "verdict": consam.verify(text, domain).verdict,
        "actions seen": f"{len(text.actions)} of {len(text.actions) + len(text.unobserved)}",
        "recall": 1 - len(held_out.forbidden) / held_out.steps if held_out.steps else None,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--walks", type=int, default=50)
    parser.add_argument("--steps", type=int, default=40, help="in each walk")
    options = parser.parse_args()
    rows = []
    for folder in options.folders:
        if len(list(folder.glob("*.pddl"))) < 2:
            parser.error(f"{folder} must hold domain.pddl and a problem")
        print(folder, file=sys.stderr)
        rows.append(examine(folder, options.walks, options.steps))
    print(tabulate(rows, "keys", "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
