"""Write a problem and a plan for each counterexample, so that a validator can confirm it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from consam.checkers.kernel.obligations import ActionSafe, Obligation
from consam.checkers.pairing.pair import Pairing
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.verdicts import readable
from consam.formats.interpretation import DomainReading, ProblemReading, interpret_problem
from consam.formats.output import stem
from consam.formats.pddl_parser import parse_problem
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.formats.text import Text
from consam.reference.model import Call, Signature, State, values_in
from consam.reference.semantics import World
from consam.simulation.explain import has_finite_decimal
from consam.simulation.plans import reaches_goal, run_plan

Files = dict[str, str]
"""The text of each file, by its name."""


def file_stem(obligation: Obligation) -> str:
    """Name the files about an obligation, so that no predicate's can clash with an action's."""
    return stem(
        obligation.name if isinstance(obligation, ActionSafe) else f"derived:{obligation.name}"
    )


@dataclass
class Witnesses:
    """Collects the files of counterexamples. Each is read back and run before it is kept."""

    signature: Signature
    solving: DomainReading | None
    """The domain in which the plan must solve the problem; None if that has other words."""
    failing: DomainReading | None = None
    """The domain in which it must not; None if that has other words."""
    goal: str = ""
    """The goal of the problem given, for a counterexample about it."""
    suffix: str = ""
    files: Files = field(default_factory=dict)
    notes: dict[Obligation, str] = field(default_factory=dict)
    """Says of a counterexample why it has no files, or why other tools will not read them."""
    _added: dict[Obligation, Counterexample] = field(default_factory=dict)

    @staticmethod
    def of(
        pairing: Pairing,
        solving: DomainReading | None,
        failing: DomainReading | None,
        problem: ProblemReading | None,
        suffix: str = "",
    ) -> "Witnesses":
        """Prepare to write problems that give each side the objects that it has in the pairing."""
        model, other = (party.constants for party in pairing.parties)
        lent = (pairing.ours.constants.keys() & pairing.theirs.constants.keys()) - (model & other)
        # A domain may also borrow an object from the problem, so the files declare those again.
        declared = lent.union(problem.written.own_objects if problem else ())
        constants = {c: t for c, t in pairing.signature.constants.items() if c not in declared}
        goal = problem.written.goal_text if problem else ""
        signature = replace(pairing.signature, constants=constants)
        return Witnesses(signature, solving, failing, goal, suffix)

    def add_all(self, counterexamples: Iterable[Counterexample | None]) -> None:
        """Add each counterexample that has not been added before."""
        for found in counterexamples:
            if found is not None and self._added.get(found.obligation) is not found:
                self._added[found.obligation] = found
                self.add(found, found.calls, found.state)

    def add(self, found: Counterexample, plan: Sequence[Call], init: State) -> None:
        goal = self.goal if found.is_about_the_goal else ""
        problem = format_problem(found.as_problem(init), self.signature, goal)
        why_not = objection(problem, plan, self.solving, must_solve=True)
        if not why_not and not found.broken:
            why_not = objection(problem, plan, self.failing, must_solve=False)
        if why_not:
            subject = readable(found.obligation)
            self.notes[found.obligation] = (
                f"No witness file can be written for {subject}: {why_not}."
            )
            return
        name = file_stem(found.obligation) + self.suffix
        self.files |= {f"{name}.pddl": problem, f"{name}.plan": format_plan(plan)}
        self.notes.pop(found.obligation, None)
        values = sorted(values_in(init).items())
        quotients = [fluent for fluent, value in values if not has_finite_decimal(value)]
        if quotients:
            self.notes[found.obligation] = (
                f"{name}.pddl gives {quotients[0]} as a quotient, since its value has no finite "
                "decimal. consam reads that file, but other plan validators do not."
            )


def objection(
    problem: str, plan: Sequence[Call], reading: DomainReading | None, must_solve: bool
) -> str:
    """Say why the files would not show what they should in this domain, or return ""."""
    if reading is None:
        return ""
    domain, file = reading.draft, reading.faults.file
    task = interpret_problem(parse_problem(Text(problem), reading.declared), reading.numbers)
    if task.faults.listed:
        cause = task.faults.listed[0].cause.partition(";")[0]
        return f"{file} could not read its problem, as {cause}"
    declared = domain.signature.actions
    fits = all(len(call.args) == len(declared.get(call.action, call.args)) for call in plan)
    world = World(domain.signature, task.problem.objects)
    steps = list(run_plan(world, domain, plan, task.problem.init)) if fits else []
    solves = len(steps) == len(plan) and reaches_goal(world, task.problem, steps)
    if solves == must_solve:
        return ""
    return f"its plan would {'not ' if must_solve else ''}solve its problem in {file}"
