"""The domain for one problem alone."""

from consam.checkers.compaction.compact import compact_model
from consam.checkers.invariants.samples import from_walks
from consam.planning.guards import guards_of
from consam.reference.model import Domain, Problem
from consam.system.deadline import Deadline


def specialise(domain: Domain, problem: Problem, deadline: Deadline) -> tuple[Domain, int, int]:
    """With the counts of guards removed and kept.

    From the problem's initial state it permits exactly the plans that `domain` permits.
    """
    found = compact_model(domain, from_walks(domain, [problem], deadline.share(0.1)), deadline)
    special = found.domain if found else domain
    before, after = (sum(len(guards_of(a)) for a in d.actions.values()) for d in (domain, special))
    return special, max(before - after, 0), after
