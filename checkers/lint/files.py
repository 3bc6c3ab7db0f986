"""Check problems, plans and trajectories against a domain that has been read."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from consam.checkers.invariants.given import breaches
from consam.checkers.lint import warnings
from consam.checkers.lint.collector import Collector
from consam.formats.corpus import problem_of
from consam.formats.costs import undefined_costs
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, ProblemReading, interpret_problem
from consam.formats.invariants import Invariant
from consam.formats.pddl_parser import WrittenProblem, parse_problem
from consam.formats.plans import follow_plan, read_plan
from consam.formats.sections import kinds_defined
from consam.formats.text import Text, clean, tidy
from consam.formats.trajectories import TrajectoryReader
from consam.reference.errors import InputError
from consam.reference.model import State
from consam.reference.semantics import World
from consam.simulation.plans import reaches_goal


class FileChecker:
    """Checks files against one domain, and gives what it finds to the collector."""

    def __init__(
        self,
        domain: DomainReading,
        given: Sequence[Invariant],
        parsed: Mapping[str, WrittenProblem],
        found: Collector,
    ) -> None:
        """`parsed` has the problems that could be parsed, by the names of their files."""
        self._parsed = parsed
        self.domain = domain
        self.given = given
        self.found = found
        self.hopeful: list[ProblemReading] = []
        """The problems with no fault, and with no goal that is plainly out of reach."""
        self._problems: dict[str, ProblemReading | None] = {}

    def check(self, text: Text, problem: Text | None) -> None:
        """Check one file. A plan or a trajectory is read with `problem`, or the one beside it."""
        kind = kind_of(text)
        if kind == "domain":
            raise InputError("this is a second domain; check one at a time", text.name, 1, 1)
        if kind == "problem":
            self._problem(text)
            return
        problem = problem or problem_beside(text, self.found)
        task = None if problem is None else self._problem(problem)
        if kind == "plan":
            self._plan(text, task)
        else:
            self._trajectory(text, task)

    def _problem(self, text: Text) -> ProblemReading | None:
        """Check a problem the first time that it is met, and return its reading if it has one."""
        if text.name not in self._problems:
            self._problems[text.name] = None
            with self.found.collecting():
                written = self._parsed.get(text.name) or parse_problem(text, self.domain.declared)
                task = interpret_problem(written, self.domain.numbers)
                self._problems[text.name] = task
                self.found.faults += task.faults.listed
                self.found.warnings += warnings.other_domain(task)
                self.found.warnings += task.warnings
                if self._is_faultless(task):
                    self._goal_and_initial_state(text, task)
        return self._problems[text.name]

    def _goal_and_initial_state(self, text: Text, task: ProblemReading) -> None:
        hopeless = list(warnings.hopeless(task, self.domain.domain))
        self.found.warnings += hopeless
        if not hopeless:
            self.hopeful.append(task)
        sections = task.declared.sections
        init = (sections[":init"] or sections["define"])[0]
        signature = task.declared.signature
        for breach in breaches(self.given, signature, task.problem.objects, task.problem.init):
            cause = f"the initial state {breach}"
            self.found.faults.append(Diagnostic(text.name, init.line, init.column, cause))

    def _is_faultless(self, task: ProblemReading) -> bool:
        return not self.domain.faults.errors and not task.faults.errors

    def _plan(self, text: Text, task: ProblemReading | None) -> None:
        """Run the plan if its domain and problem have no fault, and otherwise only read it."""
        domain = self.domain.domain
        if task is None or not self._is_faultless(task):
            actions = self.domain.declared.actions
            faulty = [name for name, action in actions.items() if action.faults]
            doubtful = [*(task or self.domain).declared.doubtful, *faulty]
            objects = task.problem.objects if task else None
            read_plan(text, domain.signature, objects, self.found.warnings, doubtful)
            return
        steps = follow_plan(text, domain, task.problem, self.found.warnings)
        self.found.warnings += undefined_costs(self.domain, task, steps)
        world = World(domain.signature, task.problem.objects)
        if not reaches_goal(world, task.problem, steps):
            last_line = len(tidy(text.content).rstrip().split("\n"))
            cause = f"the plan does not reach the goal of {task.faults.file}"
            self.found.warnings.append(Diagnostic(text.name, last_line, 1, cause))

    def _trajectory(self, text: Text, task: ProblemReading | None) -> None:
        """Check a trajectory. Its steps are not replayed, as the domain may be a signature."""
        signature = self.domain.domain.signature
        doubtful = (task or self.domain).declared.doubtful
        reader = TrajectoryReader(signature, doubtful=doubtful, validation=self.found.validation)
        self.found.validation.declarations(signature, self.domain.faults.file)
        objects, init = (task.problem.objects, task.problem.init) if task else (None, State())
        for run in reader.read(text, objects, init):
            self.found.faults += [
                Diagnostic(text.name, 1, 1, f"the initial state {c}")
                for c in breaches(self.given, signature, run.objects, run.init)
            ]


def problem_beside(text: Text, found: Collector) -> Text | None:
    """Load the problem that has the same name as a plan or a trajectory, if there is one."""
    path = problem_of(text.name, None)
    beside = None if path is None else found.load(path)
    return beside if beside is not None and kind_of(beside) == "problem" else None


@lru_cache(maxsize=16)
def kind_of(text: Text) -> str:
    """Tell from its content whether a file is a domain, a problem, a plan or a trajectory."""
    try:
        code = clean(text.content, pddl=True)
    except InputError:
        code = text.content.lower()
    if kinds := kinds_defined(code):
        return "problem" if "problem" in kinds else "domain"
    if re.search(r":(?:goal|domain)\b", code):
        return "problem"
    return "trajectory" if re.search(r"\(\s*:(?:init|state)\b", code) else "plan"
