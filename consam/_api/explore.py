"""`consam explore`."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from consam._api import inputs
from consam._api.inputs import Listing
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.pairing.alike import MismatchError, require_alike
from consam.exploration.determinism_checks import Rechecks
from consam.exploration.explorer import Progress, exploring
from consam.exploration.logbook import (
    Difference,
    Logbook,
    OutOfStepsError,
    RefutedError,
)
from consam.exploration.report import ActionProgress, Exploration
from consam.exploration.simulators import SilenceError, SimulatorError, opened
from consam.exploration.suggest_repair import suggested_edits
from consam.formats.output import check_folders, check_output, write_file
from consam.formats.pddl_reader import read_domain, read_problem, read_signature
from consam.formats.pddl_writer import format_model
from consam.formats.text import Path, Source, Text, load
from consam.formats.trajectories.validation import Validation
from consam.learning.diagnosis.advice import check_settings, learn_or_explain
from consam.learning.settings import Settings
from consam.reference.errors import AssumptionError, DisagreementError, InputError, counted
from consam.reference.model import Domain, Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.processes import split_command
from consam.system.progress import step_counter
from consam.system.timeouts import TIME, call_with_timeout, run_with_timeout


def explore(
    domain: Source,
    problems: Source | Iterable[Source],
    simulator: object,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int = 1,
    uniform: bool = False,
    silent_failures: bool = False,
    ignore_fluents: inputs.Names = (),
    model: Source | None = None,
    steps: int | None = None,
    timeout: float = 300,
    record: Path | None = None,
    output: Path | None = None,
    progress: bool = False,
) -> Exploration:
    """Act in a simulator until its model is exact, or until it refutes `model`. Steps may fail.

    `simulator` is a command, an object with `reset(path)` and `step(call)`, or unified-planning's
    `SequentialSimulator`. `record` is a folder of trajectories, to add to and to go on from.
    Raises `AssumptionError` if the simulator breaks the promise.
    """
    deadline = Deadline(inputs.seconds(timeout))
    settings = inputs.settings(locals())
    listed: list[Source] = inputs.listed(problems)
    if not listed or (steps is not None and steps < 0):
        raise InputError("exploring takes 1 or more problems, and 0 or more steps")
    domain, model, listed = (
        inputs.source(domain),
        inputs.optional(model),
        [*map(inputs.source, listed)],
    )
    declarations, texts = load(domain), [load(problem) for problem in listed]
    signature = read_signature(declarations)
    check_settings(settings, signature)
    validation = inputs.validation(settings, ignore_fluents)
    validation.declarations(signature, declarations.name)
    warn(validation.notes())
    assumptions = *settings.assumptions(), *inputs.ignored(signature, ignore_fluents)
    tasks = [replace(read_problem(text, declarations), name=text.name) for text in texts]
    suspect_text = inputs.loaded(model)
    suspect = _suspect(suspect_text, signature) if suspect_text else None
    earlier, recorded = _recorded(record, signature)
    named = split_command(simulator) if isinstance(simulator, str) else []
    read = [*inputs.paths(domain, model, *listed), *recorded, *named]
    if output is not None:
        check_output(output, read)
    check_folders(record)

    with (
        _as_files(listed, texts) as paths,
        opened(simulator, paths, deadline) as box,
        step_counter(progress) as on_step,
    ):
        folder = None if record is None else os.fspath(record)
        log = Logbook(
            box, signature, tasks, paths, suspect, silent_failures, steps, folder, on_step
        )
        session = _Session(log, Rechecks(log, earlier), settings, deadline)
        with _naming_the_steps(log):
            session.run()
            learned = session.learned()
            text = format_model(learned, assumptions)
            if output is not None and (learned.actions or not session.trouble):
                write_file(output, text, read)
                if session.trouble:
                    session.trouble.cause += f"\nThe safe model so far is in {os.fspath(output)}."
            if session.trouble:
                raise session.trouble
    return Exploration(
        text,
        "<explored model>",
        tuple(_actions(signature, session.runs, session.reached)),
        log.steps,
        log.failed,
        log.resets,
        session.reached.proof,
        "" if session.reached.proof or session.difference else session.stopped,
        session.difference,
        _edits(suspect_text, suspect, session.difference, session.runs, settings, deadline),
        (*assumptions, inputs.trusted(declarations.name)),
        model is not None,
        session.rechecks.recorded,
        len(session.rechecks.confirmed),
        silent_failures,
    )


@dataclass
class _Session:
    """The dealings with one simulator, and how they ended."""

    log: Logbook
    rechecks: Rechecks
    settings: Settings
    deadline: Deadline
    reached: Progress = field(default_factory=Progress)
    stopped: str = ""
    difference: Difference | None = None
    trouble: SimulatorError | None = None

    @property
    def runs(self) -> list[Trajectory]:
        return [*self.rechecks.earlier, *self.log.trajectories]

    def run(self) -> None:
        try:
            self._explore()
            return
        except OutOfStepsError:
            self.stopped = f"the limit of {counted(self.log.steps, 'step')} was reached"
        except SilenceError:
            self.stopped = f"{TIME}, with no answer from the simulator to {self.log.request}"
        except RefutedError as refuted:
            self.difference = refuted.difference
        except SimulatorError as error:
            self.trouble = error
        self.reached = replace(self.reached, proof="")

    def _explore(self) -> None:
        log, earlier = self.log, self.rechecks.earlier
        self.rechecks.of_the_record()
        work = partial(
            exploring, log.signature, self.settings, log.problems, earlier, log.model, self.deadline
        )
        note = partial(setattr, self, "reached")
        _, stopped = run_with_timeout(work, self.deadline, None, oblige=log.oblige, note=note)
        self.stopped = stopped or (TIME if self.deadline.passed else "no proof was found")
        if self.reached.proof:
            self.rechecks.of_actions_that_never_succeeded()

    def learned(self) -> Domain:
        """The safe model of all the steps, with its remarks."""
        try:
            learning = learn_or_explain(self.log.signature, self.runs, self.settings)
        except AssumptionError as error:
            if self.difference:  # the step refutes the model, whatever the promise
                return Domain(self.log.signature, {})
            if not self.trouble:
                self.rechecks.of_steps_at(error.places)
            raise
        if self.reached.conflict:
            raise DisagreementError(
                "the explorer and the learner disagree on whether the steps fit"
            )
        return learning.explained


@contextmanager
def _naming_the_steps(log: Logbook) -> Iterator[None]:
    """Whatever ends the run early, the steps so far are kept, and the user is told where."""
    try:
        yield
    except BaseException as error:
        if folder := log.saved():
            sentence = (
                f"The steps so far are in {folder}; to go on from them, give that to --record."
            )
            if isinstance(error, InputError):
                error.cause += f"\n{sentence}"
            elif isinstance(error, AssumptionError):
                error.args = (f"{error}\n{sentence}",)
            else:
                warn([sentence])
        raise


def _suspect(text: Text, signature: Signature) -> Domain:
    """The model over the system's declarations, which must leave its meaning as it is."""
    model = read_domain(text)
    try:
        require_alike(model, Domain(signature, {}).completed())
        if model.signature.constants != signature.constants:
            raise MismatchError("the two declare different constants")
        for name, action in model.actions.items():
            for own, declared in zip(action.parameters, signature.actions[name], strict=True):
                if not signature.fits(own.type, declared.type):
                    raise MismatchError(f"the parameter {own} of {name} is wider than {declared}")
    except MismatchError as error:
        raise InputError(
            f"does not fit the declarations of the domain: {error}", text.name
        ) from None
    return Domain(signature, model.actions)


def _recorded(folder: Path | None, signature: Signature) -> tuple[list[Trajectory], list[Path]]:
    """The trajectories that an earlier run has left, and their files."""
    walked = () if folder is None else os.walk(folder)
    if folder is None or not any(".traj" in name for _, _, names in walked for name in names):
        return [], []
    data = inputs.Data(folder, None, Validation(learning=False))
    return list(data.corpus(signature, False, exact_types=True)), data.files


@contextmanager
def _as_files(sources: Sequence[Source], texts: Sequence[Text]) -> Iterator[list[str]]:
    """A path for each problem. One that is in no plain file is written to a temporary one."""
    with tempfile.TemporaryDirectory(prefix="consam-") as folder:
        paths = []
        for number, (source, text) in enumerate(zip(sources, texts, strict=True), 1):
            if not (isinstance(source, str) and os.path.isfile(source)):
                write_file(source := os.path.join(folder, f"problem-{number}.pddl"), text.content)
            paths.append(os.path.abspath(source))
        yield paths


def _actions(
    signature: Signature, runs: Sequence[Trajectory], reached: Progress
) -> Iterator[ActionProgress]:
    succeeded = Counter(step.call.action for run in runs for step in run.steps)
    failed = Counter(failure.call.action for run in runs for failure in run.failures)
    for name in signature.actions:
        count, example = reached.open.get(name, (0, None))
        yield ActionProgress(name, succeeded[name], failed[name], count, example and str(example))


def _edits(
    text: Text | None,
    model: Domain | None,
    found: Difference | None,
    runs: Sequence[Trajectory],
    settings: Settings,
    deadline: Deadline,
) -> tuple[Edit, ...]:
    if text and model and found:
        with suppress(AssumptionError):
            return call_with_timeout(
                partial(suggested_edits, text, model, found, runs, settings, deadline), deadline, ()
            )[0]
    return ()
