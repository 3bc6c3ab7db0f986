"""Time one `consam compare` on many models against one command for each.

    python benchmarks/many_models.py [--models N]

The models are copies of the bundled clinic, each with other names, and every second one with a
fault. The baseline is the comparisons alone, one after the other in this process.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from tabulate import tabulate

import consam
from consam.checkers.comparison.command import Request, comparing
from consam.system.deadline import Deadline

CLINIC = Path(consam.__file__).parent / "examples" / "clinic.pddl"


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cost(work: Callable[[], object]) -> tuple[float, float]:
    """Do the work, and return its elapsed seconds and its processor seconds."""
    elapsed = time.perf_counter()
    used = processor_seconds()
    work()
    return time.perf_counter() - elapsed, processor_seconds() - used


def command(*models: Path) -> None:
    argv = [sys.executable, "-m", "consam", "compare", *map(str, models), str(CLINIC)]
    done = subprocess.run(argv, stdout=subprocess.DEVNULL, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"compare ended with status {done.returncode}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--models", type=int, default=100)
    with tempfile.TemporaryDirectory() as folder:
        models = [Path(folder, f"{number}.pddl") for number in range(parser.parse_args().models)]
        for number, model in enumerate(models):
            text = CLINIC.read_text().replace("has-flu", f"ill{number}")
            model.write_text(text.replace("(not (in ?p ?w))\n", "(and)\n", number % 2))
        requests = [Request(model, CLINIC) for model in models]
        costs = {
            "The comparisons alone": cost(
                lambda: [deque(comparing(request, Deadline(60)), 1) for request in requests]
            ),
            "One command": cost(lambda: command(Path(folder))),
            "A command for each": cost(lambda: list(map(command, models))),
        }
    _, baseline = costs["The comparisons alone"]
    rows = [[name, elapsed, used, used / baseline] for name, (elapsed, used) in costs.items()]
    print(tabulate(rows, ["", "elapsed s", "processor s", "ratio"], "github", ".2f"))


if __name__ == "__main__":
    main()
