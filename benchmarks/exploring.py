"""Count the steps that `explore` takes, and measure what its models are worth.

    python benchmarks/exploring.py amlgym [NAME...]   the smallest problem of each AMLGym domain
    python benchmarks/exploring.py solving [NAME...]  its learning problems, then its test problems
    python benchmarks/exploring.py small FOLDER...    benchmarks cut down, and a planted fault

The first two need the package amlgym, and --olam needs olam. A folder holds
domain.pddl and pairs NAME.pddl and NAME.plan. The black box is the real domain, in our simulator.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import chdir, redirect_stdout
from dataclasses import replace
from functools import partial
from importlib import resources
from pathlib import Path
from statistics import median_high
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from tabulate import tabulate

import consam
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import read_plan
from consam.formats.text import Source
from consam.planning.planners import solves
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import Step
from consam.simulation.grounding import Grounder
from consam.simulation.plans import permitted_steps
from consam.simulation.random_walk import walk
from consam.system import workers
from consam.system.deadline import Deadline
from consam.system.timeouts import call_with_timeout

Row = dict[str, object]
Options = argparse.Namespace
WALK = 20
SEEDS = 5
ENOUGH_STEPS = 30


def _task(domain: Source, problem: Source) -> tuple[Domain, Problem]:
    return read_domain(domain, problem), read_problem(problem, domain)


class Box:
    """Simulates a domain, and shows the explorer only `reset` and `step`."""

    def __init__(self, domain: Source) -> None:
        self.source = domain
        self.tasks: dict[str, tuple[Domain, Problem]] = {}
        self.acted_in: set[str] = set()

    def reset(self, problem: str) -> list[str]:
        if problem not in self.tasks:
            self.tasks[problem] = _task(self.source, problem)
        self.problem = problem
        self.domain, task = self.tasks[problem]
        self.world = World(self.domain.signature, task.objects)
        self.state = task.init
        return list(map(str, self.state))

    def step(self, call: str) -> list[str] | None:
        name, *args = call[1:-1].split()
        self.acted_in.add(self.problem)
        after = self.world.outcome(self.domain, Call(name, tuple(args)), self.state)
        if after is None:
            return None
        self.state = after
        return list(map(str, after))


def explored(
    domain: Path, problems: Sequence[Source], n: int, k: int, options: Options
) -> tuple[Row, consam.Text]:
    """Explore a domain, and return a row of counts with the model."""
    box = [engine(domain, str(p)) for p in problems] if options.unified_planning else Box(domain)
    start = time.monotonic()
    result = consam.explore(
        domain, problems, box, n=n, k=k, uniform=options.uniform, timeout=options.timeout
    )
    counts = {key: getattr(result, key) for key in ("verdict", "steps", "failed", "resets")}
    by = ""
    if result.proof:
        by = "invariants" if "invariant" in result.proof else "visiting"
    row = counts | {"seconds": round(time.monotonic() - start, 1), "proof by": by}
    return row | ({"acted in": len(box.acted_in)} if isinstance(box, Box) else {}), result


def engine(domain: Path, problem: str) -> Any:
    """Return unified-planning's simulator for one problem."""
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import SequentialSimulator, get_environment

    get_environment().credits_stream = None
    return SequentialSimulator(PDDLReader().parse_problem(str(domain), problem))


def olam_steps(domain: Path, problem: str) -> int:
    """Count OLAM's attempts, failed ones included. Each tests applicability once."""
    from olam.OLAM import OLAM

    from consam.formats.pddl_writer import format_signature

    simulator = engine(domain, problem)
    with (
        TemporaryDirectory() as folder,
        chdir(folder),
        redirect_stdout(sys.stderr),
        patch.object(simulator, "_is_applicable", wraps=simulator._is_applicable) as attempts,
    ):
        Path("empty.pddl").write_text(format_signature(read_domain(domain).signature))
        OLAM(domain_path="empty.pddl").run(simulator, max_steps=10_000)
        return int(attempts.call_count)


def amlgym_domains() -> list[str]:
    """List the domains of AMLGym that come with problems to learn from."""
    folder = resources.files("amlgym.benchmarks.problems.learning")
    return sorted(entry.name for entry in folder.iterdir() if entry.name[0].isalpha())


def problems_of(name: str, kind: str) -> list[str]:
    """List a domain's problems of one kind, except for a file that AMLGym ships empty."""
    from amlgym import benchmarks

    return [p for p in benchmarks.get_problems_path(name, kind) if Path(p).stat().st_size]


def on_amlgym(name: str, options: Options) -> Row:
    """Explore the smallest problem of an AMLGym domain, and run OLAM on it if asked."""
    from amlgym import benchmarks

    domain = Path(benchmarks.get_domain_path(name))
    problem = min(problems_of(name, "learning"), key=lambda p: Path(p).stat().st_size)
    row, _ = explored(domain, [problem], 0, 0, options)
    if options.olam:
        workers.stop_idle_workers()
        try:
            row["OLAM"] = call_with_timeout(
                partial(olam_steps, domain, problem), Deadline(options.timeout), "time-out"
            )[0]
        except Exception as error:
            row["OLAM"] = type(error).__name__
    return row


def solving(name: str, options: Options) -> Row:
    """Explore a domain's learning problems, and count the test problems that the model solves."""
    from amlgym import benchmarks

    domain = Path(benchmarks.get_domain_path(name))
    tests = problems_of(name, "solving")
    row, model = explored(domain, problems_of(name, "learning"), 0, 0, options)
    plans = ((_task(domain, p), consam.plan(model, p, timeout=options.timeout / 2)) for p in tests)
    solved = sum(plan.solved and solves(*task, plan.calls) for task, plan in plans)
    return row | {"safe": consam.verify(model, domain).verdict, "solved": solved, "of": len(tests)}


def cut_down(folder: Path, most: int) -> tuple[Domain, Problem]:
    """Return the smallest problem, with at most so many objects of each type.

    Those that its plan names first are kept.
    """
    plan = min(folder.glob("*.plan"), key=lambda p: (p.with_suffix(".pddl").stat().st_size, p))
    real, task = _task(folder / "domain.pddl", plan.with_suffix(".pddl"))
    named = (a for step in read_plan(plan, real.signature, task.objects) for a in step.call.args)
    kept = dict(real.signature.constants)
    count = Counter[str]()
    for name in dict.fromkeys([*named, *task.objects]):
        if name not in kept:
            count[task.objects[name]] += 1
        if count[task.objects[name]] <= most:
            kept[name] = task.objects[name]
    return real, Problem(task.name, kept, frozenset(a for a in task.init if {*a.args} <= {*kept}))


def every_step(real: Domain, task: Problem) -> Iterator[Step]:
    """Yield each step that is permitted in some reachable state."""
    world = World(real.signature, task.objects)
    grounder = Grounder(real)
    states = [task.init]
    seen = {task.init}
    for state in states:  # the list grows as it is read
        for step in permitted_steps(grounder, world, state):
            yield step
            if step.after not in seen:
                seen.add(step.after)
                states.append(step.after)


def small(name: str, options: Options) -> Row:
    """Explore a cut-down problem, and count the steps that it takes to find a planted fault.

    The faulty model lacks the effect that the fewest reachable steps show.
    """
    domain = Path(name, "domain.pddl")
    sizes = (cut_down(Path(name), most) for most in range(2, 10))
    real, task = next(pair for pair in sizes if len([*every_step(*pair)]) >= ENOUGH_STEPS)
    world = World(real.signature, task.objects)
    steps = list(every_step(real, task))

    def shows(model: Domain, step: Step) -> bool:
        return world.outcome(model, step.call, step.before) != step.after

    def by_walks(model: Domain, seed: int) -> int:
        """Count the steps of random walks, up to the first that refutes the model."""
        walks = (walk(real, world, task.init, WALK, seed * 1000 + i) for i in range(1000))
        return next(i for i, s in enumerate((s for w in walks for s in w), 1) if shows(model, s))

    models = []
    for action in real.actions.values():
        for i in range(len(action.effects)):
            lacking = replace(action, effects=action.effects[:i] + action.effects[i + 1 :])
            models.append(replace(real, actions={**real.actions, action.name: lacking}))
    shown = [sum(shows(model, step) for step in steps) for model in models]
    faulty = models[shown.index(min(filter(None, shown)))]
    n = consam.assumptions(domain).domains[0].n
    problem = format_problem(task, real.signature)
    audit = consam.explore(
        domain, problem, Box(domain), n=n, model=format_domain(faulty), timeout=options.timeout
    )
    return explored(domain, [problem], n, 1, options)[0] | {
        "to refute": audit.steps if audit.verdict == "refuted" else audit.verdict,
        "by walks": median_high(by_walks(faulty, seed) for seed in range(SEEDS)),
    }


def main() -> None:
    workers.may_fork = True  # a worker that was started clean would not know this script
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    measures = {"amlgym": on_amlgym, "solving": solving, "small": small}
    parser.add_argument("measure", choices=measures)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--timeout", type=float, default=120)
    parser.add_argument("--uniform", action="store_true")
    parser.add_argument("--olam", action="store_true", help="with `amlgym`, run OLAM too")
    parser.add_argument("--unified-planning", action="store_true", help="use its simulator")
    options = parser.parse_args()
    rows = []
    for name in options.names or amlgym_domains():
        rows.append({"domain": Path(name).name, **measures[options.measure](name, options)})
        print(*rows[-1].values(), file=sys.stderr)
    print(tabulate(rows, "keys", "github"))


if __name__ == "__main__":
    main()
