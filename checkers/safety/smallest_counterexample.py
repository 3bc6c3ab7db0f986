"""Search growing finite universes for the smallest counterexample."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from consam.checkers.kernel.obligations import Obligation
from consam.checkers.kernel.queries import violation_query
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.bounded_query import BoundedQuery, ModelReader
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.numeric_counterexample import numeric_counterexample
from consam.checkers.smt.finite import FiniteEncoder
from consam.checkers.smt.search_solver import at_most
from consam.checkers.smt.solver import Answer, apply
from consam.reference.errors import DisagreementError, HugeNumberError
from consam.reference.logic import Formula
from consam.system.deadline import Deadline


class SearchResult(NamedTuple):
    """Holds the counterexample that a search found, or says how far it got without one."""

    counterexample: Counterexample | None
    cleared: int | None
    """The largest number of objects, constants aside, that was shown to have no counterexample."""
    is_irrational: bool = False
    """The search ended at values that violate the obligation, but only as irrational numbers."""
    past_a_limit: str = ""
    """Why the values at which the search ended cannot be simulated, if they cannot."""


def smallest_counterexample(
    pair: Pair,
    obligation: Obligation,
    sizes: range,
    deadline: Deadline,
    assumptions: Sequence[Formula] = (),
    distinct_arguments: bool = False,
) -> SearchResult:
    """Find a counterexample with the fewest objects, and among those the fewest true atoms."""
    cleared = None
    for size in sizes:
        query = violation_query(_with_size(pair, size), obligation, [*pair.given, *assumptions])
        preferences = (apply("distinct", query.arguments),) if distinct_arguments else ()
        bounded = BoundedQuery(pair, obligation, query, preferences)
        search = numeric_counterexample if query.encoder.functions else _with_fewest_atoms
        try:
            answer, found = search(bounded, deadline)
        except HugeNumberError as error:
            return SearchResult(None, cleared, past_a_limit=error.cause)
        if answer is not Answer.UNSAT:
            return SearchResult(found, cleared, answer is Answer.SAT and found is None)
        cleared = size
    return SearchResult(None, cleared)


def _with_fewest_atoms(
    bounded: BoundedQuery, deadline: Deadline
) -> tuple[Answer, Counterexample | None]:
    solver = bounded.solver()
    answer = solver.check(deadline)
    if answer is not Answer.SAT:
        return answer, None
    reader = ModelReader(bounded.query.encoder, solver, bounded.query.arguments)
    if solver.check(deadline) is not Answer.SAT:
        return Answer.UNKNOWN, None

    best, fewest = reader.read(), 0
    while fewest < len(best.state):  # bisect on the number of true atoms
        limit = min((fewest + len(best.state)) // 2, 2 * fewest + 4)
        with solver.assuming(at_most(reader.is_true, limit)):
            if solver.check(deadline.half()) is Answer.SAT:
                best = reader.read()
            else:
                fewest = limit + 1

    confirmed = bounded.replay(best)
    if confirmed is None:
        raise DisagreementError(f"Z3 and the simulator disagree on {bounded.obligation.name}")
    return Answer.SAT, confirmed


def _with_size(pair: Pair, size: int) -> Pair:
    """Return a copy of the pair whose queries have just that many objects besides the constants."""
    sized = copy(pair)
    vars(sized)["encoder"] = FiniteEncoder(pair.encoder, size)  # This fills the cached property.
    return sized
