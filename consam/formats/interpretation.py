"""Turn what a parser has read into what it means.

The passes are separate: costs that nothing reads are dropped, each numeric action is told where it
is well defined, derived predicates are expanded, and a problem's fluents are given their values.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from consam.formats.arithmetic import read_value
from consam.formats.declarations import Declarations
from consam.formats.derived_predicates import Expander
from consam.formats.diagnostics import Diagnostic, Diagnostics
from consam.formats.ground import GroundReader
from consam.formats.number_advice import grouped_digits
from consam.formats.numeric_use import Numbers
from consam.formats.pddl_parser import WrittenAction, WrittenDomain, WrittenProblem
from consam.formats.sexpr import COSTS, Node, fault
from consam.formats.undefined_values import false_where_undefined
from consam.reference.arithmetic import Fluent, Values
from consam.reference.logic import Atom, Variable
from consam.reference.model import Action, Domain, Effect, Problem, with_values
from consam.reference.well_definedness import well_definedness
from consam.system.wording import unknown

_LIKE_NAME = 0.6
"""How alike two names must be, by `difflib`'s ratio, for one to be taken for a misspelling."""


@dataclass(frozen=True)
class DomainReading:
    """Holds all that could be made of a domain file, whether or not it has faults."""

    domain: Domain
    """It has only the actions without a fault."""
    draft: Domain
    """It has the faulty actions too, less their faulty parts. It is fit only to guess from."""
    written: WrittenDomain
    declared: Declarations
    faults: Diagnostics
    numbers: Numbers

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """There is one for each number whose digits seem to be grouped by a space."""
        if self.numbers is Numbers.NONE:
            return ()
        return tuple(grouped_digits(self.declared.sections["define"][0], self.faults.file))


@dataclass(frozen=True)
class ProblemReading:
    """Holds all that could be made of a problem file, whether or not it has faults."""

    problem: Problem
    written: WrittenProblem
    declared: Declarations
    faults: Diagnostics
    numbers: Numbers
    warnings: tuple[Diagnostic, ...]
    """They name undeclared functions, whose values are passed over, and doubtful numbers."""


def interpret_domain(written: WrittenDomain, numbers: Numbers = Numbers.NONE) -> DomainReading:
    """Interpret a domain, with the numbers that it and the files read with it need."""
    numbers = max(numbers, written.numbers_needed)
    declared, faults = written.declared, written.faults
    if numbers is Numbers.ALL:
        declared, faults = _with_faults_of_costs(written)

    expander = Expander(declared, declared.signature.constants)
    definitions = {name: expander.definition(name) for name in declared.signature.derived}
    actions = {}
    for name, written_action in written.actions.items():
        action = _with_numbers(written_action, numbers)
        is_as_written = not declared.rules and not written_action.numeric_use.uses_numbers
        actions[name] = action if is_as_written else expander.action(action)

    adds = ill_typed_adds(Domain(declared.signature, actions))
    signature = replace(
        declared.signature,
        derived=definitions,
        ill_typed=frozenset(effect.result.atom.predicate for _, effect, _, _ in adds),
        numeric=numbers is not Numbers.NONE,
    )
    faultless = {name: a for name, a in actions.items() if not declared.actions[name].faults}
    return DomainReading(
        domain=Domain(signature, faultless),
        draft=Domain(signature, actions),
        written=written,
        declared=replace(declared, signature=signature),
        faults=faults,
        numbers=numbers,
    )


def ill_typed_adds(domain: Domain) -> Iterator[tuple[Action, Effect, Variable, Variable]]:
    """Yield each add whose variable may not fit the predicate's parameter, with those two."""
    signature = domain.signature
    for action in domain.actions.values():
        for effect in action.effects:
            if not effect.result.positive:
                continue
            types = dict(action.parameters + effect.variables)
            predicate, terms = effect.result.atom
            for term, wanted in zip(terms, signature.predicates[predicate], strict=True):
                if term in types and not signature.fits(types[term], wanted.type):
                    yield action, effect, Variable(term, types[term]), wanted


def _with_faults_of_costs(written: WrittenDomain) -> tuple[Declarations, Diagnostics]:
    faults = written.faults.copy()
    sources = {}
    for name, source in written.declared.actions.items():
        cost_faults = written.actions[name].numeric_use.cost_faults
        faults.part_line = source.section.line
        for error in cost_faults:
            faults.add(error)
        sources[name] = replace(source, faults=[*source.faults, *cost_faults])
    return replace(written.declared, actions=sources), faults


def _with_numbers(written: WrittenAction, numbers: Numbers) -> Action:
    """Keep the updates that have a meaning, and work out where the action is well defined."""
    action = written.action
    if numbers is Numbers.NONE:
        return replace(action, updates=()) if action.updates else action
    updates = action.updates
    if numbers is not Numbers.ALL:
        updates = tuple(update for update in updates if update.fluent.function not in COSTS)
    well_defined = well_definedness([action.precondition, *written.effect_conditions], updates)
    return replace(action, updates=updates, well_defined=well_defined)


def interpret_problem(written: WrittenProblem, numbers: Numbers = Numbers.NONE) -> ProblemReading:
    """Interpret a problem, with the numbers that it and the files read with it need."""
    numbers = max(numbers, written.numeric_use.needed)
    problem, faults = written.problem, written.faults.copy()
    signature = replace(written.declared.signature, numeric=numbers is not Numbers.NONE)
    declared = replace(written.declared, signature=signature)

    goal = false_where_undefined(problem.goal) if written.numeric_use.uses_numbers else problem.goal
    goal = Expander(declared, problem.objects).formula(goal)
    values = _initial_values(written, numbers, faults) if signature.numeric else {}
    warnings = _undeclared_functions(written, values, numbers, faults)
    if signature.numeric:
        for goal_section in declared.sections[":goal"]:
            warnings += tuple(grouped_digits(goal_section, faults.file))
    problem = replace(problem, init=with_values(problem.init, values), goal=goal)
    return ProblemReading(problem, written, declared, faults, numbers, warnings)


def _initial_values(written: WrittenProblem, numbers: Numbers, faults: Diagnostics) -> Values:
    declared = written.declared
    ground = GroundReader(declared.signature, written.problem.objects, declared.doubtful)
    values: dict[Fluent, Fraction] = {}
    for fluent, node in written.values:
        is_declared = fluent.function in declared.signature.functions
        if not is_declared or _is_idle_cost(fluent.function, numbers):
            continue
        with faults.caught():
            if fluent.function in written.object_fluents:
                raise fault(node, f"object fluents are not supported: '{fluent.function}'")
            ground.check_fluent(fluent, node.line, node.column)
            number = read_value(node)
            if values.setdefault(fluent, number) != number:
                raise fault(node, f"{fluent} has two values in one state; keep one")
    return values


def _is_idle_cost(function: str, numbers: Numbers) -> bool:
    """Tell whether a function is the cost of a plan, in files where nothing reads that."""
    return function in COSTS and numbers is not Numbers.ALL


def _undeclared_functions(
    written: WrittenProblem, values: Values, numbers: Numbers, faults: Diagnostics
) -> tuple[Diagnostic, ...]:
    """Refuse each value that seems meant for something else, and warn of the other stray ones.

    Nothing can read the value of an undeclared function, and some competition problems have such
    values. But a misspelt name leaves a fluent undefined, and then actions silently never apply.
    """
    signature = written.declared.signature
    warnings: dict[str, Diagnostic] = {}
    for fluent, node in written.values:
        name = fluent.function
        if name in signature.functions or _is_idle_cost(name, numbers):
            continue
        with faults.caught():
            _refuse_value_of_predicate(fluent, node, written)
            if numbers is not Numbers.NONE:
                _refuse_misspelling(fluent, node, written, values, numbers)
            if name not in warnings:
                cause = unknown("function", name, signature.functions, "its values are passed over")
                warnings[name] = Diagnostic(faults.file, node.line, node.column, cause)
    return tuple(warnings.values())


def _refuse_value_of_predicate(fluent: Fluent, node: Node, written: WrittenProblem) -> None:
    atom = Atom(*fluent)
    if atom.predicate not in written.declared.signature.predicates:
        return
    if (node == "false") != (atom in written.problem.init):
        return  # the value says what the state says anyway
    cause = f"'{atom.predicate}' is a predicate, and takes no value"
    raise fault(node, f"{cause}; write {atom} if it is true, and leave it out if not")


def _refuse_misspelling(
    fluent: Fluent, node: Node, written: WrittenProblem, values: Values, numbers: Numbers
) -> None:
    from difflib import get_close_matches

    signature, objects = written.declared.signature, written.problem.objects
    lacking = []
    for function, parameters in sorted(signature.functions.items()):
        if _is_idle_cost(function, numbers) or len(parameters) != len(fluent.args):
            continue
        is_well_typed = all(
            arg in objects and signature.fits(objects[arg], parameter.type)
            for arg, parameter in zip(fluent.args, parameters, strict=True)
        )
        if is_well_typed and Fluent(function, fluent.args) not in values:
            lacking.append(function)
    for meant in get_close_matches(fluent.function[:100], lacking, n=1, cutoff=_LIKE_NAME):
        cause = unknown("function", fluent.function, [meant])
        raise fault(node, f"{cause} {Fluent(meant, fluent.args)} has no value")
