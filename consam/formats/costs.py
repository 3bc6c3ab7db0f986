"""Costs mean nothing to consam. But to a planner, a step whose cost has no value does not apply."""

from collections.abc import Iterable

from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, ProblemReading
from consam.formats.sexpr import COSTS
from consam.reference.arithmetic import Fluent
from consam.reference.logic import TRUE
from consam.reference.model import Action, Call
from consam.reference.semantics import bind


def undefined_costs(
    domain: DomainReading, task: ProblemReading, plan: Iterable[Call]
) -> list[Diagnostic]:
    """Warn of the first step of a plan whose cost is a fluent with no value."""
    valued = {fluent for fluent, _ in task.written.values}
    for number, call in enumerate(plan, 1):
        action = domain.written.actions[call.action].action
        for cost in _costs(action):
            fluent = cost.bind(bind(action, call.args))
            if fluent not in valued and fluent.function not in COSTS:
                cause = (
                    f"step {number} of the plan, {call}, costs {fluent}, which has no value. "
                    "consam ignores costs, but other tools will not apply that step"
                )
                init = task.declared.sections[":init"] or task.declared.sections["define"]
                return [Diagnostic(task.faults.file, init[0].line, init[0].column, cause)]
    return []


def _costs(action: Action) -> list[Fluent]:
    """List the fluents that the action always adds to `total-cost`."""
    always = (u for u in action.updates if not u.variables and u.antecedent == TRUE)
    amounts = (update.amount for update in always if update.fluent.function in COSTS)
    return [amount for amount in amounts if isinstance(amount, Fluent)]
