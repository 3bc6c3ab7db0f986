"""Measure what `audit --replay` costs, and whether its memory grows with the logs.

    python -m benchmarks.replay FOLDER...

Each folder has domain.pddl, and problems with plans. Whole processes are timed. The baseline only
tokenises the same files.
"""

import argparse
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from tabulate import tabulate

import consam
from benchmarks.learning import TOKENISE, measure

PLANS = 20
SHARE_SEEN = 0.3


def cost(folder: Path, work: Path, partial: bool) -> dict[str, object]:
    """Replay a domain's own logs, and then ten copies of them. A mismatch is an error."""
    domain = folder / "domain.pddl"
    once = work / "once"
    tenfold = work / "tenfold"
    for plan in sorted(folder.glob("*.plan"))[:PLANS]:
        problem = plan.with_suffix(".pddl")
        observe = SHARE_SEEN if partial else None
        consam.trace(
            domain, problem, plan, observe=observe, output=once / f"{plan.stem}.trajectory"
        )
        shutil.copy(problem, once)
    for copy in range(10):
        shutil.copytree(once, tenfold / str(copy), copy_function=os.link)

    options = ["--replay", "--timeout", "600", *(["--partial"] if partial else [])]
    tokenise = measure("-c", TOKENISE, *sorted(once.iterdir()))
    small = measure("-m", "consam", "audit", domain, once, *options)
    large = measure("-m", "consam", "audit", domain, tenfold, *options)
    return {
        "domain": folder.name,
        "replay s": small.seconds,
        "replay/tokenise": small.seconds / tokenise.seconds,
        "10x time": large.seconds / small.seconds,
        "10x memory": large.memory / small.memory,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--partial", action="store_true", help="show only 30%% of the atoms")
    options = parser.parse_args()
    rows = []
    for folder in options.folders:
        with TemporaryDirectory() as work:
            rows.append(cost(folder, Path(work), options.partial))
    print(tabulate(rows, "keys", "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
