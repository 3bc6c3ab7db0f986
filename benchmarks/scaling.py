"""Measure how much more processor time ten times the work takes.

    python -m benchmarks.scaling [--actions 30] [--objects 200]

In actions, the domain is wheels of ten positions, with an action for each notch. In objects, it is
the clinic with more patients. Each command runs at the size given, and at ten times that.
The fastest of three runs counts.
"""

import argparse
from collections.abc import Callable
from functools import partial

from tabulate import tabulate

import consam
from benchmarks.costs import seconds_of_call
from consam._api.demo import EXAMPLES

NOTCHES = 10
Commands = dict[str, Callable[[], object]]


def wheels(count: int, position: str = "at", turn: str = "turn") -> str:
    """Return a domain of so many wheels, with these stems for its predicates and actions."""
    places = [(wheel, notch) for wheel in range(count) for notch in range(NOTCHES)]
    types = " ".join(f"wheel{wheel}" for wheel in range(count))
    predicates = " ".join(f"({position}-{w}-{i} ?w - wheel{w})" for w, i in places)
    actions = "\n".join(
        f"(:action {turn}-{w}-{i} :parameters (?w - wheel{w}) :precondition ({position}-{w}-{i} ?w)"
        f" :effect (and (not ({position}-{w}-{i} ?w)) ({position}-{w}-{(i + 1) % NOTCHES} ?w)))"
        for w, i in places
    )
    return f"(define (domain wheels) (:types {types}) (:predicates {predicates})\n{actions})"


def problem(domain: str, objects: str, init: str) -> str:
    return (
        f"(define (problem p) (:domain {domain}) (:objects {objects}) (:init {init}) (:goal (and)))"
    )


def with_actions(size: int) -> Commands:
    """Return the commands to time, on a domain with so many actions."""
    count = size // NOTCHES
    objects = " ".join(f"w{wheel} - wheel{wheel}" for wheel in range(count))
    task = problem("wheels", objects, " ".join(f"(at-{w}-0 w{w})" for w in range(count)))
    real = wheels(count)
    renamed = wheels(count, "shows", "spin")
    runs = [(consam.trace(real, task, walk=5 * size, seed=seed), task) for seed in range(3)]
    model = consam.learn(real, runs, n=1, k=0)
    return {
        "verify": partial(consam.verify, model, real),
        "compare": partial(consam.compare, renamed, real),
        "audit": partial(consam.audit, model, runs, n=1, k=0),
        "compact": partial(consam.compact, model, runs),
        "trace": partial(consam.trace, model, task, walk=100),
    }


def with_objects(size: int) -> Commands:
    """Return the commands to time, on a problem with so many patients."""
    real = str(EXAMPLES / "clinic.pddl")
    monday = str(EXAMPLES / "monday.pddl")
    walks = [(consam.trace(real, monday, walk=20, seed=seed), monday) for seed in range(8)]
    model = consam.learn(real, walks, n=1)
    patients = [f"p{i}" for i in range(size)]
    marks = [f"(has-flu {p})" for p in patients[::2]] + [f"(rare-blood {p})" for p in patients[::3]]
    task = problem("clinic", f"{' '.join(patients)} - patient east west - ward", " ".join(marks))
    runs = [*walks, (consam.trace(real, task, walk=10), task)]
    return {
        "verify": partial(consam.verify, model, real, problem=task),
        "compare": partial(consam.compare, model, real, problem=task),
        "audit": partial(consam.audit, model, runs, n=1),
        "compact": partial(consam.compact, model, runs),
        "trace": partial(consam.trace, model, task, walk=10),
    }


def timed(command: Callable[[], object]) -> tuple[float, str]:
    """Return the least processor time of three runs, and the command's verdict if it has one."""
    verdict = getattr(command(), "verdict", "")
    return min(seconds_of_call(command) for _ in range(3)), verdict


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--actions", type=int, default=30)
    parser.add_argument("--objects", type=int, default=200)
    options = parser.parse_args()
    rows = []
    for what, commands in (("actions", with_actions), ("objects", with_objects)):
        size = getattr(options, what)
        small = commands(size)
        large = commands(10 * size)
        for name in small:
            once, _ = timed(small[name])
            tenfold, verdict = timed(large[name])
            rows.append([f"{size} {what}", name, once, tenfold, tenfold / once, verdict])
    headers = ["size", "command", "s", "tenfold s", "ratio", "verdict"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
