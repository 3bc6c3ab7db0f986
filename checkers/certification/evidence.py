"""The files that back a verdict: counterexamples and certificates."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path as FilePath

from consam.checkers.certification.scripts import OPENING, Script
from consam.checkers.certification.second_solver import certify
from consam.checkers.pairing.pair import Pairing
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.opinions import Certification
from consam.checkers.safety.verdicts import readable
from consam.extensions.numeric_world import world_of
from consam.formats.output import check_outputs, stem
from consam.formats.pddl_reader import DomainReading, ProblemReading, inspect_problem
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.formats.text import Path, Text
from consam.reference.model import Call, Signature, State
from consam.system.deadline import Deadline

Files = dict[str, str]

BEFORE_CERTIFYING = 0.6
"""The share of the time for Z3, where cvc5 is to decide the same queries afterwards."""


@dataclass
class Witnesses:
    """A problem and a plan for each counterexample. Each is read back and run before it is kept."""

    signature: Signature
    solving: DomainReading | None
    failing: DomainReading | None = None
    """The domain that the plan must solve the problem in, and the one that it must not. None
    stands for one that has other words than the files."""
    goal: str = ""
    """That of the problem given, for a counterexample about it."""
    suffix: str = ""
    files: Files = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    """For each action with no files, why."""
    _added: dict[str, Counterexample] = field(default_factory=dict)

    @staticmethod
    def of(
        pairing: Pairing,
        solving: DomainReading | None,
        failing: DomainReading | None,
        problem: ProblemReading | None,
        suffix: str = "",
    ) -> "Witnesses":
        """A domain may borrow an object from the problem, so the files declare those again."""
        signature, declared = pairing.for_files, problem.own_objects if problem else {}
        constants = {c: type_ for c, type_ in signature.constants.items() if c not in declared}
        goal = problem.goal_text if problem else ""
        return Witnesses(replace(signature, constants=constants), solving, failing, goal, suffix)

    def add_all(self, found: Iterable[Counterexample | None]) -> None:
        """Those that were added before cost nothing."""
        for one in filter(None, found):
            if self._added.get(one.call.action) is not one:
                self._added[one.call.action] = one
                self.add(one, one.calls, one.state)

    def add(self, found: Counterexample, plan: Sequence[Call], init: State) -> None:
        action, goal = found.call.action, self.goal if found.is_about_the_goal else ""
        name = stem(action) + self.suffix
        problem = format_problem(found.as_problem(init), self.signature, goal)
        failing = None if found.broken else self.failing
        if why := _fault(problem, plan, self.solving, True) or _fault(
            problem, plan, failing, False
        ):
            self.notes[action] = f"No witness file can be written for {readable(action)}: {why}."
        else:
            self.files |= {f"{name}.pddl": problem, f"{name}.plan": format_plan(plan)}
            self.notes.pop(action, None)


def _fault(problem: str, plan: Sequence[Call], reading: DomainReading | None, solved: bool) -> str:
    if reading is None:
        return ""
    domain, file = reading.draft, reading.faults.file
    task = inspect_problem(Text(problem), reading.declared)
    for fault in task.faults.listed:
        return f"{file} could not read its problem, as {fault.cause.partition(';')[0]}"
    declared = domain.signature.actions
    fits = all(len(call.args) == len(declared.get(call.action, call.args)) for call in plan)
    world = world_of(domain.signature, task.problem.objects)
    steps = list(world.run(domain, plan, task.problem.init)) if fits else []
    if (len(steps) == len(plan) and world.reaches_goal(task.problem, steps)) != solved:
        return f"its plan would {'not ' * solved}solve its problem in {file}"
    return ""


def certifying(
    scripts: Iterable[Script], deadline: Deadline
) -> Iterator[tuple[Certification, Files]]:
    """Yield the opinions and all files so far after each query, for a caller short of time."""
    files: Files = {}
    for opinions, new in certify(list(scripts), deadline):
        files |= new
        yield opinions, files


def remove_certificates(folder: Path | None, inputs: Collection[Path | None]) -> None:
    """Those of an earlier run must not pass for this run's. Other files are left alone."""
    for query in sorted(FilePath(folder).glob("*.smt2")) if folder is not None else ():
        if query.is_file() and query.read_bytes().startswith(f"; {OPENING}".encode()):
            stale = [file for file in (query.with_suffix(".proof"), query) if file.is_file()]
            check_outputs(stale, inputs)
            for file in stale:
                os.unlink(file)
