"""Parse conditions and effects as they are written, checking each name and type.

Negations are pushed inwards and nested conjunctions are flattened. Derived predicates stay as
literals, and nothing is added for undefined values: `interpretation.py` does both afterwards.
"""

from collections.abc import Iterator
from itertools import groupby, islice

from consam.formats import sexpr, typed_lists
from consam.formats.arithmetic import NUMBER, read_expression
from consam.formats.declarations import Declarations
from consam.formats.diagnostics import CascadingError, Diagnostics
from consam.formats.number_advice import why_not_a_function, why_not_a_relation
from consam.formats.numeric_use import NumericUse
from consam.formats.scopes import Scope
from consam.formats.sexpr import COSTS, Group, Node, fault, group, misshapen, operands
from consam.reference.arithmetic import RELATIONS, Expression, Fluent
from consam.reference.errors import InputError, LimitError
from consam.reference.logic import (
    FALSE,
    TRUE,
    And,
    Atom,
    Comparison,
    Formula,
    Literal,
    Or,
    Variable,
    comparisons_in,
    conjoin,
    disjoin,
    exists,
    forall,
)
from consam.reference.model import UPDATE_KINDS, Effect, Objects, Parameters, Update
from consam.system.wording import counted, unknown

_WITH_NUMBERS = "only verify, compare, trace and check take numbers"

_NO_RESULTS = {
    "and": "the 'and' is misplaced: write (and (not ...) (not ...))",
    "or": "an action has one outcome, so use (when ...) for each",
    "imply": "write (when ...)",
    "exists": "make its variable a parameter",
    "=": "equality never changes",
    **dict.fromkeys(("not", "when", "forall"), "put the 'not' around the atom"),
}


class FormulaParser:
    """Parses the formulas of one action, rule, goal or list of invariants.

    A part with a fault is noted and stands as true, or as no effect, so that the rest is read too.
    """

    def __init__(
        self,
        declared: Declarations,
        objects: Objects,
        faults: Diagnostics,
        where_objects_go: str = "declare it under :constants, or make it a parameter",
        where_predicates_go: str = "declare it under :predicates",
    ) -> None:
        """Take the declarations, and the advice that ends the message for an unknown name."""
        self.declared = declared
        self.signature = declared.signature
        self.doubtful = declared.doubtful
        self.objects = objects
        self.faults = faults
        self.where_objects_go = where_objects_go
        self.where_predicates_go = where_predicates_go
        self.numeric_use = NumericUse()
        self.effect_conditions: list[Formula] = []
        """The condition of each `when` so far, under the quantifiers of the effects around it."""
        self._binders: dict[str, Group] = {}
        """The quantifier that last declared each variable."""

    def condition(self, node: Node, scope: Scope, positive: bool = True) -> Formula:
        """Parse a condition, or its negation if `positive` is false."""
        with self.faults.caught():
            return self._condition(self._form(node, "a condition"), scope, positive)
        return TRUE if positive else FALSE

    def _condition(self, form: Group, scope: Scope, positive: bool) -> Formula:
        match form.head:
            case "and" | "or":
                parts = [self.condition(part, scope, positive) for part in _forms(form)]
                return self._joined(parts, conjunction=(form.head == "and") == positive)
            case "not":
                return self.condition(self._operands(form, 1)[0], scope, not positive)
            case "imply":
                premise, conclusion = self._operands(form, 2)
                parts = [
                    self.condition(premise, scope, not positive),
                    self.condition(conclusion, scope, positive),
                ]
                return self._joined(parts, conjunction=not positive)
            case "forall" | "exists":
                variables, inner, body = self.quantifier(form, scope)
                quantify = forall if (form.head == "forall") == positive else exists
                return quantify(variables, self.condition(body, inner, positive))
            case "when":
                cause = "'when' belongs in an effect; in a condition, write (imply ...)"
                raise misshapen(form, cause)
            case head if head in RELATIONS and self._is_comparison(form):
                self._note_numbers(form, f"numeric conditions are not supported: '({head} ...)'")
                left, right = (self._expression(side, scope) for side in operands(form, 2))
                return Comparison(head, left, right, positive)
            case "=":
                terms = tuple(self._term(part, scope) for part in operands(form, 2))
                return Literal(Atom("=", terms), positive)
            case "preference" if "preference" not in self.signature.predicates:
                raise fault(form, "preferences are not supported")
            case head if head in self.signature.derived:
                return Literal(self._derived_atom(form, scope), positive)
        if not form:
            return TRUE if positive else FALSE
        return Literal(self.atom(form, scope), positive)

    def _joined(self, parts: list[Formula], conjunction: bool) -> Formula:
        """Join the parts. No comparison is simplified away, since each one must be defined."""
        joined = conjoin(parts) if conjunction else disjoin(parts)
        if self.numeric_use.uses_numbers and joined in (TRUE, FALSE) and comparisons_in(*parts):
            return And(tuple(parts)) if conjunction else Or(tuple(parts))
        return joined

    def effects(
        self, node: Node, scope: Scope, variables: Parameters = (), antecedent: Formula = TRUE
    ) -> Iterator[Effect | Update]:
        """Flatten any nesting of `and`, `forall` and `when` to one effect for each result."""
        with self.faults.caught():
            form = self._form(node, "an effect")
            names_a_predicate = form.head in self.signature.predicates
            if form.head == "and" or not form:
                for part in _forms(form):
                    yield from self.effects(part, scope, variables, antecedent)
            elif form.head == "forall":
                more, inner, body = self.quantifier(form, scope)
                yield from self.effects(body, inner, variables + more, antecedent)
            elif form.head == "when":
                condition_node, body = self._operands(form, 2)
                condition = self.condition(condition_node, scope)
                self.effect_conditions.append(forall(variables, condition))
                yield from self.effects(body, scope, variables, conjoin([antecedent, condition]))
            elif form.head not in UPDATE_KINDS or (names_a_predicate and not _has_groups(form)):
                yield Effect(self._result(form, scope), antecedent, variables)
            else:
                for fluent, amount in self._update(form, scope):
                    yield Update(form.head, fluent, amount, antecedent, variables)

    def _update(self, form: Group, scope: Scope) -> list[tuple[Fluent, Expression]]:
        """Parse the fluent and the amount of an update. An update of a cost may have a fault."""
        target, amount = operands(form, 2)
        if not isinstance(target, Group):
            target = sexpr.group_at(target, target)
        if target.head in COSTS:
            return self._cost_update(target, amount, scope)
        if target.head in self.signature.predicates and target.head not in self.signature.functions:
            cause = f"'{target.head}' is a predicate, which '{form.head}' cannot set"
            raise fault(form, f"{cause}; add or delete its atom, under (when ...) if need be")
        self._note_numbers(form, "numeric effects are not supported, except on total-cost")
        return [(self._updated_fluent(target, scope), self._expression(amount, scope))]

    def _cost_update(
        self, target: Group, amount: Node, scope: Scope
    ) -> list[tuple[Fluent, Expression]]:
        """Parse it with a parser of its own, since its faults count only if the cost is read."""
        aside = FormulaParser(self.declared, self.objects, Diagnostics(self.faults.file))
        parsed = []
        try:
            parsed.append((aside._updated_fluent(target, scope), aside._expression(amount, scope)))
        except LimitError:
            raise
        except InputError as error:
            aside.faults.add(error)
        self.numeric_use.cost_faults += aside.faults.errors
        return parsed

    def _updated_fluent(self, target: Group, scope: Scope) -> Fluent:
        fluent = self._fluent(target, scope)
        for term, parameter in zip(fluent.args, self.signature.functions[target.head], strict=True):
            type_ = self._type(term, scope)
            if not self.signature.fits(type_, parameter.type):
                cause = f"'{target.head}' wants type {parameter.type}, but {term} is {type_}"
                raise fault(target, cause)
        return fluent

    def _derived_atom(self, form: Group, scope: Scope) -> Atom:
        if form.head not in self.declared.rules:
            cause = f"the derived predicate '{form.head}' has a fault"
            root = self.declared.faulty_rules.get(form.head)
            if root and root in self.faults.errors:
                raise CascadingError(root)
            raise fault(form, f"{cause}: {root}" if root else cause)
        rules = self.declared.rules[form.head]
        for rule in rules:
            self.numeric_use.refusals += rule.numeric_use.refusals[:1]
        untyped = tuple(Variable(parameter.name) for parameter in rules[0].parameters)
        return Atom(form.head, self._arguments(form, untyped, scope))

    def _is_comparison(self, form: Group) -> bool:
        """Tell a comparison of numbers from an equality of objects."""
        words = (word for word in map(str, form[1:]) if word not in self.objects)
        numeric = (NUMBER.fullmatch(w) or w in self.signature.functions for w in words)
        return form.head != "=" or _has_groups(form) or any(numeric)

    def _note_numbers(self, form: Group, refusal: str) -> None:
        self._refuse_object_fluents(form)
        error = fault(form, f"{refusal}; {_WITH_NUMBERS}")
        error.file = self.faults.file
        self.numeric_use.refusals.append(error)

    def _refuse_object_fluents(self, form: Group) -> None:
        if not self.declared.object_fluents:
            return
        for part in form[1:]:
            names = sexpr.heads(part) if isinstance(part, Group) else [part]
            used = self.declared.object_fluents.intersection(names)
            if used:
                raise fault(form, f"object fluents are not supported: '{min(used)}'")

    def _expression(self, node: Node, scope: Scope) -> Expression:
        return read_expression(node, lambda form: self._fluent(form, scope))

    def _fluent(self, form: Group, scope: Scope) -> Fluent:
        known = self.signature.functions
        if form.head in COSTS:
            self.numeric_use.reads_cost = True
        if form.head not in known:
            for argument in form[1:]:
                if isinstance(argument, sexpr.Word) and argument.startswith("?"):
                    with self.faults.caught():
                        self._term(argument, scope)
            raise fault(form, why_not_a_function(form.head, known, self.signature.predicates))
        return Fluent(form.head, self._arguments(form, known[form.head], scope))

    def _result(self, form: Group, scope: Scope) -> Literal:
        positive = form.head != "not"
        atom = form if positive else group(operands(form, 1)[0], "an atom")
        if atom.head in ("oneof", "probabilistic") and _has_groups(atom):
            raise fault(form, f"nondeterministic effects are not supported: '({atom.head} ...)'")
        if atom.head in _NO_RESULTS:
            where = "an effect" if positive else "an effect's 'not', which takes one atom"
            raise fault(atom, f"'{atom.head}' cannot stand in {where}; {_NO_RESULTS[atom.head]}")
        return Literal(self.atom(atom, scope), positive)

    def _form(self, node: Node, what: str) -> Group:
        form = group(node, what)
        if form and isinstance(form[0], Group):
            fix = (
                "an 'and' is missing: write (and ...)"
                if form[1:]
                else "drop one pair of parentheses"
            )
            self.faults.add(misshapen(form, f"expected {what}, found a bare list; {fix}"))
            return sexpr.group_at(form, "and", *form)
        return form

    def _operands(self, form: Group, count: int) -> list[Node]:
        """Return the operands of a form. Too many are a fault, and are still read."""
        if len(form) > count + 1 and all(isinstance(part, Group) for part in form[1:]):
            with self.faults.caught():
                operands(form, count)
            return [*form[1:count], sexpr.group_at(form[count], "and", *form[count:])]
        if form.head == "not" and len(form) > 1 and isinstance(form[1], sexpr.Word):
            raise misshapen(form, "'not' takes a form in parentheses: write (not (NAME ...))")
        return operands(form, count)

    def quantifier(self, form: Group, scope: Scope) -> tuple[Parameters, Scope, Node]:
        """Return a quantifier's variables, the scope of its body, and the text of its body."""
        declared, body = self._operands(form, 2)

        def undeclared() -> set[str]:
            return sexpr.free_terms(body) - (scope.terms.keys() - set(map(str, declared)))

        found = typed_lists.variables(
            group(declared, "variables"), self.signature.types, self.faults, undeclared
        )
        self._binders |= dict.fromkeys(dict(found), form)
        return *scope.declare(found), body

    def atom(self, form: Group, scope: Scope) -> Atom:
        known = self.signature.predicates
        if form.head in self.signature.derived:
            raise fault(form, f"derived predicate '{form.head}' cannot be set directly")
        if form.head in self.doubtful and form.head in known:
            raise CascadingError(self.doubtful[form.head])
        if form.head == "if" and _has_groups(form):
            raise fault(
                form,
                "PDDL has no 'if'; write (when ...), or in a condition (imply ...)",
            )
        if form.head not in known and form.head in self.signature.functions:
            cause = f"'{form.head}' is a function, and is neither true nor false"
            advice = "compare it, as in (> ... 0), or in an effect update it, as in (assign ... 1)"
            raise fault(form, f"{cause}; {advice}")
        if form.head not in known:
            undeclared = unknown("predicate", form.head, known, self.where_predicates_go)
            raise fault(form, why_not_a_relation(form.head) or undeclared)
        return Atom(form.head, self._arguments(form, known[form.head], scope))

    def _arguments(self, form: Group, parameters: Parameters, scope: Scope) -> tuple[str, ...]:
        self._refuse_object_fluents(form)
        nodes = form[1:]
        while "-" in nodes:
            dash = nodes.index(sexpr.word_at("-", 0, 0))
            cause = "an argument takes no type here; give it under :parameters, or in a quantifier"
            self.faults.add(fault(nodes[dash], cause))
            del nodes[dash : dash + 2]
        if len(nodes) != len(parameters):
            wanted = f"({' '.join([form.head, *map(str, parameters)])})"
            cause = (
                f"'{form.head}' takes {counted(len(parameters), 'argument')}, "
                f"not {len(nodes)}; it is {wanted}"
            )
            raise misshapen(form, cause) if _has_groups(form) else fault(form, cause)
        args = []
        for node, parameter in zip(nodes, parameters, strict=True):
            with self.faults.caught():
                arg = self._term(node, scope)
                args.append(arg)
                type_ = self._type(arg, scope)
                # A variable may have a wider type than the parameter. The atom is then often false.
                agree = self.signature.overlap if arg in scope.types else self.signature.fits
                if not agree(type_, parameter.type):
                    cause = f"'{form.head}' wants type {parameter.type}, but {node} is {type_}"
                    raise fault(node, f"{cause}; check the order of the arguments, and their types")
        if len(args) < len(parameters):
            raise CascadingError(self.faults.errors[-1])
        return tuple(args)

    def _term(self, node: Node, scope: Scope) -> str:
        term = sexpr.word(node, "a variable or an object")
        binder = self._binders.get(term)
        if term not in scope.terms and binder:
            where = f"the '{binder.head}' on line {binder.line}"
            raise fault(
                node, f"variable '{term}' is known only inside {where}; make it a parameter"
            )
        if term.startswith("?") and term not in scope.terms:
            raise fault(
                node,
                unknown(
                    "variable", term, scope.terms, "declare it under :parameters, or quantify it"
                ),
            )
        if not term.startswith("?") and term not in self.objects:
            if f"?{term}" in scope.terms:
                raise fault(node, f"unknown object '{term}'; did you mean '?{term}'?")
            raise fault(node, unknown("object", term, self.objects, self.where_objects_go))
        if term in self.doubtful and term not in self.signature.predicates:
            raise CascadingError(self.doubtful[term])
        return scope.terms.get(term, term)

    def _type(self, term: str, scope: Scope) -> str:
        return scope.types.get(term) or self.objects[term]


def _forms(form: Group) -> Iterator[Node]:
    """Yield the operands. Several bare words in a row are one fault, so only the first counts."""
    for is_form, run in groupby(form[1:], lambda part: isinstance(part, Group)):
        yield from islice(run, None if is_form else 1)


def _has_groups(form: Group) -> bool:
    return any(isinstance(part, Group) for part in form)
