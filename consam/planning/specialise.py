"""The domain for one problem alone."""

from consam.checkers.compaction.compact import compact_model
from consam.checkers.invariants.samples import from_walks
from consam.planning.guards import count_guards
from consam.reference.model import Domain, Problem
from consam.system.deadline import Deadline


def specialise(domain: Domain, problem: Problem, deadline: Deadline) -> tuple[Domain, int, int]:
    """With the counts of guards removed and kept.

    From the problem's initial state it permits exactly the plans that `domain` permits.
    """
    found = compact_model(domain, from_walks(domain, [problem], deadline.share(0.1)), deadline)
    special = found.domain if found else domain
    before, after = count_guards(domain), count_guards(special)
    return special, max(before - after, 0), after
