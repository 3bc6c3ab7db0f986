"""Warn of numeric actions that planners apply where PDDL 2.1, and so consam, does not."""

from collections.abc import Iterator, Sequence

from consam.checkers.kernel.lenient_planners import leniencies, lenient_pairs
from consam.checkers.kernel.obligations import ActionSafe
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prover import check_violation
from consam.checkers.safety.smallest_counterexample import smallest_counterexample
from consam.checkers.smt.solver import Answer
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading
from consam.reference.logic import Formula
from consam.system.deadline import Deadline

_SIZES = range(7)
_SECONDS_FOR_AN_ACTION = 5


def read_otherwise_by_planners(
    reading: DomainReading, given: Sequence[Formula], deadline: Deadline
) -> Iterator[Diagnostic]:
    """Yield a warning for each action of which the simulator confirms such a step."""
    domain = reading.domain
    as_planners_read = lenient_pairs(Pair(domain, domain))
    if not as_planners_read:
        return
    pair = Pair(as_planners_read[0].learned, domain)
    for name, action in domain.actions.items():
        obligation, brief = ActionSafe(name), deadline.at_most(_SECONDS_FOR_AN_ACTION)
        if not leniencies(action):
            continue
        if check_violation(pair, obligation, brief.half(), given) is Answer.UNSAT:
            continue
        found = smallest_counterexample(pair, obligation, _SIZES, brief, given).counterexample
        if found is not None:
            section = reading.declared.actions[name].section
            cause = (
                f"some planners apply {found.call} where {found.because}, though PDDL 2.1 and "
                "consam do not; rule that out in the precondition, or in each problem"
            )
            yield Diagnostic(reading.faults.file, section.line, section.column, cause)
