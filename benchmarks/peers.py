"""Compare consam with SAM, OffLAM and NOLAM, on AMLGym's domains and by AMLGym's own metrics.

    python benchmarks/peers.py [NAME...] [--problems 2] [--timeout 10]

It needs the package amlgym, and those of the three learners. Each learner gets all of a domain's
trajectories. Only "proved safe" is our own measure; for a compact model, under its invariants.
"""

import argparse
import os
import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import chdir, redirect_stdout
from importlib import import_module, util
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from types import ModuleType

from exploring import amlgym_domains, problems_of  # type: ignore[import-not-found]
from tabulate import tabulate

import consam
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_signature

LEARNERS = ["consam", "consam, compact", "SAM", "OffLAM", "NOLAM"]
STATES = 20


def peer(name: str) -> Callable[[str, list[str]], str]:
    """Return one of AMLGym's learners, as a function from files to the text of a model.

    The package's `__init__` is skipped, since it imports every learner, and some need torch.
    """
    if "amlgym.algorithms" not in sys.modules:
        spec = util.find_spec("amlgym.algorithms")
        package = ModuleType("amlgym.algorithms")
        package.__path__ = list((spec and spec.submodule_search_locations) or ())
        sys.modules["amlgym.algorithms"] = package
    learner = getattr(import_module(f"amlgym.algorithms.{name}"), name)()
    return lambda domain, runs: str(learner.learn(domain, runs))


def learned(learner: str, name: str) -> tuple[str, consam.Text | None]:
    """Return the model that a learner finds for a domain, and any invariants that it needs."""
    from amlgym import benchmarks

    signature = read_domain(benchmarks.get_domain_path(name)).signature
    Path("empty.pddl").write_text(format_signature(signature))
    files = benchmarks.get_trajectories_path(name)
    if not learner.startswith("consam"):
        return peer(learner)("empty.pddl", files), None
    problems = {Path(p).name.removesuffix("_prob.pddl"): p for p in problems_of(name, "learning")}
    runs = [(f, problems.get(Path(f).name.removesuffix("_traj"))) for f in files]
    model = consam.learn("empty.pddl", [(f, p) if p else f for f, p in runs], n=0, k=0)
    if learner == "consam":
        return model.pddl, None
    short = consam.compact(model, [(f, p) if p else f for f, p in runs])
    return short.pddl, short.invariants


def applicability(name: str) -> tuple[float, float]:
    """Return precision and recall, in some test states of the first problem that has any."""
    from amlgym import benchmarks, metrics
    from amlgym.modeling.UPEnv import UPEnv

    states = benchmarks.get_test_states(name)
    real = benchmarks.get_domain_path(name)
    problem = next(p for p in problems_of(name, "predictive_power") if Path(p).name in states)
    sample = states[Path(problem).name][:STATES]
    found = metrics.applicability(
        [UPEnv("model.pddl", problem)], [UPEnv(real, problem)], [sample], show_progress=False
    )
    return found["mean_precision"], found["mean_recall"]


def measured(learner: str, name: str, problems: int, timeout: int) -> list[float]:
    """Run one learner on one domain, and return its figures in the order of the table."""
    from amlgym import benchmarks, metrics

    real = benchmarks.get_domain_path(name)
    tests = problems_of(name, "solving")[:problems]
    model, given = learned(learner, name)
    Path("model.pddl").write_text(model)
    solving = metrics.problem_solving("model.pddl", real, tests, timeout, show_progress=False)
    return [
        consam.verify("model.pddl", real, given=given).safe,
        round(solving["solving_ratio"] * len(tests)),
        len(tests),
        metrics.syntactic_precision("model.pddl", real)["mean"],
        metrics.syntactic_recall("model.pddl", real)["mean"],
        *applicability(name),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*")
    parser.add_argument("--problems", type=int, default=2)
    parser.add_argument("--timeout", type=int, default=10)
    options = parser.parse_args()
    results = defaultdict[str, list[list[float]]](list)
    for name in options.names or amlgym_domains():
        for learner in LEARNERS:
            with TemporaryDirectory() as folder, chdir(folder), open(os.devnull, "w") as nowhere:
                try:
                    with redirect_stdout(nowhere):
                        row = measured(learner, name, options.problems, options.timeout)
                except Exception as error:
                    print(name, learner, "is left out:", repr(error), file=sys.stderr)
                else:
                    results[learner].append(row)
                    print(name, learner, *row, file=sys.stderr)
    rows = []
    for learner, domains in results.items():
        safe, solved, tests, *ratios = zip(*domains, strict=True)
        counts = f"{sum(safe)} of {len(safe)}", f"{sum(solved)} of {sum(tests)}"
        rows.append([learner, *counts, *map(mean, ratios)])
    headers = ["", "proved safe", "solved", "syntactic P", "R", "applicability P", "R"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
