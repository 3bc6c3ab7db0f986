"""Measure how short compact models are, and whether unseen problems meet their invariants.

    python benchmarks/compaction.py FOLDER...

A folder holds domain.pddl and pairs NAME.pddl and NAME.plan. Four fifths are learned from.
"""

import argparse
import time
from pathlib import Path

from tabulate import tabulate

import consam
from consam.checkers.invariants.clauses import count_literals
from consam.formats.pddl_reader import read_domain


def examine(folder: Path) -> dict[str, object]:
    """Learn and compact one folder's model, and return its row of the table."""
    domain = folder / "domain.pddl"
    plans = sorted(folder.glob("*.plan"))
    problems = [plan.with_suffix(".pddl") for plan in plans]
    split = len(plans) * 4 // 5
    pairs = zip(problems[:split], plans, strict=False)
    runs = [(consam.trace(domain, problem, plan), problem) for problem, plan in pairs]
    model = consam.learn(domain, runs, n=consam.assumptions(domain).domains[0].n)
    start = time.perf_counter()
    short = consam.compact(model, runs)
    seconds = time.perf_counter() - start
    real, learned, compact = (
        sum(count_literals(action.precondition) for action in read_domain(text).actions.values())
        for text in (domain, model, short)
    )
    faulty = {f.file for f in consam.check(short, problems[split:], given=short.invariants).faults}
    return {
        "domain": folder.name,
        "real": real,
        "learned": learned,
        "compact": compact,
        "compact/real": compact / real,
        "invariants": short.count,
        "seconds": seconds,
        "unseen meet them": f"{len(plans) - split - len(faulty)} of {len(plans) - split}",
        "verdict": consam.verify(short, domain, given=short.invariants).verdict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    print(tabulate(map(examine, parser.parse_args().folders), "keys", "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
