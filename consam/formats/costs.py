"""Warn of costs that consam ignores, and that other tools would reject."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from consam.formats.arithmetic import read_value
from consam.formats.derived_predicates import Expander
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, ProblemReading
from consam.formats.numeric_use import Numbers
from consam.formats.sexpr import COSTS
from consam.reference.arithmetic import Fluent, Values, bind_expression, evaluate
from consam.reference.errors import InputError
from consam.reference.model import Action, Update, values_in
from consam.reference.semantics import World
from consam.reference.steps import Step
from consam.simulation.explain import why_undefined


def faulty_costs(domain: DomainReading) -> Iterator[Diagnostic]:
    """Warn of each fault in an update of the cost. If the cost is read, it stays a fault."""
    if domain.numbers is Numbers.ALL:
        return
    causes = set()
    for action in domain.written.actions.values():
        for error in action.numeric_use.cost_faults:
            if error.cause not in causes:
                causes.add(error.cause)
                cause = f"in a cost, which consam ignores and other tools do not: {error.cause}"
                yield Diagnostic(domain.faults.file, error.line, error.column, cause)


def undefined_costs(
    domain: DomainReading, task: ProblemReading, steps: Sequence[Step]
) -> list[Diagnostic]:
    """Warn of the first step of a plan whose cost has no value."""
    world = World(domain.domain.signature, task.problem.objects)
    taken = {step.call.action for step in steps}
    costs = {name: _only_computed_costs(domain, task, name) for name in taken}
    initial_values = _initial_values(task) if any(a.updates for a in costs.values()) else {}
    for number, step in enumerate(steps, 1):
        action = costs[step.call.action]
        if not action.updates:
            continue
        values = {**initial_values, **values_in(step.before)}
        for update, binding in world.firing_updates(action, step.call.args, step.before):
            cost = bind_expression(update.amount, binding)
            if evaluate(cost, values, {}) is not None:
                continue
            because = "" if isinstance(cost, Fluent) else f", since {why_undefined([cost], values)}"
            cause = (
                f"step {number} of the plan, {step.call}, costs {cost}, which has no value"
                f"{because}. consam ignores costs, but other tools will not apply that step"
            )
            init = (task.declared.sections[":init"] or task.declared.sections["define"])[0]
            return [Diagnostic(task.faults.file, init.line, init.column, cause)]
    return []


def _only_computed_costs(domain: DomainReading, task: ProblemReading, name: str) -> Action:
    """Return an action that has only those updates of the cost whose amounts are not constants."""
    written = domain.written.actions[name].action
    expander = Expander(domain.declared, task.problem.objects)
    updates = tuple(
        Update(u.kind, u.fluent, u.amount, expander.formula(u.antecedent), u.variables)
        for u in written.updates
        if u.fluent.function in COSTS and not isinstance(u.amount, Fraction)
    )
    return Action(name, written.parameters, updates=updates)


def _initial_values(task: ProblemReading) -> Values:
    """Read the values as they are written, since the states of a Boolean task keep none."""
    values = {Fluent(name): Fraction() for name in COSTS}
    for fluent, node in task.written.values:
        with suppress(InputError):
            values[fluent] = read_value(node)
    return values
