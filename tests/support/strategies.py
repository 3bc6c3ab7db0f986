"""Hypothesis strategies for domains and their data. A failure shrinks, and prints as PDDL.

The generators of the conformance suite, of `wild` and of `schemas` take a `Random`. Here they get
one whose every choice is a draw of Hypothesis, so that it can simplify each choice by itself.
"""

import os
from functools import wraps
from math import ceil
from random import Random

from hypothesis import seed, settings
from hypothesis import strategies as st

from consam.checkers.conformance.generation.domains import random_domain
from consam.checkers.conformance.generation.steps import random_trajectories, random_trajectory
from consam.formats.pddl_writer import format_domain
from consam.formats.trajectories import format_trajectory
from consam.reference.model import Domain
from consam.reference.trajectories import Trajectory
from tests.support.wild import Wild, wild_domain

_EXAMPLES_IN_A_ROUND = 10


def fresh_examples(count):
    """Run a property on `count` examples, in seeded rounds. CONSAM_EXAMPLES multiplies the count.

    After its tenth example, Hypothesis mostly makes small changes to the examples that it has
    tried, so one long run meets few distinct domains. Each round begins with the simplest example,
    which is not counted.
    """
    total = count * int(os.environ.get("CONSAM_EXAMPLES", "1"))
    rounds = ceil(total / (_EXAMPLES_IN_A_ROUND - 1))

    def decorate(test):
        one_round = settings(max_examples=1 + ceil(total / rounds))(test)

        @wraps(one_round)
        def all_rounds(*args, **keywords):
            for number in range(rounds):
                seed(f"{test.__name__} {number}")(one_round)(*args, **keywords)

        return all_rounds

    return decorate


def _print_domain(domain, printer, _cycle):
    printer.text(format_domain(domain))


def _print_trajectory(run, printer, _cycle):
    objects = " ".join(f"{name} - {type_}" for name, type_ in run.objects.items())
    printer.text(f"; (:objects {objects})\n{format_trajectory(run)}")


# Hypothesis calls this method to print a value of a failing example.
Domain._repr_pretty_ = _print_domain
Trajectory._repr_pretty_ = _print_trajectory


class DrawnChoices(Random):
    """A `Random` that draws each choice from Hypothesis, with equal odds for its options.

    `st.randoms` favours extreme floats, which would make most states empty or full. A choice
    shrinks to its first option, and a test such as `rng.random() < 0.3` shrinks to false.
    """

    def __init__(self, draw):
        super().__init__(0)
        self.draw = draw

    def _randbelow(self, count):
        return self.draw(st.sampled_from(range(count)))

    def random(self):
        # This is one of 20 evenly spaced values. A draw shrinks to the first, which is the largest.
        return (19.5 - self._randbelow(20)) / 20

    def getrandbits(self, count):
        return self.draw(st.integers(0, 2**count - 1))

    def choices(self, options, k=1):
        return [self.choice(options) for _ in range(k)]


@st.composite
def generated(draw, generator, *args, **keywords):
    """Draw a value of `generator(rng, *args, **keywords)`."""
    return generator(DrawnChoices(draw), *args, **keywords)


def promised_domains(settings, **features):
    """Draw a domain that keeps the promise of `settings`."""
    return generated(random_domain, settings, **features)


@st.composite
def promised_domains_with_any_types(draw, settings, **features):
    """Draw a domain that keeps the promise of `settings`, with or without a hierarchy of types."""
    return draw(promised_domains(settings, hierarchy=draw(st.booleans()), **features))


def wild_domains(depth=2):
    """Draw a domain with one action, `act`, that need not keep any promise."""
    return generated(wild_domain, depth)


@st.composite
def mutants(draw, domain):
    """Draw a copy of `domain` with one small change to each action."""
    wild = Wild(DrawnChoices(draw), domain.signature)
    actions = {name: wild.mutated(action) for name, action in domain.actions.items()}
    return Domain(domain.signature, actions)


def single_runs(domain):
    """Draw a short walk from any state of a small world. It may have no steps."""
    return generated(random_trajectory, domain)


@st.composite
def seeded_generators(draw, counts):
    """Draw a list of generators, as many as one of `counts`. It shrinks to a list of one.

    A data set makes too many choices to draw each of them, so each of its trajectories has a
    generator of its own. A seed that shrinks to zero leaves its trajectory out.
    """
    count = draw(st.sampled_from(counts))
    seeds = [draw(st.binary(min_size=4, max_size=4)) for _ in range(count)]
    return [Random(drawn) for drawn in seeds if any(drawn)] or [Random(0)]


@st.composite
def data_sets(draw, domain, counts):
    """Draw up to one of `counts` trajectories with steps; or one without, if none is found."""
    runs = [random_trajectories(rng, domain, 1)[0] for rng in draw(seeded_generators(counts))]
    return [run for run in runs if run.steps] or runs[:1]
