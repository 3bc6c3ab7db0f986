"""Compare the start-up of five commands with that of another checkout, such as a release.

    python -m benchmarks.startup CLONE [--instructions]

Each command runs on the small example as a process of its own. The sides take turns, and the least
processor time of each counts. With --instructions, Valgrind counts those instead.
"""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from tabulate import tabulate

import consam
from benchmarks.costs import instructions_of_python, seconds_of_python

ROUNDS = 10
EXAMPLES = Path(consam.__file__).parent / "examples"


def commands(folder: Path) -> list[list[str | Path]]:
    clinic, guess, monday = (EXAMPLES / f"{n}.pddl" for n in ("clinic", "clinic-guess", "monday"))
    run = folder / "monday.trajectory"
    consam.trace(clinic, monday, walk=10, output=run)
    return [
        ["verify", guess, clinic],
        ["compare", guess, clinic],
        ["check", clinic, monday],
        ["learn", clinic, run, "-n", "1", "--problems", EXAMPLES],
        ["trace", clinic, monday, "--walk", "10"],
    ]


def environment(clone: Path, bytecode: Path) -> dict[str, str]:
    """Return the environment in which Python runs this checkout, and caches its bytecode."""
    env = os.environ | {"PYTHONPATH": str(clone / ".editable")}
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    return env | {"PYTHONPYCACHEPREFIX": str(bytecode)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("clone", metavar="CLONE", type=Path)
    parser.add_argument("--instructions", action="store_true")
    options = parser.parse_args()
    measure = instructions_of_python if options.instructions else seconds_of_python
    rows = []
    with TemporaryDirectory() as work:
        clones = Path(__file__).parents[1], options.clone
        sides = [environment(clone.resolve(), Path(work)) for clone in clones]
        for command in commands(Path(work)):
            rounds = [
                [measure("-P", "-m", "consam", *command, env=env) for env in sides]
                for _ in range(1 if options.instructions else ROUNDS)
            ]
            here, there = map(min, zip(*rounds, strict=True))
            rows.append([command[0], there, here, here / there])
    print(tabulate(rows, ["", "there", "here", "ratio"], "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
