"""`consam verify`."""

from typing import overload

from consam._api import inputs
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.verdicts import SafetyReport
from consam.checkers.verification import command
from consam.formats import sources
from consam.formats.text import Path, Source
from consam.system.deadline import Deadline


@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: None = None,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport: ...
@overload
def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> ProblemReport: ...
def verify(
    learned: Source,
    real: Source,
    *,
    problem: Source | None = None,
    given: Source | None = None,
    tolerance: float | str = 0,
    counterexample: Path | None = None,
    certificate: Path | None = None,
    timeout: float = 60,
    progress: bool = False,
) -> SafetyReport | ProblemReport:
    """Prove or refute that `learned` is safe for `real`: everywhere, or from one initial state.

    `given` is a file of invariants. `counterexample` is a folder, for a problem and a plan for
    each refuted action; and `certificate` one for the queries, as SMT-LIB. With `tolerance`, the
    comparisons in the real precondition, and the next values, may be off by so much in a step. That
    is listed as a condition.
    """
    deadline = Deadline(inputs.seconds(timeout))
    request = command.Request(
        learned=sources.source(learned),
        real=sources.source(real),
        problem=sources.optional(problem),
        given=sources.optional(given),
        tolerance=inputs.exact_tolerance(tolerance),
        counterexample=counterexample,
        certificate=certificate,
        progress=progress,
    )
    return command.verify(request, deadline)
