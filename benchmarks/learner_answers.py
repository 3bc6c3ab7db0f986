"""Record what a mutant of the learner learns, and judge that. `mutants.py` runs this script.

`record FILE` runs in the mutant's copy, and saves what it learns from each bundled case and from
generated ones. `judge FILE` runs in the true project, and prints one of:

    caught        a bundled case fails on a model, or on a rejection
    survived      none does, though the mutant learns a model of another meaning from some data
    fails to run  it only ever differs by crashing
    same meaning  no difference was found

`record-unchecked FILE` turns off the learner's check of itself, so that more wrong models get out.
`certify FILE` puts each model that differs from the true learner's to the certifier, and prints:

    survived      it certifies an unsafe model
    caught        it refutes a model, or finds that no domain explains the data
    only safe     it certifies them all, and they are safe
    same meaning  no model differs
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

from consam.checkers.certificates.learned_models import promise_of
from consam.checkers.certifier.certify import Status, certify
from consam.checkers.conformance.case import Case
from consam.checkers.conformance.generation.steps import random_trajectories
from consam.checkers.conformance.generation.wide import wide_domain, wide_promise, wide_signature
from consam.checkers.conformance.learners import Answer
from consam.checkers.conformance.levels import first_fault
from consam.checkers.conformance.storage import BUNDLED, read_cases
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.learner import learn, replay_samples
from consam.proofs.support.any_domain import Promise, question
from consam.proofs.support.planting import Fault, replaced
from consam.proofs.support.solvers import z3_says
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import InputError
from consam.reference.model import Action
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline

GENERATED = 100
REJECTED = "rejected"
CRASHED = "crashed"


def cases() -> Iterator[Case]:
    """Yield the bundled cases that have no numbers, and then generated ones.

    A case cannot state --antecedents, so the generated ones do without.
    """
    yield from (case for case in read_cases([BUNDLED]) if case.numeric is None)
    for seed in range(GENERATED):
        rng = Random(seed)
        signature = wide_signature(rng)
        settings = replace(wide_promise(rng, signature), antecedents={})
        real = wide_domain(rng, signature, settings)
        runs = random_trajectories(rng, real, rng.choice([1, 3, 10]))
        yield Case(f"random-{seed}", "", ("random",), settings, real, tuple(runs))


def answer(case: Case) -> str:
    """Return the text of the model that is learned from a case, or REJECTED, or CRASHED."""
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
    """Say whether the bundled cases catch the mutant that gave these answers."""
    differs = False
    for case, given in zip(cases(), answers, strict=True):
        expected = answer(case)
        if given in (CRASHED, expected) or means_the_same(given, expected):
            continue
        differs = True
        if "random" in case.tags:
            break
        if expected == REJECTED or first_fault(case, Answer(given), "rejects", Deadline(60)):
            return "caught"
    if differs:
        return "survived"
    return "fails to run" if CRASHED in answers else "same meaning"


def judge_by_certifier(answers: list[str]) -> str:
    """Put each model that differs from the true learner's to the certifier."""
    outcome = "fails to run" if CRASHED in answers else "same meaning"
    for case, given in zip(cases(), answers, strict=True):
        expected = answer(case)
        if case.settings.partial or given in (CRASHED, REJECTED, expected):
            continue
        task = case.real.signature, case.trajectories, promise_of(case.settings)
        try:
            status = certify(Text(given), *task, Deadline(60)).status
        except InputError:
            status = Status.NOT_CERTIFIED
        if status is not Status.CERTIFIED:
            outcome = "caught"
        elif expected == REJECTED or not _is_safe(case, given, expected):
            return "survived"
        elif outcome != "caught":
            outcome = "only safe"
    return outcome


def _is_safe(case: Case, given: str, expected: str) -> bool:
    """Tell whether each action is safe for the true learner's, or else in all small worlds.

    The true learner may permit less than is safe, since it does not use an add's antecedent to
    rule out a delete's.
    """
    model = read_domain(Text(given))
    report = prove_safe(model, read_domain(Text(expected)).completed())
    in_doubt = [model.actions[v.name] for v in report.verdicts if v.verdict != "safe"]
    return all(_is_safe_in_small_worlds(case, action) for action in in_doubt)


def _is_safe_in_small_worlds(case: Case, action: Action) -> bool:
    settings = case.settings
    promise = Promise(
        n=settings.n,
        k=settings.k,
        universal=settings.universal.get(action.name),
        disjunctive=settings.disjunctive,
        clauses=settings.clauses,
        uniform=settings.uniform,
    )
    steps = [
        Trajectory.of_step(run.objects, step)
        for run in case.trajectories
        for step in run.steps
        if step.call.action == action.name
    ]
    return z3_says(question(case.real.signature, promise, steps, action, 3).unsafe) == "unsat"


def record(file: str) -> None:
    Path(file).write_text(json.dumps([answer(case) for case in cases()]))


if __name__ == "__main__":
    half, file = sys.argv[1:]
    if half == "record":
        record(file)
    elif half == "record-unchecked":
        with replaced(Fault(replay_samples, lambda *_: None)):
            record(file)
    else:
        judging = judge if half == "judge" else judge_by_certifier
        print(judging(json.loads(Path(file).read_text())))
