"""Restate a domain for one problem alone."""

from consam.checkers.compaction.compact import compact_model
from consam.checkers.invariants.samples import from_walks
from consam.planning.guards import count_guards
from consam.reference.model import Domain, Problem
from consam.system.deadline import Deadline

_FOR_WALKS = 0.1
"""The share of the time for random walks, whose states only spare Z3 some false guesses."""


def specialise(domain: Domain, problem: Problem, deadline: Deadline) -> tuple[Domain, int, int]:
    """Return a shorter domain, with the numbers of guards removed and kept.

    From the problem's initial state it permits exactly the plans that `domain` permits.
    """
    samples = from_walks(domain, [problem], deadline.share(_FOR_WALKS))
    found = compact_model(domain, samples, deadline)
    special = found.domain if found else domain
    before, after = count_guards(domain), count_guards(special)
    return special, max(before - after, 0), after
