"""Find where each part of an action stands in its file, so that a repair can edit it."""

from collections.abc import Iterator
from typing import NamedTuple

from consam.formats.derived_predicates import Expander
from consam.formats.diagnostics import Diagnostics
from consam.formats.formula_parser import FormulaParser
from consam.formats.interpretation import DomainReading
from consam.formats.scopes import Scope
from consam.formats.sexpr import Group, Node
from consam.reference.logic import Formula, Variable, conjoin
from consam.reference.model import Effect, Parameters


class WrittenConjunct(NamedTuple):
    """Holds a conjunct of a condition, with the form that it was read from."""

    formula: Formula
    node: Group
    alone: bool
    """It is in no `and`, so something must take its place."""


class When(NamedTuple):
    """Holds the condition of a `when`, with the form that it was read from."""

    node: Group
    conjuncts: list[WrittenConjunct]
    variables: Parameters
    """The variables that are quantified around the `when`."""


class Leaf(NamedTuple):
    """Holds a Boolean effect, with the forms that lie around it."""

    effect: Effect
    node: Group
    removable: Group
    """The largest form that holds this result and no other."""
    alone: bool
    """That form is in no `and`."""
    is_outermost: bool
    """That form is under no quantifier and no condition."""
    whens: tuple[When, ...]
    is_plain: bool
    """It has at most one `when`, inside all of its quantifiers; and no variable shadows."""


class Layout:
    """Pairs each conjunct and each Boolean effect of an action with the text it was read from."""

    def __init__(self, reading: DomainReading, action: str) -> None:
        declared = reading.declared
        source = declared.actions[action]
        self._parser = FormulaParser(
            declared, declared.signature.constants, Diagnostics(reading.faults.file)
        )
        self._expander = Expander(declared, declared.signature.constants)
        self.section = source.section
        self.fields = {key: node for key, node in source.fields.items() if isinstance(node, Group)}
        _, scope = Scope().declare(reading.domain.signature.actions[action])
        precondition, effect = (self.fields.get(key) for key in (":precondition", ":effect"))
        self.conjuncts = list(self._conjuncts(precondition, scope, True)) if precondition else []
        self._outermost = {id(effect)}
        self.leaves = list(self._leaves(effect, scope, (), (), effect, True)) if effect else []

    def _conjuncts(self, node: Node, scope: Scope, alone: bool) -> Iterator[WrittenConjunct]:
        if isinstance(node, Group) and node.head == "and":
            for part in node[1:]:
                yield from self._conjuncts(part, scope, False)
        elif isinstance(node, Group) and node:
            in_reach = tuple(Variable(*pair) for pair in scope.types.items())
            formula = self._expander.formula(self._parser.condition(node, scope), in_reach)
            yield WrittenConjunct(formula, node, alone)

    def _leaves(
        self,
        node: Node,
        scope: Scope,
        variables: Parameters,
        whens: tuple[When, ...],
        removable: Group,
        alone: bool,
    ) -> Iterator[Leaf]:
        """Yield the effects under a node.

        `removable` is the largest form that holds this node's effects and no others. `alone` says
        that this form is in no `and`, so something must take its place if it is deleted.
        """
        if not isinstance(node, Group):
            return
        if node.head == "and":
            for part in (part for part in node[1:] if isinstance(part, Group)):
                if not variables and not whens:
                    self._outermost.add(id(part))
                is_sole_part = len(node) == 2 and removable is not node
                if is_sole_part:
                    yield from self._leaves(part, scope, variables, whens, removable, alone)
                else:
                    yield from self._leaves(part, scope, variables, whens, part, alone=False)
        elif node.head == "forall":
            more, inner, body = self._parser.quantifier(node, scope)
            yield from self._leaves(body, inner, variables + more, whens, removable, alone)
        elif node.head == "when" and isinstance(node[1], Group):
            when = When(node[1], list(self._conjuncts(node[1], scope, True)), variables)
            yield from self._leaves(node[2], scope, variables, (*whens, when), removable, alone)
        else:
            antecedent = conjoin(part.formula for when in whens for part in when.conjuncts)
            renamed = any(name != meaning for name, meaning in scope.terms.items())
            whens_are_innermost = all(when.variables == variables for when in whens)
            plain = not renamed and len(whens) <= 1 and whens_are_innermost
            for effect in self._parser.effects(node, scope, variables, antecedent):
                if isinstance(effect, Effect):
                    yield Leaf(
                        effect,
                        node,
                        removable,
                        alone,
                        id(removable) in self._outermost,
                        whens,
                        plain,
                    )
