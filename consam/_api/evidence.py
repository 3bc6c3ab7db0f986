"""The files that back a verdict: counterexamples and certificates."""

from collections.abc import Iterable, Iterator, Sequence

from consam.checkers.certification.scripts import Script
from consam.checkers.certification.second_solver import certify
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.opinions import Certification
from consam.formats.output import stem
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.reference.model import Call, Signature, State
from consam.system.deadline import Deadline

Files = dict[str, str]

BEFORE_CERTIFYING = 0.6
"""The share of the time for Z3, where cvc5 is to decide the same queries afterwards."""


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
    """Yield the opinions and all files so far after each query, for a caller short of time."""
    files: Files = {}
    for opinions, new in certify(list(scripts), deadline):
        files |= new
        yield opinions, files
