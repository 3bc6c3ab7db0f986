"""Measure how much a model permits when atoms are hidden, and what learning then costs.

    python -m benchmarks.partial recall FOLDER... [--plot FILE] [--traces DIR]
    python -m benchmarks.partial cost FOLDER...

A folder holds domain.pddl and pairs NAME.pddl and NAME.plan. The first 20 plans are learned from,
with the narrowest promise that the domain keeps. Recall is the share of the steps of the last five
that the model permits. DIR holds domain.pddl and OffLAM's traces, in a folder for each share seen;
recall there is of the traces in the folder `1`.
"""

import argparse
import importlib.util
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tabulate import tabulate

import consam
from benchmarks.learning import TOKENISE, measure
from consam.formats.corpus import Corpus, Run
from consam.formats.pddl_reader import read_domain, read_signature
from consam.formats.pddl_writer import format_signature
from consam.formats.text import Source
from consam.formats.trajectories import TrajectoryReader
from consam.learning.shapes import parts_of
from consam.reference.logic import predicates_in
from consam.simulation.replay import replay_steps
from consam.system.figures import Panel, draw

SHARES = (0.1, 0.2, 0.3, 0.5, 0.7, 1.0)
TRAINING = 20
HELD_OUT = 5


def promise(domain: Path) -> dict[str, Any]:
    """Return the narrowest options of `learn` that the domain keeps.

    They are its own n, and for each action the types and predicates that it really uses.
    """
    universal = {}
    antecedents = {}
    for name, action in read_domain(domain).actions.items():
        bound = [v for _, variables in parts_of(action.precondition) for v in variables]
        bound += [variable for effect in action.effects for variable in effect.variables]
        types = {variable.type for variable in bound}
        if types:
            universal[name] = sorted(types)
        antecedents[name] = sorted(predicates_in(*(effect.antecedent for effect in action.effects)))
    (needs,) = consam.assumptions(domain).domains
    options = {"n": needs.n, "k": 0, "universal": universal, "uniform": needs.uniform}
    return options | ({"antecedents": antecedents} if needs.n > 2 else {})


def traced(plans: Iterable[Path], share: float | None) -> list[Run]:
    """Trace each plan, with only this share of the atoms seen, or all if it is None."""
    tasks = ((plan.with_name("domain.pddl"), plan.with_suffix(".pddl"), plan) for plan in plans)
    return [(consam.trace(*t, observe=share, seed=i), t[1]) for i, t in enumerate(tasks)]


def judged(model: Source, domain: Path, held_out: list[Run]) -> tuple[float, str]:
    """Return the share of the held-out steps that a model permits, and its verdict."""
    steps = replay_steps(
        read_domain(model), Corpus(TrajectoryReader(read_signature(domain)), held_out)
    )
    return 1 - len(steps.forbidden) / steps.steps, consam.verify(model, domain, timeout=300).verdict


def recall(folder: Path) -> dict[float, tuple[float, str]]:
    """Return a model's recall and verdict, for each share of the atoms seen."""
    domain = folder / "domain.pddl"
    plans = sorted(folder.glob("*.plan"))
    found = {}
    for share in SHARES:
        runs = traced(plans[:TRAINING], share)
        start = time.perf_counter()
        model = consam.learn(domain, runs, partial=True, **promise(domain))
        seconds = time.perf_counter() - start
        found[share] = judged(model, domain, traced(plans[-HELD_OUT:], None))
        print(folder.name, share, found[share], f"{seconds:.1f} s", file=sys.stderr)
    return found


def beside_offlam(folder: Path) -> dict[str, dict[float, tuple[float, str]]]:
    """Return the recall and verdict of consam, and of OffLAM if installed, on its traces."""
    domain = folder / "domain.pddl"
    rows: dict[str, dict[float, tuple[float, str]]] = {}
    whole: list[Run] = [(file, None) for file in sorted((folder / "1").iterdir())]
    for traces in sorted(path.resolve() for path in folder.iterdir() if path.is_dir()):
        files = sorted(traces.iterdir())
        share = float(traces.name)
        model = consam.learn(domain, files, n=0, k=0, partial=True)
        rows.setdefault("consam", {})[share] = judged(model, domain, whole)
        if importlib.util.find_spec("offlam"):
            with TemporaryDirectory() as work:
                empty = Path(work, "domain.pddl")
                output = Path(work, "model.pddl")
                empty.write_text(format_signature(read_signature(domain)))
                adapter = Path(__file__).resolve().with_name("offlam_adapter.py")
                command: list[str | Path] = [sys.executable, adapter, empty, output, *files]
                subprocess.run(command, cwd=work, check=True, capture_output=True)
                rows.setdefault("OffLAM", {})[share] = judged(output, domain, whole)
    return rows


def cost(folder: Path, work: Path) -> dict[str, object]:
    """Measure learning with 30% seen. The tenfold data hide other atoms of the same plans."""
    domain = folder / "domain.pddl"
    plans = sorted(folder.glob("*.plan"))[:TRAINING]
    for seed, plan in enumerate(plans * 10):
        place = work / str(seed // TRAINING)
        problem = plan.with_suffix(".pddl")
        output = place / f"{plan.stem}.trajectory"
        consam.trace(domain, problem, plan, observe=0.3, seed=seed, output=output)
        shutil.copy(problem, place)
    learn = f"import consam, sys; consam.learn(*sys.argv[1:], partial=True, **{promise(domain)})"
    tokenise = measure("-c", TOKENISE, *sorted((work / "0").iterdir()))
    small, large = (measure("-c", learn, domain, data) for data in (work / "0", work))
    return {
        "domain": folder.name,
        "learn s": small.seconds,
        "learn/tokenise": small.seconds / tokenise.seconds,
        "10x time": large.seconds / small.seconds,
        "10x memory": large.memory / small.memory,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("measure", choices=["recall", "cost"])
    parser.add_argument("folders", metavar="FOLDER", nargs="*", type=Path)
    parser.add_argument("--traces", metavar="DIR", type=Path)
    parser.add_argument("--plot", metavar="FILE", type=Path)
    options = parser.parse_args()
    if options.measure == "cost":
        costs = []
        for folder in options.folders:
            with TemporaryDirectory() as work:
                costs.append(cost(folder, Path(work)))
            print(*costs[-1].values(), file=sys.stderr)
        print(tabulate(costs, "keys", "github", floatfmt=".1f"))
        return
    tables = {"The six benchmarks": {folder.name: recall(folder) for folder in options.folders}}
    if options.traces:
        tables["OffLAM's Blocksworld traces"] = beside_offlam(options.traces)
    panels = []
    for title, table in tables.items():
        rows = [
            {"": name} | {f"{s:.0%}": f"{r:.2f} {v}" for s, (r, v) in row.items()}
            for name, row in table.items()
        ]
        print(tabulate(rows, "keys", "github"))
        lines = {name: [(s, r) for s, (r, _) in row.items()] for name, row in table.items()}
        panels.append(Panel(title, "share of atoms seen", "share of steps permitted", lines))
    if options.plot:
        options.plot.write_bytes(draw(panels, columns=2))


if __name__ == "__main__":
    main()
