"""Replace each derived predicate in a formula by the bodies of its rules."""

from collections.abc import Mapping
from dataclasses import replace

from consam.formats.declarations import Declarations, Rule
from consam.formats.scopes import Scope
from consam.formats.sexpr import MAX_NESTING
from consam.formats.undefined_values import meaning_of_rule
from consam.reference.errors import LimitError, SourceLocation
from consam.reference.logic import (
    And,
    Atom,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    forall,
    fresh,
    negate,
)
from consam.reference.model import Action, Definition, Effect, Objects, Parameters, Update

MAX_EXPANSION = 200_000
"""The most conditions that the derived predicates of one file may expand to."""


class Expander:
    """Expands the derived predicates in the formulas of one file, and flattens the formulas.

    The rules are not recursive: the parser reports a recursive one as a fault, and drops it.
    """

    def __init__(self, declared: Declarations, objects: Objects) -> None:
        self._signature = declared.signature
        self._rules: Mapping[str, list[Rule]] = declared.rules
        self._objects = objects
        self._conditions_made = 0
        self._outermost: tuple[str, Rule] | None = None

    def formula(self, formula: Formula, free: Parameters = ()) -> Formula:
        """Expand a formula whose free variables are `free`."""
        return self._expand(formula, Scope({}, dict(free)), depth=0)

    def effect(self, effect: Effect, parameters: Parameters) -> Effect:
        antecedent = self.formula(effect.antecedent, parameters + effect.variables)
        return replace(effect, antecedent=antecedent)

    def action(self, action: Action) -> Action:
        parameters = action.parameters

        def update(old: Update) -> Update:
            return replace(old, antecedent=self.formula(old.antecedent, parameters + old.variables))

        return replace(
            action,
            precondition=self.formula(action.precondition, parameters),
            effects=tuple(self.effect(effect, parameters) for effect in action.effects),
            updates=tuple(map(update, action.updates)),
            well_defined=self.formula(action.well_defined, parameters),
        )

    def definition(self, predicate: str) -> Definition | None:
        """Define a derived predicate in terms of the basic ones, unless its rules have a fault."""
        if predicate not in self._rules:
            return None
        rules = self._rules[predicate]
        parameters = rules[0].parameters
        types = [parameter.type for parameter in parameters]
        if any([parameter.type for parameter in rule.parameters] != types for rule in rules):
            parameters = tuple(Variable(parameter.name) for parameter in parameters)
        parameters, _ = Scope().declare(parameters)
        head = Literal(Atom(predicate, tuple(parameter.name for parameter in parameters)))
        return Definition(parameters, self.formula(head, parameters))

    def _expand(self, formula: Formula, scope: Scope, depth: int) -> Formula:
        """Expand a formula. `depth` counts its nesting inside the bodies of rules, if any."""
        if depth:
            self._count_condition(depth)
            depth += 1
        match formula:
            case Literal(atom, positive) if atom.predicate in self._rules:
                meaning = self._meaning(atom.bind(scope.terms), scope, depth)
                return meaning if positive else negate(meaning)
            case Literal() | Comparison():
                return formula.bind(scope.terms)
            case And(parts):
                return conjoin([self._expand(part, scope, depth) for part in parts])
            case Or(parts):
                return disjoin([self._expand(part, scope, depth) for part in parts])
            case Forall(variables, body):
                variables, inner = scope.declare(variables)
                return forall(variables, self._expand(body, inner, depth))
            case Exists(variables, body):
                variables, inner = scope.declare(variables)
                return exists(variables, self._expand(body, inner, depth))

    def _meaning(self, atom: Atom, scope: Scope, depth: int) -> Formula:
        """State that some rule derives the atom."""
        types = [scope.types.get(arg) or self._objects[arg] for arg in atom.args]
        options = []
        for rule in self._rules[atom.predicate]:
            wanted = [parameter.type for parameter in rule.parameters]
            if not all(map(self._signature.overlap, types, wanted)):
                continue
            if depth == 0:
                self._outermost = atom.predicate, rule
            terms: dict[str, str] = {}
            tests: list[Formula] = []
            for arg, type_, parameter in zip(atom.args, types, rule.parameters, strict=True):
                if terms.setdefault(parameter.name, arg) != arg:  # the head repeats a variable
                    tests.append(equal(arg, terms[parameter.name]))
                if not self._signature.fits(type_, parameter.type):
                    typed = Variable(fresh("?typed", scope.types), parameter.type)
                    tests.append(exists((typed,), equal(typed.name, arg)))
            body = meaning_of_rule(rule.body) if rule.numeric_use.uses_numbers else rule.body
            expanded = self._expand(body, Scope(terms, scope.types), max(depth, 1))
            options.append(conjoin([*tests, expanded]))
        return disjoin(options)

    def _count_condition(self, depth: int) -> None:
        self._conditions_made += 1
        if self._outermost and (self._conditions_made > MAX_EXPANSION or depth > MAX_NESTING):
            predicate, rule = self._outermost
            raise past_the_limit(predicate, rule.location)


def past_the_limit(predicate: str, place: SourceLocation) -> LimitError:
    limits = f"{MAX_EXPANSION:,} conditions or {MAX_NESTING} levels"
    cause = f"derived predicates expand past the limit of {limits}, at '{predicate}'"
    return LimitError(cause, place.file, place.line, 1)
