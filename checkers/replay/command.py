"""`consam audit --replay`: read a model, and hold it against its logs, one file at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from consam.checkers.replay.complete_states import CompleteStateJudge
from consam.checkers.replay.coverage import Coverage
from consam.checkers.replay.findings import Tally
from consam.checkers.replay.model import ReplayModel, quantifiers_in, without_functions
from consam.checkers.replay.partial_states import PartialStateJudge
from consam.checkers.replay.report import ReplayReport
from consam.formats.pddl_reader import read_files
from consam.formats.sexpr import COSTS
from consam.formats.text import Source
from consam.formats.training_data import TrainingData
from consam.reference.arithmetic import as_text
from consam.reference.model import Action, Domain, Effect, Update
from consam.reference.trajectories import Failure
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import TIME, run_with_timeout

_SECONDS_BETWEEN_ANSWERS = 0.2


@dataclass(frozen=True)
class Request:
    """Holds the arguments of `consam.audit` with `replay`, after their checks."""

    model: Source
    data: TrainingData
    tolerance: Fraction
    progress: bool


def replay(request: Request, deadline: Deadline) -> ReplayReport:
    """Replay the logs in a worker process, and return its last report."""
    work = partial(_replaying, request, deadline)
    report, stopped = run_with_timeout(work, deadline, ReplayReport())
    warn(report.warnings)
    return report if report.finished else replace(report, stopped=stopped or TIME)


def _replaying(request: Request, deadline: Deadline) -> Iterator[ReplayReport]:
    """Yield a report now and then, so that a caller who runs out of time keeps what was found."""
    model = _read_model(request)
    data = request.data
    quantifies = any(map(_quantifies, model.domain.actions.values()))
    # The states keep their values even for a Boolean model, so that the reader warns of them.
    signature = replace(model.domain.signature, numeric=True)
    corpus = data.corpus(signature, request.progress, exact_types=quantifies, foreign_actions=True)
    tally = Tally()
    coverage = Coverage(model.domain)
    objects_inferred = False

    def report(finished: bool) -> ReplayReport:
        return ReplayReport(
            steps=tally.steps,
            mismatched=dict(tally.mismatched),
            groups=tally.groups(),
            untested=coverage.untested(),
            finished=finished,
            assumptions=tuple(_assumptions(request, model, objects_inferred and quantifies)),
            warnings=data.warnings,
        )

    next_answer = Deadline(_SECONDS_BETWEEN_ANSWERS)
    for run in corpus:
        objects_inferred |= not run.objects_complete
        judge: PartialStateJudge | CompleteStateJudge
        if data.validation.partial:
            judge = PartialStateJudge(model, run, coverage, deadline)
        else:
            judge = CompleteStateJudge(model, run, coverage)
        for event in run.events():
            found = judge.failure(event) if isinstance(event, Failure) else judge.step(event)
            tally.add(event.call, event.location, found)
            if next_answer.passed or deadline.passed:
                yield report(finished=False)
                next_answer = Deadline(_SECONDS_BETWEEN_ANSWERS)
            if deadline.passed:
                return
    yield report(finished=True)


def _read_model(request: Request) -> ReplayModel:
    validation = request.data.validation
    domain = read_files([request.model]).domains[0].domain
    domain = without_functions(domain, validation.ignored)
    uncompared = {*validation.ignored, *_idle_costs(domain)}
    return ReplayModel(domain, request.tolerance, uncompared)


def _idle_costs(domain: Domain) -> set[str]:
    """Return the costs whose updates the reader has dropped, since nothing reads them."""
    used = {function for action in domain.actions.values() for function in action.functions()}
    return set(COSTS) - used


def _quantifies(action: Action) -> bool:
    """Tell whether the action's meaning depends on which objects there are, and on their types."""
    if quantifiers_in(*action.formulas()):
        return True
    changes: list[Effect | Update] = [*action.effects, *action.updates]
    return any(change.variables for change in changes)


def _assumptions(request: Request, model: ReplayModel, objects_in_doubt: bool) -> Iterator[str]:
    validation = request.data.validation
    if objects_in_doubt:
        yield "a log with no problem file has just the objects that it names"
    if validation.partial:
        yield "the values that the states leave out are any that fit the model"
    if validation.silent_failures:
        yield "a step that has no status, and is not seen to change anything, may have failed"
    if model.domain.signature.derived:
        yield "what the logs say of derived predicates does not matter, and was not compared"
    if model.tolerance:
        yield (
            "in each step, the comparisons of the precondition and the next values may be off by "
            f"{as_text(model.tolerance)}"
        )
    for name in validation.ignored:
        yield f"the values of {name} do not matter, and were not compared"
