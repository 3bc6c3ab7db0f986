"""Decide Equation 1 with Z3, for every number of objects."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from consam.checkers.safety.finite import smallest_counterexample
from consam.checkers.safety.pair import DERIVED, Pair
from consam.checkers.safety.query import safety_query
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.checkers.smt.solver import Solver
from consam.reference.logic import Formula
from consam.reference.model import Domain
from consam.system.bounded import bounded
from consam.system.deadline import Deadline
from consam.system.progress import Progress, silent

MAX_BLIND_SIZE = 8
"""The largest universe searched when Z3 has not said that a counterexample exists."""
MAX_SIZE = 64


def prove_safe(
    learned: Domain, real: Domain, timeout: float = 60, given: Sequence[Formula] = ()
) -> SafetyReport:
    return deque(proving(Pair.of(learned, real, given), Deadline(timeout)), 1).pop()


def prove_within(pair: Pair, timeout: float) -> SafetyReport:
    """As `prove_safe`, but back in time whatever Z3 does."""
    deadline, nothing = Deadline(timeout), SafetyReport((), stopped="the work was stopped")
    return bounded(lambda: proving(pair, deadline), deadline, nothing)[0]


def proving(pair: Pair, deadline: Deadline, progress: Progress = silent) -> Iterator[SafetyReport]:
    """The report so far, again and again. An action that was not reached is undecided."""
    verdicts = {name: ActionVerdict(name, "undecided") for name in pair.real.actions}
    verdicts |= {
        n: ActionVerdict(n, "safe", missing=True) for n in verdicts if n not in pair.learned.actions
    }
    names = [name for name in verdicts if name in pair.learned.actions]
    yield SafetyReport.of(verdicts.values(), len(pair.given))
    for position, name in enumerate(progress(names, "proving"), 1):
        share = deadline.share(1 if position == len(names) else 0.5)
        for verdict in _verdicts(pair, name, share):
            verdicts[name] = verdict
            yield SafetyReport.of(verdicts.values(), len(pair.given))


def prove_action(pair: Pair, name: str, deadline: Deadline) -> ActionVerdict:
    return deque(_verdicts(pair, name, deadline), 1).pop()


def can_fail(
    pair: Pair, name: str, deadline: Deadline, known: Sequence[Formula] = ()
) -> bool | None:
    """False is a proof that the action is safe. True is no witness yet, and None is no answer."""
    query = safety_query(pair, name, known=known)
    solver = Solver(query.declarations)
    solver.add(query.permitted)
    answers = (solver.satisfiable(deadline, failure) for failure in query.failures)
    return next((answer for answer in answers if answer is not False), False)


def _verdicts(pair: Pair, name: str, deadline: Deadline) -> Iterator[ActionVerdict]:
    """The verdict, and then perhaps the same one, better told."""
    answer = can_fail(pair, name, deadline.share(0.5))
    if answer is False:
        yield (verdict := ActionVerdict(name, "safe"))
        if not name.startswith(DERIVED):
            query = safety_query(pair, name)
            possible = Solver(query.declarations).satisfiable(
                Deadline(min(deadline.left, 2)), query.permitted
            )
            yield replace(verdict, vacuous=possible is False)
        return
    sizes = range((MAX_SIZE if answer else MAX_BLIND_SIZE) + 1)
    found, cleared = smallest_counterexample(pair, name, deadline, sizes)
    if not found:
        yield ActionVerdict(name, "undecided", bound=cleared)
        return
    yield ActionVerdict(name, "unsafe", counterexample=found)
    # A plain fault looks like a quirk when it is shown on a repeated argument.
    if repeats := len(found.call.args) - len(set(found.call.args)):
        size = len(found.objects) - len(pair.signature.constants)
        sizes, brief = range(size, size + repeats + 2), Deadline(min(deadline.left / 2, 5))
        if plainer := smallest_counterexample(pair, name, brief, sizes, distinct=True)[0]:
            yield ActionVerdict(name, "unsafe", counterexample=plainer)
