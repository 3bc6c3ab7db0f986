"""Search growing finite universes for the smallest counterexample."""

from collections.abc import Sequence
from typing import Literal

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.numeric import numeric_counterexample
from consam.checkers.safety.query import safety_query
from consam.checkers.safety.trial import Trial
from consam.checkers.smt.solver import apply
from consam.reference.logic import Formula
from consam.system.deadline import Deadline


def smallest_counterexample(
    pair: Pair,
    action: str,
    deadline: Deadline,
    sizes: range,
    distinct: bool = False,
    known: Sequence[Formula] = (),
) -> tuple[Counterexample | None, int | None]:
    """One with the fewest objects, then the fewest true atoms; and the largest size cleared.

    Sizes do not count the constants. With `distinct`, no two arguments are one object.
    """
    cleared = None
    for size in sizes:
        query = safety_query(pair, action, size, known)
        trial = Trial(pair, action, query, [apply("distinct", query.arguments)] if distinct else [])
        search = numeric_counterexample if query.encoder.functions else _with_fewest_atoms
        found = search(trial, deadline)
        if found is not False:
            return found, cleared
        cleared = size
    return None, cleared


def _with_fewest_atoms(trial: Trial, deadline: Deadline) -> Counterexample | Literal[False] | None:
    """False if there is none of this size, and None if Z3 gave up."""
    solver = trial.solver
    if not (answer := solver.satisfiable(deadline)):
        return None if answer is None else False
    trial.name_the_unknowns()
    if not solver.satisfiable(deadline):
        return None
    best, fewest = trial.read(), 0
    while fewest < len(best.state):  # bisect on the number of true atoms
        limit = min((fewest + len(best.state)) // 2, 2 * fewest + 4)
        with solver.assuming(solver.at_most(trial.atom_flags, limit)):
            if solver.satisfiable(deadline.half()):
                best = trial.read()
            else:
                fewest = limit + 1
    if (confirmed := trial.replay(best)) is None:
        raise RuntimeError(f"Z3 and the simulator disagree on {trial.action}; please report this")
    return confirmed
