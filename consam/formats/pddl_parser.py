"""Parse PDDL domains and problems as they are written.

A parser notes each fault and reads on. It raises only where nothing can be made of the file.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from consam.formats.declarations import Declarations, declare_domain, declare_objects, used_objects
from consam.formats.diagnostics import Diagnostics
from consam.formats.formula_parser import FormulaParser
from consam.formats.ground import GroundReader
from consam.formats.numeric_use import Numbers, NumericUse
from consam.formats.paren_recovery import TRUNCATED
from consam.formats.rule_parser import parse_rules
from consam.formats.scopes import Scope
from consam.formats.sections import Sections, entries, one_form, parse_sections
from consam.formats.sexpr import Group, Node, as_text, fault
from consam.formats.text import Source, reading
from consam.reference.arithmetic import Fluent
from consam.reference.errors import InputError
from consam.reference.logic import TRUE, Formula
from consam.reference.model import Action, Effect, Objects, Problem, Update


@dataclass(frozen=True)
class WrittenAction:
    """Holds an action with its derived predicates and its costs, and without its faulty parts."""

    action: Action
    effect_conditions: list[Formula]
    """The condition of each `when`, including one that has no effects."""
    numeric_use: NumericUse


@dataclass(frozen=True)
class WrittenDomain:
    """Holds a domain file as it is written, with its faults."""

    declared: Declarations
    actions: dict[str, WrittenAction]
    faults: Diagnostics

    @property
    def numeric_uses(self) -> list[NumericUse]:
        rules = [rule for rules in self.declared.rules.values() for rule in rules]
        uses = [rule.numeric_use for rule in rules]
        return uses + [action.numeric_use for action in self.actions.values()]

    @property
    def numbers_needed(self) -> Numbers:
        return max((use.needed for use in self.numeric_uses), default=Numbers.NONE)


@dataclass(frozen=True)
class WrittenProblem:
    """Holds a problem file as it is written, with its faults."""

    problem: Problem
    """Its initial state has only the atoms, and its goal may use derived predicates."""
    values: list[tuple[Fluent, Node]]
    """Each fluent that the initial state lists, with the text of its value. Neither is checked."""
    declared: Declarations
    """The domain's declarations, with the problem's sections."""
    faults: Diagnostics
    numeric_use: NumericUse
    object_fluents: set[str]
    """The domain's functions whose values are objects."""

    @cached_property
    def own_objects(self) -> Objects:
        """The objects under `:objects`, which a domain has whatever its constants are."""
        sections, types = self.declared.sections, self.declared.signature.types
        return declare_objects(sections, ":objects", types, {}, Diagnostics(""), {})

    @property
    def goal_text(self) -> str:
        return as_text(entries(self.declared.sections, ":goal")[0])


def parse_domain(source: Source, problem: Source | None = None) -> WrittenDomain:
    """Parse a domain. As for planners, a body may name an object that only `problem` declares."""
    with reading(source, pddl=True, tolerant=True) as (text, faults):
        declared = declare_domain(*parse_sections(text, "domain", faults), faults)
        if problem is not None:
            borrow_constants(declared, problem)
        parse_rules(declared, faults)
        actions = {name: _parse_action(name, declared, faults) for name in declared.actions}
    return WrittenDomain(declared, actions, faults)


def _parse_action(name: str, declared: Declarations, faults: Diagnostics) -> WrittenAction:
    source = declared.actions[name]
    known_faults = len(faults.errors)
    faults.part_line = source.section.line
    parser = FormulaParser(declared, declared.signature.constants, faults)
    parameters, scope = Scope().declare(declared.signature.actions[name])
    precondition = parser.condition(source.fields.get(":precondition", Group()), scope)
    changes = list(parser.effects(source.fields.get(":effect", Group()), scope))
    source.faults += faults.errors[known_faults:]

    effects = tuple(change for change in changes if isinstance(change, Effect))
    updates = tuple(change for change in changes if isinstance(change, Update))
    action = Action(name, parameters, precondition, effects, updates)
    return WrittenAction(action, parser.effect_conditions, parser.numeric_use)


def borrow_constants(declared: Declarations, problem: Source) -> None:
    """Declare as a constant each object that the domain names and only the problem declares."""
    signature = declared.signature
    used = {term for term in used_objects(declared.sections) if term[0].isalpha()}
    wanted = used - signature.constants.keys()
    if not wanted:
        return
    # If the problem has a fault, that is reported when the problem itself is read.
    with suppress(InputError), reading(problem, pddl=True) as (text, faults):
        _, sections = parse_sections(text, "problem", faults)
        objects = declare_objects(
            sections, ":objects", signature.types, signature.constants, faults, {}
        )
        faults.refuse()
        borrowed = {name: objects[name] for name in sorted(wanted & objects.keys())}
        declared.signature = replace(signature, constants={**signature.constants, **borrowed})


def parse_problem(source: Source, domain: Declarations) -> WrittenProblem:
    """Parse a problem, checking it against one domain's declarations."""
    with reading(source, pddl=True, tolerant=True) as (text, faults):
        return parse_problem_sections(*parse_sections(text, "problem", faults), domain, faults)


def parse_problem_sections(
    name: str, sections: Sections, domain: Declarations, faults: Diagnostics
) -> WrittenProblem:
    signature, doubtful = domain.signature, dict(domain.doubtful)
    objects = declare_objects(
        sections, ":objects", signature.types, signature.constants, faults, doubtful
    )
    declared = replace(domain, sections=sections, actions={}, doubtful=doubtful)
    faults.part_line = -1  # This is no line, so the initial state counts as a part of its own.
    init = GroundReader(signature, objects, doubtful).state(entries(sections, ":init"), faults)
    parser = FormulaParser(
        replace(domain, doubtful=doubtful), objects, faults, "declare it under :objects"
    )
    goal = _parse_goal(sections, parser, faults)
    problem = Problem(name, objects, init.true, goal)
    return WrittenProblem(
        problem, init.numbers, declared, faults, parser.numeric_use, domain.object_fluents
    )


def _parse_goal(sections: Sections, parser: FormulaParser, faults: Diagnostics) -> Formula:
    goals = entries(sections, ":goal")
    if not goals:
        is_cut_short = any(TRUNCATED in error.cause for error in faults.errors)
        if not is_cut_short:
            faults.add(InputError("the problem has no :goal; add (:goal (and ...))", "", 1, 1))
        return TRUE
    if len(sections[":goal"]) > 1:
        faults.add(fault(sections[":goal"][1], "the problem has a second :goal; join the two"))
        return TRUE
    return parser.condition(one_form(goals, ":goal", faults), Scope())
