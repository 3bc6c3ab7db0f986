"""The files that back a verdict: counterexamples and certificates."""

from collections.abc import Iterable, Iterator, Sequence

from consam.checkers.certification.report import Certification
from consam.checkers.certification.scripts import Script
from consam.checkers.certification.second_solver import certify
from consam.checkers.safety.counterexample import Counterexample
from consam.formats.output import stem
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.reference.model import Call, Signature, State
from consam.system.deadline import Deadline

Files = dict[str, str]


def witness_files(found: Iterable[Counterexample], signature: Signature, suffix: str = "") -> Files:
    return {
        name: text
        for one in found
        for name, text in plan_files(one, one.calls, one.state, signature, suffix).items()
    }


def plan_files(
    found: Counterexample, plan: Sequence[Call], init: State, signature: Signature, suffix: str = ""
) -> Files:
    name = stem(found.call.action) + suffix
    return {
        f"{name}.pddl": format_problem(found.as_problem(init), signature),
        f"{name}.plan": format_plan(plan),
    }


def certifying(
    scripts: Iterable[Script], deadline: Deadline
) -> Iterator[tuple[Certification, Files]]:
    """The opinions and the files so far, again and again."""
    files: Files = {}
    for opinions, new in certify(list(scripts), deadline):
        files |= new
        yield opinions, files
