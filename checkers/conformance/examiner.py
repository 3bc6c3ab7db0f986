"""Run a learner on one case, as often as the levels need, and judge its answers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.conformance.levels import (
    LEVELS,
    Fault,
    difference_between,
    first_fault,
    is_before,
)
from consam.checkers.conformance.variants import without_offending_steps
from consam.reference.errors import InputError
from consam.reference.trajectories import AnyTrajectory
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout
from consam.system.wording import unknown

Status = Literal["passed", "failed", "undecided", "skipped", "known failure", "stale"]
_JUDGING_SECONDS = 120


class LearnerRun(NamedTuple):
    """Holds one run of the learner on a case."""

    trajectories: tuple[AnyTrajectory, ...]
    seed: int
    answer: Answer
    is_control: bool = False
    """Its data are those of a rejection case, less the offending steps."""


@dataclass(frozen=True)
class Result:
    """Says how the learner did on one case."""

    case: str
    status: Status
    level: str | None = None
    """The first level that was not passed."""
    detail: str = ""
    run: LearnerRun | None = field(default=None, compare=False, repr=False)
    """The run that went wrong."""
    files: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """The files of the counterexample, and perhaps a rival."""


@dataclass(frozen=True)
class Examiner:
    """Runs a learner on a case, and checks its model at each level in turn."""

    learner: Learner
    level: str = LEVELS[-1]
    """The last level to check."""

    def __post_init__(self) -> None:
        if self.level not in LEVELS:
            raise InputError(unknown("level", self.level, LEVELS))

    def checks(self, level: str) -> bool:
        return not is_before(self.level, level)

    def examine(self, case: Case) -> Result:
        return self.judge(case, self.ask(case))

    def skips(self, case: Case) -> str:
        if case.expect == "rejection" and not self.checks("rejects"):
            return "above the chosen level"
        return self.learner.lacks(case.settings)

    def ask(self, case: Case) -> list[LearnerRun]:
        """Run the learner; then again, with other hash seeds and file orders. This has no Z3."""

        def run_on(order: tuple[AnyTrajectory, ...], seed: int) -> LearnerRun:
            return LearnerRun(
                order,
                seed,
                self.learner.learn(case.real.signature, order, case.settings, seed),
            )

        if self.skips(case):
            return []
        rejection = case.expect == "rejection"
        files = case.trajectories
        orders = [files]
        if self.checks("deterministic"):
            orders += [files[::-1], files[1:] + files[:1]]
        runs: list[LearnerRun] = []
        for seed, order in enumerate(orders):
            runs.append(run_on(order, seed))
            answer = runs[-1].answer
            as_expected = answer.rejected if rejection else answer.model
            if not as_expected:
                return runs
        # A learner that always crashes seems to reject. So it must also accept what it should.
        if rejection:
            runs.append(run_on(without_offending_steps(case), 0)._replace(is_control=True))
        return runs

    def judge(self, case: Case, runs: Sequence[LearnerRun]) -> Result:
        if not runs:
            return Result(case.name, "skipped", None, self.skips(case))
        deadline = Deadline(_JUDGING_SECONDS)
        case = replace(case, tells_universal=self.learner.takes("universal"))
        found, stopped = run_with_timeout(
            partial(_faults, case, runs, self.level, deadline), deadline, None
        )
        if found is None and stopped:
            return Result(case.name, "undecided", "safe", stopped)
        if found is None:
            return Result(case.name, "passed")
        fault, position = found
        return Result(
            case.name,
            "failed" if fault.decided else "undecided",
            fault.level,
            fault.detail,
            runs[position],
            fault.files,
        )


def _faults(
    case: Case, runs: Sequence[LearnerRun], level: str, deadline: Deadline
) -> Iterator[tuple[Fault, int]]:
    """Yield the first fault, if there is one, with the position of the run that has it."""
    if case.expect == "rejection":
        if why := _not_rejected(case, runs[-1], deadline):
            yield Fault("rejects", why), -1
        return
    first = runs[0].answer
    fault = first_fault(case, first, level, deadline)
    if fault is not None:
        yield fault, 0
        return
    for position, run in enumerate(runs[1:], 1):
        fault = _not_repeated(case, first, run, level, deadline)
        if fault is not None:
            yield fault, position
            return


def _not_repeated(
    case: Case, first: Answer, again: LearnerRun, level: str, deadline: Deadline
) -> Fault | None:
    """Return a fault if a later run fails a level, or gives a model with another meaning."""
    later = again.answer
    if later.model == first.model:
        return None
    circumstances = f"with PYTHONHASHSEED={again.seed} and the files reordered"
    fault = first_fault(case, later, level, deadline)
    if fault is not None:
        detail = f"{circumstances}, not {fault.level}: {fault.detail}"
        return fault._replace(level="deterministic", detail=detail)
    assert first.model is not None
    assert later.model is not None
    fault = difference_between(case, first.model, later.model, deadline)
    return fault and fault._replace(detail=f"{circumstances}: {fault.detail}")


def _not_rejected(case: Case, last: LearnerRun, deadline: Deadline) -> str:
    if not last.is_control:
        return last.answer.trouble or "it gave a model for data that break the assumptions"
    if fault := first_fault(case, last.answer, "readable", deadline):
        why = "a crash is no rejection, and it gives no model without the offending steps either"
        return f"{why}: {fault.detail}"
    return ""
