"""Verify numeric domains against themselves, and learned models against known verdicts.

    python benchmarks/numeric.py FOLDER

The folder has verdicts.json, and for each domain a folder with domain.pddl and problem.pddl.
A domain is verified against a copy in which each precondition stands twice, so that Z3 does the
work. Where unified-planning is installed, it follows a random walk of `trace`.
"""

import argparse
import json
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import consam
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.kernel.proof import Proof
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.prover import deciding
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.interpretation import interpret_domain, interpret_problem
from consam.formats.numeric_use import Numbers
from consam.formats.pddl_parser import parse_domain, parse_problem
from consam.formats.pddl_reader import read_files
from consam.formats.text import clean, read_text
from consam.reference.logic import And
from consam.reference.model import values_in
from consam.reference.semantics import World
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline


def paired(model: Path, real: Path) -> Proof:
    one, two = read_files([model, real]).domains
    return Proof(claim_by_name(one.domain, two.domain))


def timed_verdicts(proof: Proof) -> Iterator[tuple[str, str, float]]:
    """Yield each action's name, its verdict, and the seconds that the prover took."""
    for name in proof.pair.learned.actions:
        start = time.perf_counter()
        *_, found = deciding(proof, ActionSafe(name), Deadline(60))
        (judged,) = SafetyReport.of(proof, [found]).actions
        yield name, judged.verdict, time.perf_counter() - start


def against_itself(file: Path) -> Proof:
    """Return the open proof that a copy with doubled preconditions is safe for the domain."""
    domain = read_files([file]).domains[0].domain
    actions = domain.actions.items()
    twice = {name: replace(a, precondition=And((a.precondition,) * 2)) for name, a in actions}
    return Proof(claim_by_name(replace(domain, actions=twice), domain))


def with_unified_planning(folder: Path, length: int = 30) -> str:
    """Say whether unified-planning gives the same atoms and values at each step of a walk."""
    from unified_planning.engines.sequential_simulator import UPSequentialSimulator
    from unified_planning.io import PDDLReader

    files = str(folder / "domain.pddl"), str(folder / "problem.pddl")
    domain = interpret_domain(parse_domain(*files), Numbers.ALL)
    task = interpret_problem(parse_problem(files[1], domain.declared), Numbers.ALL)
    world = World(domain.domain.signature, task.problem.objects)
    try:
        texts = (
            re.sub(r"(?is)\(:metric.*", ")", clean(read_text(file), pddl=True)) for file in files
        )
        theirs = PDDLReader().parse_problem_string(*texts)
        engine = UPSequentialSimulator(theirs, error_on_failed_checks=False)
        state = engine.get_initial_state()
    except Exception as error:
        return f"it does not load the task: {str(error).splitlines()[0][:70]}"
    steps = list(walk(domain.domain, world, task.problem.init, length, seed=0))
    for _, call, after, *_ in steps:
        state = engine.apply(state, theirs.action(call.action), [*map(theirs.object, call.args)])
        expected = [*((atom, True) for atom in after), *values_in(after).items()]
        for (name, args), value in expected:
            fluent = theirs.fluent(name)(*map(theirs.object, args))
            if state is None or state.get_value(fluent).constant_value() != value:
                return f"DIFFERS at {call}"
    return f"agrees on {len(steps)} steps"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    data = parser.parse_args().folder
    seconds = []
    for file in sorted(data.glob("*/domain.pddl")):
        found = list(timed_verdicts(against_itself(file)))
        seconds += [taken for _, _, taken in found]
        proved = sum(verdict == "safe" for _, verdict, _ in found)
        whole = consam.verify(file, file).verdict
        theirs = with_unified_planning(file.parent)
        print(f"{file.parent.name}: {whole}, {proved} of {len(found)} by Z3; {theirs}")
    print(f"Against themselves: {len(seconds)} actions, median {median(seconds):.3f} s")
    agreed = 0
    seconds = []
    for model, known in json.loads((data / "verdicts.json").read_text()).items():
        real = (data / model).with_name("domain.pddl")
        for name, verdict, taken in timed_verdicts(paired(data / model, real)):
            seconds.append(taken)
            if verdict == known[name]:
                agreed += 1
            else:
                print(f"{model}: {name} is {verdict} here, and {known[name]} in verdicts.json")
    print(f"Learned: {agreed} of {len(seconds)} verdicts agree")
    print(
        f"For one action, the median is {median(seconds):.3f} s, and the most {max(seconds):.1f} s"
    )


if __name__ == "__main__":
    main()
