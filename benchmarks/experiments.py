"""Close the loop: audit, run the experiment in the real domain, add the trajectory, and repeat.

    python benchmarks/experiments.py FOLDER... [--plot FILE]

A folder holds domain.pddl and pairs NAME.pddl and NAME.plan. Its smallest problem is cut down to a
few objects of each type, so that every reachable step can be listed. The loop starts with no data.
It runs for the real domain, until that is justified; and for a model that lacks an effect, until an
observed step contradicts it. Random walks are then taken to the same two ends.
"""

import argparse
import sys
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from pathlib import Path
from statistics import median_high
from typing import Any

from tabulate import tabulate

import consam
from consam.formats.output import write_file
from consam.formats.pddl_reader import read_task
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import read_plan
from consam.formats.trajectories import format_trajectory
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.model import Domain, Problem, Step, Trajectory
from consam.reference.semantics import World
from consam.simulation.grounding import Grounder, walk
from consam.simulation.replay import replay_steps
from consam.system.figures import Panel, draw

WALK, MOST_WALKS, SEEDS = 20, 1000, 5


class Laboratory:
    """A real domain and one initial state, in which plans can be run."""

    def __init__(self, real: Domain, task: Problem, settings: Settings) -> None:
        self.real, self.task, self.settings = real, task, settings
        self.world = World(real.signature, task.objects)
        self.every_step: list[Step] = []
        states, seen, grounder = [task.init], {task.init}, Grounder(real)
        for state in states:  # the list grows as it is read
            for call in grounder.applicable(self.world, state):
                (step,) = self.world.run(real, [call], state)
                self.every_step.append(step)
                states += [step.after] * (step.after not in seen)
                seen.add(step.after)

    def recorded(self, steps: Sequence[Step]) -> Trajectory:
        return Trajectory(self.task.objects, self.task.init, tuple(steps))

    def close_the_loop(self, model: Domain) -> tuple[str, list[Trajectory]]:
        """How it ended, and what was observed."""
        text, problem = format_domain(model), format_problem(self.task, self.real.signature)
        runs, s = [self.recorded(())], self.settings
        while True:
            data = [(format_trajectory(run), problem) for run in runs]
            report = consam.audit(text, data, n=s.n, k=s.k, reachable=True)
            if report.observed.wrong:
                return "contradicted", runs
            if report.verdict != "unjustified" or report.reachable is None:
                return report.verdict, runs
            plan = report.reachable.report.plan
            runs.append(self.recorded([*self.world.run(self.real, plan, self.task.init)]))
            if len(runs[-1].steps) < len(plan) - 1:
                raise RuntimeError("a step that was called justified has failed")
            if len(runs[-1].steps) < len(plan):
                return "contradicted", runs

    def share_justified(self, runs: Sequence[Trajectory]) -> float:
        """Of all the reachable steps, by plain enumeration."""
        model = learn(self.real.signature, runs, self.settings).domain
        forbidden = replay_steps(model, [self.recorded(self.every_step)]).forbidden
        return 1 - len(forbidden) / len(self.every_step)

    def walks(self, seed: int) -> Iterator[Trajectory]:
        for number in range(seed * MOST_WALKS, (seed + 1) * MOST_WALKS):
            yield self.recorded([*walk(self.real, self.world, self.task.init, WALK, number)])

    def walked_until_justified(self, seed: int) -> float:
        runs, source = list[Trajectory](), self.walks(seed)
        while self.share_justified(runs) < 1:
            if not (more := [*islice(source, len(runs) + 1)]):
                return float("inf")
            runs += more
        count = bisect_left(range(len(runs)), 1.0, key=lambda i: self.share_justified(runs[:i]))
        return steps_in(runs[:count])

    def walked_until_contradicted(self, model: Domain, seed: int) -> float:
        steps = enumerate((step for run in self.walks(seed) for step in run.steps), 1)
        return next((i for i, step in steps if self.contradicts(step, model)), float("inf"))

    def contradicts(self, step: Step, model: Domain) -> bool:
        return self.world.outcome(model, step.call, step.before) != step.after

    def subtlest_fault(self) -> Domain:
        """The real domain less one effect: that which the fewest reachable steps show."""
        models = [
            replace(self.real, actions={**self.real.actions, name: replace(action, effects=rest)})
            for name, action in self.real.actions.items()
            for i in range(len(action.effects))
            for rest in [action.effects[:i] + action.effects[i + 1 :]]
        ]
        shown = [sum(self.contradicts(step, model) for step in self.every_step) for model in models]
        return models[shown.index(min(filter(None, shown)))]

    def curve(self, runs: Sequence[Trajectory]) -> list[tuple[int, float]]:
        totals = list(accumulate(len(run.steps) for run in runs))
        counts = sorted({round(len(runs) ** (i / 15)) for i in range(16)})
        return [(totals[c - 1], self.share_justified(runs[:c])) for c in counts if totals[c - 1]]


def steps_in(runs: Sequence[Trajectory]) -> int:
    return sum(len(run.steps) for run in runs)


def small_task(folder: Path, most: int) -> tuple[Domain, Problem]:
    """The objects that its plan names first are kept."""
    plan = min(folder.glob("*.plan"), key=lambda p: (p.with_suffix(".pddl").stat().st_size, p))
    real, task = read_task(folder / "domain.pddl", plan.with_suffix(".pddl"))
    named = (
        arg for step in read_plan(plan, real.signature, task.objects) for arg in step.call.args
    )
    kept, count = dict(real.signature.constants), Counter[str]()
    for name in dict.fromkeys([*named, *task.objects]):
        count[task.objects[name]] += name not in kept
        if count[task.objects[name]] <= most:
            kept[name] = task.objects[name]
    init = frozenset(atom for atom in task.init if set(atom.args) <= kept.keys())
    return real, Problem(task.name, kept, init)


def examine(folder: Path, enough: int) -> tuple[dict[str, Any], Panel]:
    settings = Settings(consam.assumptions(folder / "domain.pddl").domains[0].n)
    for most in range(2, 10):
        if len((lab := Laboratory(*small_task(folder, most), settings)).every_step) >= enough:
            break
    (end, runs), faulty = lab.close_the_loop(lab.real), lab.subtlest_fault()
    faulty_end, faulty_runs = lab.close_the_loop(faulty)
    if end == "justified" and lab.share_justified(runs) < 1:
        raise RuntimeError("the audit and plain enumeration disagree")
    row = {
        "domain": folder.name,
        "objects": len(lab.task.objects),
        "reachable steps": len(lab.every_step),
        "real domain": end,
        "steps": steps_in(runs),
        "by walks": median_high(map(lab.walked_until_justified, range(SEEDS))),
        "faulty model": faulty_end,
        "its steps": steps_in(faulty_runs),
        "its by walks": median_high(lab.walked_until_contradicted(faulty, s) for s in range(SEEDS)),
    }
    curves = {
        "experiments": lab.curve(runs),
        "random walks": lab.curve([*islice(lab.walks(0), 200)]),
    }
    return row, Panel(
        folder.name, "steps observed", "share of steps justified", curves, {"xscale": "log"}
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument(
        "--enough",
        type=int,
        default=30,
        help="add objects until so many steps are reachable",
    )
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args()
    found = []
    for folder in options.folders:
        found.append(examine(folder, options.enough))
        print(*found[-1][0].values(), file=sys.stderr)
    print(tabulate([row for row, _ in found], "keys", "github"))
    if options.plot:
        write_file(options.plot, draw([panel for _, panel in found], columns=3))


if __name__ == "__main__":
    main()
