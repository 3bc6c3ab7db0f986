"""Parse the `:derived` sections of a domain."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from consam.formats import sexpr, typed_lists
from consam.formats.declarations import Declarations, Rule
from consam.formats.derived_predicates import MAX_EXPANSION, past_the_limit
from consam.formats.diagnostics import Diagnostics
from consam.formats.formula_parser import FormulaParser
from consam.formats.scopes import Scope
from consam.formats.sexpr import Group, Node, fault, group, operands
from consam.reference.errors import InputError, SourceLocation
from consam.reference.model import Parameters


class _RuleText(NamedTuple):
    """Holds a rule whose head has been read, and whose body has not."""

    parameters: Parameters
    body: Node


def parse_rules(declared: Declarations, faults: Diagnostics) -> None:
    """Add each derived predicate to `declared.rules`, or its first fault to `faulty_rules`."""
    texts = _rule_texts(declared, faults)
    uses = {name: _heads_in(rules) for name, rules in texts.items()}
    order, recursive = _dependency_order(uses, texts, declared, faults)
    sizes: dict[str, int] = {}
    for name in order:
        sizes[name] = 1 + sum(sizes.get(head, 1) for head in uses[name])
        if sizes[name] > MAX_EXPANSION and name not in recursive:
            raise past_the_limit(name, SourceLocation(faults.file, texts[name][0].body.line))
    for name in order:
        known_faults = len(faults.errors)
        rules = [_parse_rule(name, text, texts[name][0], declared, faults) for text in texts[name]]
        if len(faults.errors) > known_faults:
            declared.faulty_rules.setdefault(name, faults.errors[known_faults])
        if name not in declared.faulty_rules:
            declared.rules[name] = rules


def _rule_texts(declared: Declarations, faults: Diagnostics) -> dict[str, list[_RuleText]]:
    texts: dict[str, list[_RuleText]] = defaultdict(list)
    for section in declared.sections[":derived"]:
        with faults.caught():
            head, body = operands(section, 2)
            head = group(head, "a predicate")
            if head.head == "not":
                cause = "the head of a :derived rule cannot be negated; negate its body instead"
                raise fault(head, cause)
            parameters = typed_lists.variables(
                head[1:], declared.signature.types, faults, partial(sexpr.free_terms, body)
            )
            texts[head.head].append(_RuleText(parameters, body))
    return dict(texts)


def _heads_in(rules: list[_RuleText]) -> list[str]:
    bodies = [rule.body for rule in rules if isinstance(rule.body, Group)]
    return [head for body in bodies for head in sexpr.heads(body)]


def _dependency_order(
    uses: Mapping[str, list[str]],
    texts: Mapping[str, list[_RuleText]],
    declared: Declarations,
    faults: Diagnostics,
) -> tuple[list[str], set[str]]:
    """Put each predicate after those that it uses. Recursion is a fault, used or not."""
    graph = {name: [head for head in heads if head in uses] for name, heads in uses.items()}
    recursive: set[str] = set()
    while True:
        try:
            return list(TopologicalSorter(graph).static_order()), recursive
        except CycleError as error:
            cycle: list[str] = error.args[1]
            for used, user in pairwise(cycle):
                faults.part_line = texts[user][0].body.line
                recursion = _recursion(used, texts[user])
                faults.add(recursion)
                declared.faulty_rules.setdefault(used, recursion)
                graph[user] = []
                recursive.add(used)


def _recursion(used: str, rules: list[_RuleText]) -> InputError:
    forms = (form for rule in rules for form in sexpr.forms(rule.body))
    first_use = next(form for form in forms if form.head == used)
    return fault(first_use, f"recursive derived predicates are not supported: '{used}'")


def _parse_rule(
    name: str, text: _RuleText, first: _RuleText, declared: Declarations, faults: Diagnostics
) -> Rule:
    faults.part_line = first.body.line
    if len(text.parameters) != len(first.parameters):
        cause = f"the rules of '{name}' take different numbers of arguments"
        faults.add(fault(text.body, cause))
    parser = FormulaParser(declared, declared.signature.constants, faults)
    _, scope = Scope().declare(_first_of_each_name(text.parameters))
    body = parser.condition(text.body, scope)
    return Rule(
        text.parameters, body, parser.numeric_use, SourceLocation(faults.file, text.body.line)
    )


def _first_of_each_name(parameters: Parameters) -> Parameters:
    return tuple({parameter.name: parameter for parameter in reversed(parameters)}.values())
