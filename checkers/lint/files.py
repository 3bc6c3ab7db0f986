"""Check a domain, and problems, plans and trajectories against it."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from consam.checkers.invariants.given import breaches, require_possible
from consam.checkers.lint import warnings
from consam.checkers.lint.report import CheckReport
from consam.checkers.pairing.pair import Pair
from consam.extensions.numeric_world import world_of
from consam.formats.arithmetic import Numbers
from consam.formats.corpus import problem_of
from consam.formats.costs import undefined_costs
from consam.formats.faults import FaultyFileError, Note
from consam.formats.invariants import Invariant, formulas_of, read_invariants
from consam.formats.outline import kinds_defined
from consam.formats.pddl_reader import ProblemReading, inspect_domain, inspect_problem
from consam.formats.plans import follow_plan, read_plan
from consam.formats.text import Source, Text, clean, load, name_of, tidy
from consam.formats.trajectories import TrajectoryReader
from consam.formats.trajectories.scrutiny import Scrutiny
from consam.reference.errors import InputError
from consam.reference.model import State
from consam.system.deadline import Deadline

_SECONDS_FOR_GOALS = 10


class Checker:
    """A plan or a trajectory goes with the problem of its own name, or else the last one given."""

    def __init__(
        self, deadline: Deadline, numbers: Numbers, partial: bool, loaded: dict[Source, Text]
    ) -> None:
        self.numbers, self.loaded = numbers, loaded
        self.deadline, self.scrutiny = deadline, Scrutiny(partial=partial, learning=False)
        self.faults: list[Note] = []
        self.warnings: list[Note] = []
        self.texts: dict[str, Text] = {}
        self.problems: dict[str, ProblemReading | None] = {}
        self.given: list[Invariant] = []
        self._hopeful: list[ProblemReading] = []

    def check(
        self, domain: Source, files: Sequence[Source], given: Source | None
    ) -> Iterator[CheckReport]:
        """Yield a fuller report after each file, so that a caller out of time keeps the last."""
        source = self._load(domain)
        texts = [text for text in map(self._load, files) if text]
        problems = [text for text in texts if _kind(text) == "problem"]
        reading = None
        with self._collecting():
            reading = (
                inspect_domain(source, next(iter(problems), None), self.numbers) if source else None
            )
        if not reading:
            yield self._report()
            return
        self.domain = reading
        self.faults += reading.faults.listed
        self.warnings += [*warnings.unused(reading), *warnings.loose(reading)]
        yield self._report(read=False)
        if given is not None and (text := self._load(given)):
            with self._collecting():
                found = read_invariants(text, reading.declared)
                require_possible(
                    found, Pair(reading.domain, reading.domain, formulas_of(found)), self.deadline
                )
                self.given = found
        last = problems[0] if problems else None
        for text in texts:
            last = text if _kind(text) == "problem" else last
            with self._collecting():
                self._file(text, _namesake(text, problems) or last)
            yield self._report(read=False)
        yield self._report()
        for note in warnings.idle(reading, formulas_of(self.given), self.deadline):
            self.warnings.append(note)
            yield self._report()
        patience = self.deadline.half().at_most(_SECONDS_FOR_GOALS)
        for task in self._hopeful:
            self.warnings += warnings.out_of_reach(task, reading.domain, patience)
        yield self._report()

    def _file(self, text: Text, problem: Text | None) -> None:
        kind = _kind(text)
        if kind == "domain":
            raise InputError("this is a second domain; check one at a time", text.name, 1, 1)
        if kind != "problem" and not problem and (beside := problem_of(text.name, None)):
            problem = found if (found := self._load(beside)) and _kind(found) == "problem" else None
        task = self._problem(text if kind == "problem" else problem) if problem else None
        if kind == "plan":
            self._plan(text, task)
        elif kind == "trajectory":
            self._trajectory(text, task)

    def _problem(self, text: Text | None) -> ProblemReading | None:
        if text and text.name not in self.problems:
            self.problems[text.name] = None
            with self._collecting():
                task = self.problems[text.name] = inspect_problem(text, self.domain.declared)
                self.faults += task.faults.listed
                self.warnings += [
                    *warnings.other_domain(task),
                    *warnings.undeclared_functions(task),
                ]
                if self._sound(task):
                    hopeless = list(warnings.hopeless(task, self.domain.domain))
                    self.warnings += hopeless
                    self._hopeful += [] if hopeless else [task]
                    init = (task.declared.sections[":init"] or task.declared.sections["define"])[0]
                    found = breaches(
                        self.given, task.declared.signature, task.problem.objects, task.problem.init
                    )
                    self.faults += [
                        Note(text.name, init.line, init.column, f"the initial state {c}")
                        for c in found
                    ]
        return self.problems[text.name] if text else None

    def _sound(self, task: ProblemReading) -> bool:
        return not self.domain.faults.met and not task.faults.met

    def _plan(self, text: Text, task: ProblemReading | None) -> None:
        domain, declared = self.domain.domain, (task or self.domain).declared
        if task and self._sound(task):
            steps = follow_plan(text, domain, task.problem, self.warnings)
            self.warnings += undefined_costs(self.domain, task, (step.call for step in steps))
            if not world_of(domain.signature, task.problem.objects).reaches_goal(
                task.problem, steps
            ):
                line = len(tidy(text.content).rstrip().split("\n"))
                self.warnings.append(
                    Note(
                        text.name,
                        line,
                        1,
                        f"the plan does not reach the goal of {task.faults.file}",
                    )
                )
        else:
            faulty = [
                name for name, action in self.domain.declared.actions.items() if action.faults
            ]
            read_plan(
                text,
                domain.signature,
                task.problem.objects if task else None,
                self.warnings,
                [*declared.doubtful, *faulty],
            )

    def _trajectory(self, text: Text, task: ProblemReading | None) -> None:
        """The domain may be only a signature, so the steps are not replayed."""
        signature = self.domain.domain.signature
        doubtful = (task or self.domain).declared.doubtful
        reader = TrajectoryReader(signature, doubtful=doubtful, scrutiny=self.scrutiny)
        self.scrutiny.declarations(signature, self.domain.faults.file)
        objects, init = (task.problem.objects, task.problem.init) if task else (None, State())
        for run in reader.read(text, objects, init):
            self.faults += [
                Note(text.name, 1, 1, f"the initial state {c}")
                for c in breaches(self.given, signature, run.objects, run.init)
            ]

    def _load(self, source: Source) -> Text | None:
        with self._collecting(name_of(source)):
            text = self.loaded[source] = self.loaded.get(source) or load(source)
            while self.texts.setdefault(text.name, text) != text:  # two texts with no names
                text = Text(text.content, f"{text.name}'")
            return text
        return None

    @contextmanager
    def _collecting(self, file: str = "") -> Iterator[None]:
        try:
            yield
        except FaultyFileError as error:
            self.faults += error.faults
        except InputError as error:
            self.faults.append(Note.of(error)._replace(file=error.file or file))

    def _report(self, read: bool = True) -> CheckReport:
        order = list(self.texts)
        faults, notes = (
            tuple(
                sorted(
                    {n._replace(column=n.column or int(n.line > 0)) for n in found},
                    key=lambda n: (order.index(n.file) if n.file in order else -1, n[1:]),
                )
            )
            for found in (self.faults, [*self.warnings, *self.scrutiny.notes()])
        )
        split = {
            file: tidy(self.texts[file].content).split("\n")
            for file in {n.file for n in faults + notes} & set(order)
        }
        lines = {
            (file, line): split[file][line - 1]
            for file, line, _, _ in faults + notes
            if 0 < line <= len(split.get(file, ()))
        }
        return CheckReport(faults, notes, lines, read=read)


@lru_cache(maxsize=16)
def _kind(text: Text) -> str:
    try:
        code = clean(text.content, pddl=True)
    except InputError:
        code = text.content.lower()
    if kinds := kinds_defined(code):
        return "problem" if "problem" in kinds else "domain"
    if re.search(r":(?:goal|domain)\b", code):
        return "problem"
    return "trajectory" if re.search(r"\(\s*:(?:init|state)\b", code) else "plan"


def _namesake(text: Text, problems: Sequence[Text]) -> Text | None:
    beside = os.path.abspath(problem_of(text.name, None) or text.name)
    return next((problem for problem in problems if os.path.abspath(problem.name) == beside), None)
