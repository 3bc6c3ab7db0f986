"""Provide Hypothesis strategies for domains and trajectories, whose values `consam` accepts."""

from random import Random

from hypothesis import strategies as st

from consam.checkers.conformance.generation.domains import random_domain
from consam.checkers.conformance.generation.steps import random_trajectories
from consam.formats import sources
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.text import Source, Text
from consam.formats.trajectories import format_trajectory
from consam.learning.settings import Settings
from consam.reference.model import Problem

__all__ = ["domains", "trajectories"]


def domains(
    *,
    n: int = 1,
    k: int = 1,
    disjunctive: bool = False,
    hierarchy: bool = False,
    equality: bool = False,
) -> st.SearchStrategy[Text]:
    """Small lifted domains that meet the learner's assumptions for this n and k."""
    settings = Settings(n, k, disjunctive=disjunctive)

    def draw(rng: Random) -> Text:
        domain = random_domain(rng, settings, hierarchy=hierarchy, equality=equality)
        return Text(format_domain(domain), "<domain>")

    return st.randoms(use_true_random=False).map(draw)


def trajectories(
    domain: Source, *, min_size: int = 1, max_size: int = 20
) -> st.SearchStrategy[list[tuple[Text, Text]]]:
    """Lists of short random walks from random states, each paired with its problem."""
    real = read_domain(sources.source(domain))

    def draw(seed: int) -> tuple[Text, Text]:
        (run,) = random_trajectories(Random(seed), real, 1)
        problem = format_problem(Problem("run", run.objects, run.init), real.signature)
        return Text(format_trajectory(run), "<trajectory>"), Text(problem, "<problem>")

    return st.lists(st.integers(0, 2**32).map(draw), min_size=min_size, max_size=max_size)
