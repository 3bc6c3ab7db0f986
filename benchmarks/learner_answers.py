"""The two halves of a trial of a mutant learner, for mutants.py.

`record FILE` runs in the mutant's copy, and saves what it learns from each bundled case and from
generated ones. `judge FILE` runs in the true project, and prints one of:

    caught        a bundled case fails on a model, or on a rejection
    survived      none does, though the mutant learns a model of another meaning from some data
    fails to run  it only ever differs by crashing
    same meaning  no difference was found
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.generation.steps import random_trajectories
from consam.checkers.conformance.generation.wide import wide_domain, wide_promise, wide_signature
from consam.checkers.conformance.learners import Answer
from consam.checkers.conformance.levels import first_fault
from consam.checkers.conformance.storage import BUNDLED, read_cases
from consam.checkers.safety.prover import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.learner import learn
from consam.reference.errors import AssumptionError, InputError
from consam.system.deadline import Deadline

GENERATED = 100
REJECTED, CRASHED = "rejected", "crashed"


def cases() -> Iterator[Case]:
    """A case cannot state --antecedents, so the generated ones do without."""
    yield from read_cases([BUNDLED])
    for seed in range(GENERATED):
        signature = wide_signature(chance := Random(seed))
        settings = replace(wide_promise(chance, signature), antecedents={})
        real = wide_domain(chance, signature, settings)
        runs = random_trajectories(chance, real, chance.choice([1, 3, 10]))
        yield Case(f"random-{seed}", "", ("random",), settings, real, tuple(runs))


def answer(case: Case) -> str:
    try:
        return format_domain(learn(case.real.signature, case.trajectories, case.settings).domain)
    except AssumptionError:
        return REJECTED
    except Exception:
        return CRASHED


def means_the_same(one: str, other: str) -> bool:
    try:
        a, b = (read_domain(Text(text)).completed() for text in (one, other))
        return not prove_safe(a, b).counterexamples and not prove_safe(b, a).counterexamples
    except InputError:
        return False


def judge(answers: list[str]) -> str:
    differs = False
    for case, given in zip(cases(), answers, strict=True):
        if given in (CRASHED, expected := answer(case)) or means_the_same(given, expected):
            continue
        differs = True
        if "random" in case.tags:
            break
        if expected == REJECTED or first_fault(case, Answer(given), "rejects", Deadline(60)):
            return "caught"
    return "survived" if differs else "fails to run" if CRASHED in answers else "same meaning"


if __name__ == "__main__":
    half, file = sys.argv[1:]
    if half == "record":
        Path(file).write_text(json.dumps([answer(case) for case in cases()]))
    else:
        print(judge(json.loads(Path(file).read_text())))
