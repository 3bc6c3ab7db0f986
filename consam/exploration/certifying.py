"""Check what exploring came to, from the raw steps and the text of the model alone.

Neither the learner nor the explorer is trusted here. The certifier proves the written model safe.
It also says which calls surely fail, and the kernel then proves again that no other call is left.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from consam.checkers.certificates.learned_models import OUT_OF_TIME, Certified, certify_learned
from consam.checkers.certifier.optimistic import optimistic_preconditions
from consam.checkers.certifier.promise import NotCertifiedError, Promise
from consam.exploration import final_proof
from consam.exploration.final_proof import DistinguishingPlan, Exact, Proposal
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.reference.errors import DisagreementError
from consam.reference.model import Domain, Problem, Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.timeouts import call_with_timeout

_UNPROVED = Certified(False, "no second proof was found in time")


@dataclass(frozen=True)
class Explored:
    """Holds the model that is to be written, and all that it was learned from."""

    model: Text
    declarations: Signature
    runs: Sequence[Trajectory]
    promise: Promise
    starts: Sequence[Problem]
    given: Domain | None
    """The user's model, if there is one."""


def certify_safety(explored: Explored, deadline: Deadline) -> Certified:
    """Prove that the model is safe. If it is refuted, `DisagreementError` is raised."""
    task = explored.model, explored.declarations, explored.runs, explored.promise
    return _in_a_worker(partial(certify_learned, *task, deadline), deadline)


def certify_exactness(explored: Explored, exact: Exact, deadline: Deadline) -> Certified:
    """Prove that a safe model is exact. If it is refuted, `DisagreementError` is raised."""
    visited = exact.theorems[0].states or None
    return _in_a_worker(partial(_prove_exact, explored, visited, deadline), deadline)


def _in_a_worker(work: Callable[[], Certified], deadline: Deadline) -> Certified:
    """Run the work in a process of its own, which is stopped at the deadline."""
    if deadline.passed:
        return OUT_OF_TIME
    certified, stopped = call_with_timeout(work, deadline, None)
    return Certified(False, stopped) if certified is None else certified


def _prove_exact(explored: Explored, visited: int | None, deadline: Deadline) -> Certified:
    """Prove exactness again, with the certifier's own account of which calls surely fail.

    `visited` is the number of reachable states, if the first proof enumerated them.
    """
    declarations = explored.declarations
    try:
        preconditions = optimistic_preconditions(
            declarations, explored.runs, explored.promise, deadline
        )
    except NotCertifiedError as error:
        return Certified(False, str(error))
    safe = Domain(declarations, read_domain(explored.model).actions).completed()
    optimistic = {
        name: replace(action, precondition=preconditions[name])
        for name, action in safe.actions.items()
    }
    proposal = Proposal(
        safe=safe,
        optimistic=Domain(declarations, optimistic),
        starts=explored.starts,
        visited=visited,
        given=explored.given,
        silent_failures=False,
    )

    determined = final_proof.nothing_undetermined(proposal, deadline)
    if determined is None:
        call = final_proof.undetermined_call(proposal, deadline)
        if call is not None:
            raise DisagreementError(
                f"the explorer calls the model exact, but the certifier finds {call} undetermined"
            )
        return _UNPROVED
    conclusion = final_proof.conclude(proposal, determined, deadline)
    if isinstance(conclusion, DistinguishingPlan):
        raise DisagreementError(
            "the explorer calls the given model exact, but it differs from ours"
        )
    return Certified(True) if isinstance(conclusion, Exact) else _UNPROVED
