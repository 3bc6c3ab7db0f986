"""Warn of what is legal but almost surely wrong. Each warning is read off the text, or proved."""

from collections.abc import Iterator
from dataclasses import replace

from consam.checkers.lint.relaxation import unreachable_goals
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading, ProblemReading, ill_typed_adds
from consam.formats.layout import Layout
from consam.formats.sections import REFUSED, entries
from consam.formats.sexpr import ANY_OBJECT, Group, Node, Word, free_terms, heads
from consam.reference.logic import (
    Formula,
    Literal,
    conjuncts,
    literals_in,
)
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.simulation.boolean_abstraction import assuming_comparisons, without_numbers
from consam.system.deadline import Deadline


def _note(reading: DomainReading | ProblemReading, node: Node, cause: str) -> Diagnostic:
    return Diagnostic(reading.faults.file, node.line, node.column, cause)


def unused(reading: DomainReading) -> Iterator[Diagnostic]:
    for name, action in reading.domain.actions.items():
        if not action.parameters:
            continue
        fields = reading.declared.actions[name].fields
        # A parameter that only sets the cost is in use, so the text decides.
        used = set().union(
            *(free_terms(node) for key, node in fields.items() if key != ":parameters")
        )
        for parameter in (p.name for p in action.parameters if p.name not in used):
            listed = fields[":parameters"]
            word = next(
                (w for w in listed if isinstance(w, Word) and w.startswith(parameter)), listed
            )
            word = next((w for w in listed if isinstance(w, Word) and w == parameter), word)
            yield _note(reading, word, f"{name} never uses its parameter {parameter}")
    sections = reading.declared.sections
    # A section that is refused, such as a durative action, uses predicates too.
    bodies = [form for keyword in (":action", ":derived", *REFUSED) for form in sections[keyword]]
    used = {head for form in bodies for head in heads(form)}
    used.add(ANY_OBJECT)
    for node in entries(sections, ":predicates"):
        if isinstance(node, Group) and node.head and node.head not in used:
            yield _note(reading, node, f"no action uses the predicate '{node.head}'")


def ill_typed(reading: DomainReading) -> Iterator[Diagnostic]:
    for action, effect, (name, type_), parameter in ill_typed_adds(reading.domain):
        what = "has no type" if type_ == "object" else f"may be any {type_}"
        where = f"where it is no {parameter.type}"
        cause = f"{name} {what}, so {action.name} may add {effect.result} {where}"
        leaves = Layout(reading, action.name).leaves
        node = next(
            (leaf.node for leaf in leaves if leaf.effect.result == effect.result), leaves[0].node
        )
        yield _note(reading, node, cause)


def other_domain(task: ProblemReading) -> Iterator[Diagnostic]:
    ours = task.declared.signature.name
    for name in entries(task.declared.sections, ":domain"):
        if isinstance(name, Word) and name != ours:
            yield _note(task, name, f"the problem is for the domain '{name}', and this is '{ours}'")


def hopeless(task: ProblemReading, domain: Domain) -> Iterator[Diagnostic]:
    """Warn of parts of the goal that are false at the start, and that no effect makes true."""
    problem, world = task.problem, World(domain.signature, task.problem.objects)
    results = {
        (e.result.atom.predicate, e.result.positive)
        for a in domain.actions.values()
        for e in a.effects
    }
    reported: set[tuple[str, bool]] = set()
    for part in conjuncts(assuming_comparisons(problem.goal)):
        needs = {(literal.atom.predicate, literal.positive) for literal in literals_in(part)}
        if (
            needs.isdisjoint(results)
            and not needs <= reported
            and not world.holds(part, problem.init, {})
        ):
            reported |= needs
            wanted = " or ".join(
                f"'{p}' {str(true).lower()}" for p, true in sorted(needs) if p != "="
            )
            cause = f"the goal needs {str(part)[:80]}, which is false at the start"
            goal = task.declared.sections[":goal"][0]
            yield _note(
                task,
                _find(goal, part) or goal,
                f"{cause}, and no action makes {wanted}" if wanted else cause,
            )


def out_of_reach(task: ProblemReading, domain: Domain, deadline: Deadline) -> Iterator[Diagnostic]:
    """Warn of the first part of the goal that stays false even if no action deletes anything."""
    problem = replace(task.problem, goal=assuming_comparisons(task.problem.goal))
    for part in unreachable_goals(without_numbers(domain), problem, deadline)[:1]:
        goal = task.declared.sections[":goal"][0]
        cause = (
            f"the goal needs {str(part)[:80]}, which is out of reach even if deletes are ignored"
        )
        yield _note(task, _find(goal, part) or goal, cause)


def _find(form: Group, wanted: Formula) -> Group | None:
    if isinstance(wanted, Literal) and form == [wanted.atom.predicate, *wanted.atom.args]:
        return form
    return next(
        filter(None, (_find(part, wanted) for part in form if isinstance(part, Group))), None
    )
