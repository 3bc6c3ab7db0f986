"""Measure how much more processor time a domain takes that is ten times as wide.

    python -m benchmarks.width [--predicates 10] [--functions 100] [--repeats 3]

With many steps the learned model is small. With few, it has a guard for most pairs of literals.
With partial states, an action gets one more parameter, and can then name ten times the atoms.
"""

import argparse
from collections.abc import Callable
from functools import partial
from random import Random

from tabulate import tabulate

import consam
from benchmarks.costs import seconds_of_call
from consam import Text

Command = Callable[[], object]
OBJECTS = [f"o{i}" for i in range(8)]


def problem(init: str) -> Text:
    objects = f"(:objects {' '.join(OBJECTS)})"
    return Text(f"(define (problem p) (:domain d) {objects} (:init {init}) (:goal (and)))")


def learning(predicates: int, walks: int, uniform: bool) -> Command:
    """Learn four actions from walks of five steps, each from a random state."""
    declared = " ".join(f"(p{i} ?x)" for i in range(predicates))
    actions = " ".join(
        f"(:action a{i} :parameters (?x ?y) :precondition (p{i} ?x)"
        f" :effect (and (not (p{i} ?x)) (p{i} ?y) (p{i + 1} ?y)))"
        for i in range(4)
    )
    real = Text(f"(define (domain d) (:predicates {declared}) {actions})")
    atoms = [f"(p{i} {name})" for i in range(predicates) for name in OBJECTS]
    rng = Random(0)
    runs = []
    for seed in range(walks):
        task = problem(" ".join(atom for atom in atoms if rng.random() < 0.5))
        runs.append((consam.trace(real, task, walk=5, seed=seed), task))
    return partial(consam.learn, real, runs, n=1, uniform=uniform)


def learning_from_partial_states(arity: int) -> Command:
    """Learn one action from a walk of 20 steps, of whose states a tenth is seen."""
    variables = " ".join(f"?x{i}" for i in range(arity))
    real = Text(
        f"(define (domain d) (:predicates (p ?x) (e {variables})) (:action a"
        f" :parameters ({variables}) :precondition (and (p ?x0) (e {variables}))"
        " :effect (and (not (p ?x0)) (p ?x1))))"
    )
    rings = ((OBJECTS * 2)[i : i + arity] for i in range(len(OBJECTS)))
    task = problem(" ".join(["(p o0)", *(f"(e {' '.join(ring)})" for ring in rings)]))
    run = consam.trace(real, task, walk=20, observe=0.1)
    return partial(consam.learn, real, [(run, task)], n=1, partial=True)


def verifying(functions: int) -> Command:
    """Prove that an action which tests and increases every function is the stricter of two."""
    fluents = [f"(f{i})" for i in range(functions)]
    effects = " ".join(f"(increase {fluent} 1)" for fluent in fluents)

    def domain(least: int) -> Text:
        tests = " ".join(f"(>= {fluent} {least})" for fluent in fluents)
        return Text(
            f"(define (domain d) (:functions {' '.join(fluents)})"
            f" (:action a :parameters () :precondition (and {tests}) :effect (and {effects})))"
        )

    return partial(consam.verify, domain(1), domain(0))


def size_of_model(command: Command) -> int | None:
    """Return the length of the model that a command learns, if it learns one."""
    result = command()
    return len(result.content) if isinstance(result, Text) else None


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--predicates", type=int, default=10)
    parser.add_argument("--functions", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3, help="keep the fastest of these")
    options = parser.parse_args()
    predicates = options.predicates, 10 * options.predicates
    cases: list[tuple[str, Callable[[int], Command], tuple[int, int]]] = [
        ("learn --uniform, 500 steps", partial(learning, walks=100, uniform=True), predicates),
        ("learn, 500 steps", partial(learning, walks=100, uniform=False), predicates),
        ("learn --uniform, 50 steps", partial(learning, walks=10, uniform=True), predicates),
        ("learn, 50 steps", partial(learning, walks=10, uniform=False), predicates),
        ("learn --partial, by arity", learning_from_partial_states, (3, 4)),
        ("verify, by functions", verifying, (options.functions, 10 * options.functions)),
    ]
    rows = []
    for name, command_for, sizes in cases:
        commands = [command_for(size) for size in sizes]
        small_model, large_model = map(size_of_model, commands)
        rounds = [list(map(seconds_of_call, commands)) for _ in range(options.repeats)]
        small, large = map(min, zip(*rounds, strict=True))
        growth = large_model / small_model if small_model and large_model else None
        rows.append([name, *sizes, small, large, large / small, growth])
    headers = ["command", "size", "larger size", "s", "larger s", "ratio", "ratio of the models"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
