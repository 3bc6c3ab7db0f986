"""Generate random cases, and shrink a failed one to the smallest that still fails."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from random import Random

from consam.checkers.assumptions.analysis import analyse_domain
from consam.checkers.conformance.case import Case
from consam.checkers.conformance.generation.domains import random_domain
from consam.checkers.conformance.generation.shrinking import rerun, smaller_domains, smaller_runs
from consam.checkers.conformance.generation.steps import random_trajectories
from consam.learning.settings import Settings
from consam.system.deadline import Deadline

_LANGUAGES = [
    ("strips", Settings(0, 0)),
    ("conditional", Settings(1, 0)),
    ("conditional", Settings(2, 0)),
    ("universal", Settings(1, 1)),
    ("universal", Settings(2, 1)),
    ("universal", Settings(1, 2)),
    ("disjunctive", Settings(2, 0, disjunctive=True)),
]


def random_cases(seed: int) -> Iterator[Case]:
    """Yield cases without end. Each case depends on the seed and its number alone."""
    for number in count(1):
        rng = Random(f"{seed}-{number}")
        language, settings = rng.choice(_LANGUAGES)
        hierarchy = rng.random() < 0.25
        equality = language != "strips" and rng.random() < 0.25
        real = random_domain(rng, settings, hierarchy=hierarchy, equality=equality)
        runs = random_trajectories(rng, real, rng.choice([2, 5, 12]))
        calls = [step.call for run in runs for step in run.steps]
        features = {
            "constants": bool(real.signature.constants),
            "equality": equality,
            "hierarchy": hierarchy,
            "repeated-objects": any(len(set(call.args)) < len(call.args) for call in calls),
            "two-variables": settings.k == 2,
        }
        tags = (language, "random", *(tag for tag, present in features.items() if present))
        yield Case(
            f"random-{seed}-{number}", "A generated case.", tags, settings, real, tuple(runs)
        )


def shrink(case: Case, fails: Callable[[Case], bool], deadline: Deadline) -> tuple[Case, bool]:
    """Take things away while the case still fails, and tell whether that ended in time."""
    options = list(_smaller(case))
    position = unchanged = 0
    while unchanged < len(options):
        if deadline.passed:
            return case, False
        option = options[position % len(options)]
        if (option.real == case.real or analyse_domain(option.real).guaranteed) and fails(option):
            case = option
            options = list(_smaller(case))
            unchanged = 0
        else:
            position += 1
            unchanged += 1
    return case, True


def _smaller(case: Case) -> Iterator[Case]:
    for runs in smaller_runs(case.real, case.trajectories):
        yield replace(case, trajectories=runs)
    for real in smaller_domains(case.real):
        yield replace(
            case, real=real, trajectories=tuple(rerun(real, r) for r in case.trajectories)
        )
