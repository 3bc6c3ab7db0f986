"""`consam explore`: read the inputs, act in the simulator, and learn a model from all the steps.

This module opens the user's files, starts and stops the simulator, and writes the output. The
choice of steps, the learning and the proofs run in workers, so that a deadline can stop them.
"""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from consam.checkers.certificates.learned_models import (
    Certified,
    promise_of,
)
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.pairing.usage import MismatchError
from consam.checkers.safety.compatibility import require_compatible
from consam.exploration import record
from consam.exploration.certifying import Explored, certify_exactness, certify_safety
from consam.exploration.determinism_checks import DeterminismChecks
from consam.exploration.explorer import Progress, exploring
from consam.exploration.logbook import Difference, Logbook, OutOfStepsError, RefutedError
from consam.exploration.report import ActionProgress, Exploration
from consam.exploration.simulators import SilenceError, SimulatorError, opened
from consam.exploration.suggest_repair import suggested_edits
from consam.exploration.unified_planning import UnifiedPlanning
from consam.formats import sources
from consam.formats.output import check_folders, check_output, write_file
from consam.formats.pddl_reader import read_domain, read_problem, read_signature
from consam.formats.pddl_writer import format_model
from consam.formats.text import Path, Source, Text, load
from consam.formats.training_data import ignored_fluents, trusted_declarations
from consam.formats.trajectories.validation import Validation
from consam.learning.diagnosis.advice import check_settings, learn_or_explain
from consam.learning.settings import Settings
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import DisagreementError, InputError
from consam.reference.model import Domain, Problem, Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.processes import split_command
from consam.system.progress import step_counter
from consam.system.timeouts import TIME, call_with_timeout, run_with_timeout
from consam.system.wording import counted

_LEAST_FOR_A_SECOND_PROOF = 10.0
"""The seconds that the certifier may take over an exact model, however quick exploring was."""
_FOR_ACTING = 0.9
"""The share of the time in which steps are taken. The rest is for building the model."""


@dataclass(frozen=True)
class Request:
    """Holds the arguments of `consam.explore`, after their checks."""

    domain: Source
    problems: Sequence[Source]
    simulator: object
    settings: Settings
    ignored: Sequence[str]
    model: Source | None
    steps: int | None
    record: Path | None
    output: Path | None
    progress: bool


@dataclass(frozen=True)
class _Inputs:
    """Holds what the request's files say."""

    declarations: Text
    signature: Signature
    problem_texts: Sequence[Text]
    problems: Sequence[Problem]
    model_text: Text | None
    model: Domain | None
    earlier: Sequence[Trajectory]
    files: Sequence[Path]
    """The files that the output must not replace."""


@dataclass(frozen=True)
class _Ending:
    """Says how the dealings with the simulator ended."""

    progress: Progress
    stopped: str = ""
    """Why there is neither a proof nor a refutation."""
    difference: Difference | None = None
    crash: SimulatorError | None = None


@dataclass(frozen=True)
class _Model:
    """Holds the text of the safe model."""

    text: str
    has_actions: bool


def explore(request: Request, deadline: Deadline) -> Exploration:
    """Explore until the model is exact, the user's model is refuted, or a limit is reached."""
    seconds_allowed = deadline.left
    inputs = _read(request)
    _check_outputs(request, inputs)
    assumptions = (*request.settings.assumptions(), *_ignored(inputs.signature, request.ignored))

    with _logbook(request, inputs, deadline) as log, _naming_the_steps(log):
        checks = DeterminismChecks(log, inputs.earlier)
        ending = _act(log, checks, request.settings, deadline.share(_FOR_ACTING))
        reported = [*inputs.earlier, *log.trajectories]
        runs = [log.for_learning(run) for run in reported]
        build = partial(_build, inputs.signature, runs, request.settings, assumptions)
        empty = _Model(format_model(Domain(inputs.signature, {}), assumptions), has_actions=False)
        built, why_not = _built_in_time(build, empty, ending, checks, deadline)
        if why_not:
            ending = _without_a_model(ending, why_not, log)
        text = built.text
        explored = Explored(
            model=Text(text),
            declarations=inputs.signature,
            runs=runs,
            promise=promise_of(request.settings),
            starts=_starts(inputs.problems, log),
            given=inputs.model,
        )
        seconds_used = seconds_allowed - deadline.left
        certification, exactness = _certify(explored, ending, deadline, seconds_used)
        is_worth_writing = not why_not and (built.has_actions or ending.crash is None)
        if request.output is not None and is_worth_writing:
            write_file(request.output, text, inputs.files)
            if ending.crash is not None:
                ending.crash.cause += f"\nThe safe model so far is in {os.fspath(request.output)}."
        if ending.crash is not None:
            raise ending.crash

    exact = ending.progress.exact
    return Exploration(
        content=text,
        name="<explored model>",
        actions=tuple(_action_summaries(inputs.signature, reported, ending.progress)),
        steps=log.steps,
        failed=log.failed,
        resets=log.resets,
        theorems=() if exact is None else exact.theorems,
        stopped=ending.stopped,
        difference=ending.difference,
        edits=_edits(inputs, ending.difference, runs, request.settings, deadline),
        assumptions=(*assumptions, trusted_declarations(inputs.declarations.name)),
        audited=inputs.model is not None,
        recorded=record.count_events(inputs.earlier),
        rechecked=len(checks.confirmed),
        silent_failures=request.settings.silent_failures,
        certification=certification,
        exactness=exactness,
        is_built=not why_not,
    )


def _read(request: Request) -> _Inputs:
    """Read the declarations, the problems, the user's model and the record."""
    declarations = load(request.domain)
    problem_texts = [load(problem) for problem in request.problems]
    signature = read_signature(declarations)
    check_settings(request.settings, signature)
    validation = Validation(request.ignored)
    validation.declarations(signature, declarations.name)
    warn(validation.notes())

    problems = [replace(read_problem(text, declarations), name=text.name) for text in problem_texts]
    model_text = sources.loaded(request.model)
    model = None if model_text is None else _read_model(model_text, signature)
    earlier = record.read_record(request.record, signature, request.settings, request.ignored)
    warn(earlier.warnings)

    files = [*sources.paths(request.domain, request.model, *request.problems), *earlier.files]
    if isinstance(request.simulator, str):
        files += split_command(request.simulator)
    return _Inputs(
        declarations=declarations,
        signature=signature,
        problem_texts=problem_texts,
        problems=problems,
        model_text=model_text,
        model=model,
        earlier=earlier.runs,
        files=files,
    )


def _read_model(text: Text, signature: Signature) -> Domain:
    """Return the user's model over the system's declarations, which must not change its meaning."""
    model = read_domain(text)
    try:
        require_compatible(model, Domain(signature, {}).completed())
        if model.signature.constants != signature.constants:
            raise MismatchError("the two declare different constants")
        for name, action in model.actions.items():
            for own, declared in zip(action.parameters, signature.actions[name], strict=True):
                if not signature.fits(own.type, declared.type):
                    raise MismatchError(f"the parameter {own} of {name} is wider than {declared}")
    except MismatchError as error:
        cause = f"does not fit the declarations of the domain: {error}"
        raise InputError(cause, text.name) from None
    return Domain(signature, model.actions)


def _check_outputs(request: Request, inputs: _Inputs) -> None:
    """Refuse an output that cannot be written, or that would replace an input or the record."""
    if request.output is not None:
        check_output(request.output, inputs.files)
    if request.output is not None and request.record is not None:
        record.require_apart(request.output, request.record)
    check_folders(request.record)


def _ignored(signature: Signature, names: Sequence[str]) -> list[str]:
    """Return the assumption that each ignored name stands for."""
    assumptions = []
    for name in names:
        if name in signature.functions or name in signature.derived:
            assumptions += ignored_fluents(signature, [name])
        else:
            assumptions.append(f"nothing depends on the simulator's {name}, which was ignored")
    return assumptions


@contextmanager
def _logbook(request: Request, inputs: _Inputs, deadline: Deadline) -> Iterator[Logbook]:
    """Start the simulator, give the logbook of all dealings with it, and stop it afterwards."""
    with (
        _as_files(request.problems, inputs.problem_texts) as paths,
        opened(request.simulator, paths, deadline) as simulator,
        step_counter(request.progress) as on_step,
    ):
        if isinstance(simulator, UnifiedPlanning):
            warn(simulator.check_hidden_state(inputs.signature, request.ignored))
        yield Logbook(
            simulator=simulator,
            signature=inputs.signature,
            problems=inputs.problems,
            paths=paths,
            model=inputs.model,
            silent_failures=request.settings.silent_failures,
            ignored=request.ignored,
            most_steps=request.steps,
            folder=None if request.record is None else os.fspath(request.record),
            on_step=on_step,
        )


@contextmanager
def _as_files(problems: Sequence[Source], texts: Sequence[Text]) -> Iterator[list[str]]:
    """Give a path for each problem. One that is in no plain file is written to a temporary one."""
    with tempfile.TemporaryDirectory(prefix="consam-") as folder:
        paths = []
        for number, (problem, text) in enumerate(zip(problems, texts, strict=True), 1):
            if isinstance(problem, str) and os.path.isfile(problem):
                path = problem
            else:
                path = os.path.join(folder, f"problem-{number}.pddl")
                write_file(path, text.content)
            paths.append(os.path.abspath(path))
        yield paths


@contextmanager
def _naming_the_steps(log: Logbook) -> Iterator[None]:
    """Keep the steps so far if anything ends the run early, and tell the user where they are."""
    try:
        yield
    except BaseException as error:
        folder = log.saved()
        if folder is None:
            raise
        sentence = f"The steps so far are in {folder}; to go on from them, give that to --record."
        if isinstance(error, InputError):
            error.cause += f"\n{sentence}"
        elif isinstance(error, AssumptionError):
            error.args = (f"{error}\n{sentence}",)
        else:
            warn([sentence])
        raise


def _act(
    log: Logbook, checks: DeterminismChecks, settings: Settings, deadline: Deadline
) -> _Ending:
    """Check the record, and let the explorer choose steps until something ends that."""
    latest = Progress()

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    earlier = [log.for_learning(run) for run in checks.earlier]
    work = partial(exploring, log.signature, settings, log.problems, earlier, log.model, deadline)
    try:
        checks.repeat_the_record()
        _, stopped = run_with_timeout(work, deadline, None, oblige=log.oblige, note=note)
        if latest.exact is None:
            return _Ending(latest, stopped or (TIME if deadline.passed else "no proof was found"))
        checks.repeat_actions_that_never_succeeded()
        return _Ending(latest)
    except OutOfStepsError:
        ending = _Ending(latest, f"the limit of {counted(log.steps, 'step')} was reached")
    except SilenceError:
        ending = _Ending(latest, f"{TIME}, with no answer from the simulator to {log.request}")
    except RefutedError as refuted:
        ending = _Ending(latest, difference=refuted.difference)
    except SimulatorError as error:
        ending = _Ending(latest, crash=error)
    # A proof counts only once the checks that follow it have passed.
    return replace(ending, progress=replace(latest, exact=None))


def _build(
    signature: Signature, runs: Sequence[Trajectory], settings: Settings, assumptions: Sequence[str]
) -> _Model:
    """Return the safe model of all the steps, with its comments. This runs in a worker."""
    learned = learn_or_explain(signature, runs, settings).explained
    return _Model(format_model(learned, assumptions), bool(learned.actions))


def _built_in_time(
    build: Callable[[], _Model],
    empty: _Model,
    ending: _Ending,
    checks: DeterminismChecks,
    deadline: Deadline,
) -> tuple[_Model, str]:
    """Return the safe model; or the empty one, with the reason why the building was stopped."""
    try:
        model, stopped = call_with_timeout(build, Deadline(deadline.left), empty)
    except AssumptionError as error:
        if ending.difference is not None:  # The step refutes the model, whatever the promise.
            return empty, ""
        if ending.crash is None:
            checks.repeat_steps_at(error.places)
        raise
    if model is empty:
        return empty, stopped
    if ending.progress.conflict:
        raise DisagreementError("the explorer and the learner disagree on whether the steps fit")
    return model, ""


def _without_a_model(ending: _Ending, why_not: str, log: Logbook) -> _Ending:
    """Keep the steps, and say where they are. With no model, nothing can be called exact."""
    stopped = f"{why_not} while the model was being built"
    folder = log.saved()
    if folder is not None:
        stopped += f". The steps are in {folder}; give that to `consam learn`, or to --record"
    return replace(ending, progress=replace(ending.progress, exact=None), stopped=stopped)


def _certify(
    explored: Explored, ending: _Ending, deadline: Deadline, seconds_used: float
) -> tuple[Certified, Certified | None]:
    """Certify that the model is safe, and exact if it is said to be, in the time that is left."""
    # If the user's model is refuted, the guess at a repair needs some of the time too.
    safety = certify_safety(explored, deadline if ending.difference is None else deadline.half())
    exact = ending.progress.exact
    if exact is None:
        return safety, None
    if not safety.is_certified:
        return safety, Certified(False, "the model is not certified")
    # The first proof was found within the time used, so a second one should take no longer.
    proved_by = deadline.at_most(max(2 * seconds_used, _LEAST_FOR_A_SECOND_PROOF))
    return safety, certify_exactness(explored, exact, proved_by)


def _starts(problems: Sequence[Problem], log: Logbook) -> list[Problem]:
    """Return each problem with the state that the simulator started it in."""
    reported = {episode.problem: episode.start.init for episode in log.episodes}
    return [
        replace(problem, init=reported.get(i, problem.init)) for i, problem in enumerate(problems)
    ]


def _action_summaries(
    signature: Signature, runs: Sequence[Trajectory], progress: Progress
) -> Iterator[ActionProgress]:
    """Yield the counts of steps and of undetermined calls, for each declared action."""
    steps = [step for run in runs for step in run.steps]
    succeeded = Counter(step.call.action for step in steps if not step.in_doubt)
    in_doubt = Counter(step.call.action for step in steps if step.in_doubt)
    failed = Counter(failure.call.action for run in runs for failure in run.failures)
    for name in signature.actions:
        undetermined, example = progress.undetermined.get(name, (0, None))
        yield ActionProgress(
            name=name,
            succeeded=succeeded[name],
            failed=failed[name],
            open=undetermined,
            example=None if example is None else str(example),
            in_doubt=in_doubt[name],
        )


def _edits(
    inputs: _Inputs,
    difference: Difference | None,
    runs: Sequence[Trajectory],
    settings: Settings,
    deadline: Deadline,
) -> tuple[Edit, ...]:
    """Return a guess at how to mend a refuted model, if one is found in time."""
    if inputs.model_text is None or inputs.model is None or difference is None:
        return ()
    guess = partial(
        suggested_edits, inputs.model_text, inputs.model, difference, runs, settings, deadline
    )
    try:
        edits, _ = call_with_timeout(guess, deadline, ())
    except AssumptionError:
        return ()
    return edits
