"""Judge a learner's answers to one case, level by level."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from consam.checkers.audit.justified import audit_model
from consam.checkers.audit.steps import replay_steps
from consam.checkers.conformance.case import Case
from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.safety.prover import prove_safe
from consam.checkers.safety.signatures import check_comparable
from consam.checkers.safety.verdicts import ActionVerdict
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.reference.errors import InputError, unknown

LEVELS = ("readable", "reproduces", "safe", "justified", "permissive", "deterministic", "rejects")

Status = Literal["passed", "failed", "undecided", "skipped", "known failure", "stale"]


@dataclass(frozen=True)
class Result:
    case: str
    status: Status
    level: str | None = None
    """The first level that was not passed."""
    detail: str = ""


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

    def ask(self, case: Case, cancel: threading.Event | None = None) -> list[Answer]:
        """Run the learner; then again, with other hash seeds and file orders. This has no Z3."""
        rejection, runs = case.expect == "rejection", case.trajectories
        if not self.learner.supports(case.settings) or (rejection and not self.checks("rejects")):
            return []
        orders = [runs, runs[::-1], runs[1:] + runs[:1]] if self.checks("deterministic") else [runs]
        answers: list[Answer] = []
        for seed, order in enumerate(orders):
            answers.append(
                self.learner.learn(case.real.signature, order, case.settings, seed, cancel)
            )
            if not (answers[-1].rejected if rejection else answers[-1].model):
                break
        return answers

    def judge(self, case: Case, answers: Sequence[Answer]) -> Result:
        if not answers:
            supported = self.learner.supports(case.settings)
            why = (
                "above the chosen level" if supported else "the learner takes no disjunctive switch"
            )
            return Result(case.name, "skipped", None, why)
        if case.expect == "rejection":
            if answers[-1].rejected:
                return Result(case.name, "passed")
            detail = answers[-1].trouble or "it gave a model for data that break the assumptions"
            return Result(case.name, "failed", "rejects", detail)
        if fault := self._first_fault(case, answers[0]):
            return fault
        for seed, answer in enumerate(answers):
            if answer != answers[0] and (fault := self._first_fault(case, answer)):
                detail = f"with PYTHONHASHSEED={seed} and the files reordered, not {fault.level}: "
                return replace(fault, level="deterministic", detail=detail + fault.detail)
        return Result(case.name, "passed")

    def _first_fault(self, case: Case, answer: Answer) -> Result | None:
        if answer.model is None:
            return Result(case.name, "failed", "readable", answer.trouble)
        try:
            model = read_domain(Text(answer.model, "its output"))
            check_comparable(model, case.real)
        except InputError as error:
            return Result(case.name, "failed", "readable", str(error))
        model = replace(model, signature=case.real.signature)

        if self.checks("reproduces") and not (seen := replay_steps(model, case.trajectories)).exact:
            faults = [f"it forbids {step}" for step in seen.forbidden]
            faults += [f"it gets wrong {step}" for step in seen.wrong]
            return Result(case.name, "failed", "reproduces", faults[0])
        fault = None
        if self.checks("safe") and case.expect == "model":
            fault = _fault(case, "safe", prove_safe(model, case.real).actions, "learned", "real")
        if self.checks("justified") and not fault:
            actions = audit_model(model, case.trajectories, case.settings).actions
            fault = _fault(case, "justified", actions, "learned", "rival")
        if self.checks("permissive") and not fault:
            actions = prove_safe(case.reference, model.completed()).actions
            fault = _fault(case, "permissive", actions, "expected", "learned")
        return fault


def _fault(
    case: Case, level: str, actions: Sequence[ActionVerdict], one: str, other: str
) -> Result | None:
    for action in actions:
        if action.counterexample:
            lines = [
                f"{action.name} is not {level} here:",
                *action.counterexample.describe(other, one),
            ]
            return Result(case.name, "failed", level, "\n".join(lines))
    undecided = [str(action) for action in actions if action.verdict == "undecided"]
    return Result(case.name, "undecided", level, undecided[0]) if undecided else None
