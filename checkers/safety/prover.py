"""Decide Equation 1 with Z3, for every number of objects."""

from consam.checkers.safety.finite import smallest_counterexample
from consam.checkers.safety.query import encoder_for, safety_query
from consam.checkers.safety.signatures import check_comparable
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.checkers.smt.solver import Solver
from consam.reference.model import Domain
from consam.system.deadline import Deadline
from consam.system.progress import Progress, silent

MAX_BLIND_SIZE = 8
"""The largest universe searched when Z3 has not said that a counterexample exists."""


def prove_safe(
    learned: Domain, real: Domain, timeout: float = 60, progress: Progress = silent
) -> SafetyReport:
    check_comparable(learned, real)
    deadline, verdicts = Deadline(timeout), []
    for position, name in enumerate(progress(list(real.actions), "proving"), 1):
        share = deadline.share(1 if position == len(real.actions) else 0.5)
        verdicts.append(prove_action(learned, real, name, share))
    return SafetyReport(tuple(verdicts))


def prove_action(learned: Domain, real: Domain, name: str, deadline: Deadline) -> ActionVerdict:
    if name not in learned.actions:
        return ActionVerdict(name, "safe", missing=True)
    query = safety_query(encoder_for(learned, real), learned.actions[name], real.actions[name])
    solver, unbounded = Solver(query.declarations), deadline.share(0.5)
    solver.add(query.permitted)
    answers = (solver.satisfiable(unbounded, failure) for failure in query.failures)
    answer = next((answer for answer in answers if answer is not False), False)
    if answer is False:
        vacuous = solver.satisfiable(Deadline(min(deadline.left, 2))) is False
        return ActionVerdict(name, "safe", vacuous=vacuous)
    most = 64 if answer else MAX_BLIND_SIZE
    counterexample, cleared = smallest_counterexample(learned, real, name, deadline, most)
    if counterexample:
        return ActionVerdict(name, "unsafe", counterexample=counterexample)
    return ActionVerdict(name, "undecided", bound=cleared)
