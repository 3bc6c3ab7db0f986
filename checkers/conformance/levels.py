"""Judge a learner's answers to one case, level by level."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.faults import LEVELS, Fault, first_fault
from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.conformance.variants import without_offending_steps
from consam.reference.errors import InputError, unknown
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout

Status = Literal["passed", "failed", "undecided", "skipped", "known failure", "stale"]
_JUDGING_SECONDS = 120


class Trial(NamedTuple):
    """One run of the learner."""

    trajectories: tuple[Trajectory, ...]
    seed: int
    answer: Answer
    is_control: bool = False
    """Its data are those of a rejection case, less the offending steps."""


@dataclass(frozen=True)
class Result:
    case: str
    status: Status
    level: str | None = None
    """The first level that was not passed."""
    detail: str = ""
    trial: Trial | None = field(default=None, compare=False, repr=False)
    """The run that went wrong."""
    files: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """The witness, and perhaps a rival."""


@dataclass(frozen=True)
class Examiner:
    learner: Learner
    level: str = LEVELS[-1]
    """The last level to check."""

    def __post_init__(self) -> None:
        if self.level not in LEVELS:
            raise InputError(unknown("level", self.level, LEVELS))

    def checks(self, level: str) -> bool:
        return LEVELS.index(level) <= LEVELS.index(self.level)

    def examine(self, case: Case) -> Result:
        return self.judge(case, self.ask(case))

    def skips(self, case: Case) -> str:
        if case.expect == "rejection" and not self.checks("rejects"):
            return "above the chosen level"
        return self.learner.lacks(case.settings)

    def ask(self, case: Case) -> list[Trial]:
        """Run the learner; then again, with other hash seeds and file orders. This has no Z3."""

        def trial(runs: tuple[Trajectory, ...], seed: int) -> Trial:
            return Trial(
                runs,
                seed,
                self.learner.learn(case.real.signature, runs, case.settings, seed),
            )

        if self.skips(case):
            return []
        rejection, runs = case.expect == "rejection", case.trajectories
        orders = [runs, runs[::-1], runs[1:] + runs[:1]] if self.checks("deterministic") else [runs]
        trials: list[Trial] = []
        for seed, order in enumerate(orders):
            trials.append(trial(order, seed))
            if not (trials[-1].answer.rejected if rejection else trials[-1].answer.model):
                return trials
        # A learner that always crashes seems to reject. So it must also accept what it should.
        if rejection:
            trials.append(trial(without_offending_steps(case), 0)._replace(is_control=True))
        return trials

    def judge(self, case: Case, trials: Sequence[Trial]) -> Result:
        if not trials:
            return Result(case.name, "skipped", None, self.skips(case))
        deadline = Deadline(_JUDGING_SECONDS)
        case = replace(case, tells_universal=self.learner.takes("universal"))
        found, stopped = run_with_timeout(
            partial(_faults, case, trials, self.level, deadline), deadline, None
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
            trials[position],
            fault.files,
        )


def _faults(
    case: Case, trials: Sequence[Trial], level: str, deadline: Deadline
) -> Iterator[tuple[Fault, int]]:
    """The first, if there is one, with the position of its trial."""
    if case.expect == "rejection":
        if why := _not_rejected(case, trials[-1], deadline):
            yield Fault("rejects", why), -1
        return
    for i, (_, seed, answer, _) in enumerate(trials):
        is_new = i == 0 or answer.model != trials[0].answer.model
        if is_new and (fault := first_fault(case, answer, level, deadline)):
            if i > 0:
                again = f"with PYTHONHASHSEED={seed} and the files reordered, not {fault.level}"
                fault = fault._replace(level="deterministic", detail=f"{again}: {fault.detail}")
            yield fault, i
            return


def _not_rejected(case: Case, last: Trial, deadline: Deadline) -> str:
    if not last.is_control:
        return last.answer.trouble or "it gave a model for data that break the assumptions"
    if fault := first_fault(case, last.answer, "readable", deadline):
        why = "a crash is no rejection, and it gives no model without the offending steps either"
        return f"{why}: {fault.detail}"
    return ""
