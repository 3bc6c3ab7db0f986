"""Costs mean nothing to consam. But to a planner, a step whose cost has no value does not apply."""

from collections.abc import Iterable

from consam.formats.faults import Note
from consam.formats.pddl_reader import DomainReading, ProblemReading
from consam.formats.sexpr import COSTS
from consam.reference.model import Call
from consam.reference.semantics import bind


def undefined_costs(
    domain: DomainReading, task: ProblemReading, plan: Iterable[Call]
) -> list[Note]:
    """A warning for the first such step of a plan."""
    for number, call in enumerate(plan, 1):
        source = domain.declared.actions[call.action]
        binding = bind(domain.domain.actions[call.action], call.args)
        for fluent in (cost.bind(binding) for cost in source.costs):
            if fluent not in task.valued and fluent.predicate not in COSTS:
                cause = (
                    f"step {number} of the plan, {call}, costs {fluent}, which has no value. "
                    "consam ignores costs, but other tools will not apply that step"
                )
                init = task.declared.sections[":init"] or task.declared.sections["define"]
                return [Note(task.faults.file, init[0].line, init[0].column, cause)]
    return []
