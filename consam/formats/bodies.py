"""Read conditions and effects, expanding derived predicates on the way."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, islice

from consam.extensions.numbers import COMPARISONS, UPDATES, Expression, NumericAtom
from consam.formats import sexpr, typed_lists
from consam.formats.arithmetic import NUMBER, MoreNumbersError, Numbers, meaningful, read_expression
from consam.formats.declarations import Declarations
from consam.formats.faults import Faults, KnockOnError
from consam.formats.sexpr import COSTS, MAX_NESTING, Group, Node, fault, group, misshapen, operands
from consam.reference.errors import LimitError, counted, unknown
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    conjuncts,
    disjoin,
    equal,
    exists,
    forall,
    fresh,
    negate,
)
from consam.reference.model import Definition, Effect, Objects, Parameters

MAX_EXPANSION = 200_000
"""The most conditions that the derived predicates of one file may expand to."""

_NO_RESULTS = {
    "and": "the 'and' is misplaced: write (and (not ...) (not ...))",
    "or": "an action has one outcome, so use (when ...) for each",
    "imply": "write (when ...)",
    "exists": "make its variable a parameter",
    "=": "equality never changes",
    **dict.fromkeys(("not", "when", "forall"), "put the 'not' around the atom"),
}


@dataclass(frozen=True)
class Names:
    """The variables in reach. One that shadows another is renamed, so none is captured."""

    meaning: Mapping[str, str] = field(default_factory=dict)
    types: Mapping[str, str] = field(default_factory=dict)
    expanding: tuple[str, ...] = ()
    depth: int = 0

    def declare(self, variables: Parameters) -> tuple[Parameters, "Names"]:
        meaning, types, renamed = dict(self.meaning), dict(self.types), []
        for name, type_ in variables:
            new = meaning[name] = fresh(name, types)
            types[new] = type_
            renamed.append(Variable(new, type_))
        return tuple(renamed), replace(self, meaning=meaning, types=types)


class BodyReader:
    """Turns the bodies of one file into formulas, checking every name against the signature.

    A part with a fault is noted and stands as true, or as no effect, so that the rest is read too.
    """

    def __init__(self, declared: Declarations, objects: Objects, faults: Faults) -> None:
        self.signature, self.doubtful = declared.signature, declared.doubtful
        self.objects, self.faults, self.expanded = objects, faults, 0
        self.where_objects_go = "declare it under :constants, or make it a parameter"
        self.where_predicates_go = "declare it under :predicates"
        self.bound_elsewhere: dict[str, Group] = {}
        """The quantifier that last declared each variable."""
        self.costs: list[Atom] = []
        self.numbers, self.object_fluents = declared.numbers, declared.object_fluents
        self.needs: list[Formula] = []
        """For the comparisons read so far to have a meaning. PDDL evaluates each of them."""
        self.rules: dict[str, list[tuple[Parameters, Node]]] = defaultdict(list)
        for rule in declared.sections[":derived"]:
            with faults.caught():
                head, body = operands(rule, 2)
                head = group(head, "a predicate")
                if head.head == "not":
                    cause = "the head of a :derived rule cannot be negated; negate its body instead"
                    raise fault(head, cause)
                places = typed_lists.variables(
                    head[1:], self.signature.types, faults, partial(sexpr.free_terms, body)
                )
                self.rules[head.head].append((places, body))

    @staticmethod
    def for_other_file(
        domain: Declarations, objects: Objects, faults: Faults, where_objects_go: str
    ) -> "BodyReader":
        """The faults in the heads of the domain's derived predicates are not this file's."""
        reader = BodyReader(domain, objects, Faults(""))
        reader.faults, reader.where_objects_go = faults, where_objects_go
        return reader

    def check_expansion(self) -> None:
        """Count the conditions that the derived predicates expand to, before any is expanded."""
        uses = {
            name: [h for _, b in rules if isinstance(b, Group) for h in sexpr.heads(b)]
            for name, rules in self.rules.items()
        }
        sizes: dict[str, int] = {}
        with suppress(CycleError):  # expanding says which predicate is recursive
            for name in TopologicalSorter(uses).static_order():
                sizes[name] = 1 + sum(sizes[head] for head in uses.get(name, ()))
                if sizes[name] > MAX_EXPANSION and name in self.rules:
                    raise _past_the_limit(name, self.rules[name][0][1])

    def definition(self, predicate: str) -> Definition | None:
        """A derived predicate over its basic ones. Recursion is a fault, used or not."""
        if not (rules := self.rules.get(predicate)):
            return None
        (first, body), before = rules[0], len(self.faults.met)
        alike = all([v.type for v in places] == [v.type for v in first] for places, _ in rules)
        parameters, names = Names().declare(
            first if alike else tuple(Variable(v.name) for v in first)
        )
        names = replace(names, meaning={name: name for name, _ in parameters})
        self.faults.part = body.line
        formula = self.condition(sexpr.group_at(body, predicate, *dict(parameters)), names)
        return Definition(parameters, formula) if len(self.faults.met) == before else None

    def closed_condition(self, node: Node, names: Names) -> Formula:
        """A goal, an invariant or a definition. It is false where a part of it has no meaning."""
        known = len(self.needs)
        formula = self.condition(node, names)
        needs, self.needs[known:] = self.needs[known:], []
        return conjoin([*dict.fromkeys(needs), formula]) if needs else formula

    def _needs_for_all(self, variables: Parameters, known: int) -> None:
        if needs := self.needs[known:]:
            self.needs[known:] = [forall(variables, conjoin(dict.fromkeys(needs)))]

    def condition(self, node: Node, names: Names) -> Formula:
        with self.faults.caught():
            return self._condition(self._form(node, "a condition"), names)
        return TRUE

    def _condition(self, form: Group, names: Names) -> Formula:
        if names.expanding:
            names = self._count_expansion(form, names)
        match form.head:
            case "and":
                return conjoin([self.condition(part, names) for part in _forms(form)])
            case "or":
                return disjoin([self.condition(part, names) for part in _forms(form)])
            case "not":
                return negate(self.condition(self._operands(form, 1)[0], names))
            case "imply":
                premise, conclusion = (self.condition(p, names) for p in self._operands(form, 2))
                return disjoin([negate(premise), conclusion])
            case "forall" | "exists":
                variables, inner, body = self.quantifier(form, names)
                quantify = forall if form.head == "forall" else exists
                known = len(self.needs)
                formula = quantify(variables, self.condition(body, inner))
                self._needs_for_all(variables, known)
                return formula
            case "when":
                raise misshapen(
                    form, "'when' belongs in an effect; in a condition, write (imply ...)"
                )
            case head if head in COMPARISONS and self._is_comparison(form):
                self._require_numbers(form, f"numeric conditions are not supported: '({head} ...)'")
                sides = [self._expression(side, names) for side in operands(form, 2)]
                self.needs += conjuncts(meaningful(*sides))
                return Literal(NumericAtom.of(head, *sides))
            case "=":
                return equal(*(self._term(part, names) for part in operands(form, 2)))
            case "preference" if "preference" not in self.signature.predicates:
                raise fault(form, "preferences are not supported")
            case head if head in self.rules:
                return self._expand(form, names)
        return Literal(self.atom(form, names)) if form else TRUE

    def effects(
        self, node: Node, names: Names, variables: Parameters = (), antecedent: Formula = TRUE
    ) -> Iterator[Effect]:
        """Flatten any nesting of `and`, `forall` and `when` to one effect for each result."""
        with self.faults.caught():
            form = self._form(node, "an effect")
            if form.head == "and" or not form:
                for part in _forms(form):
                    yield from self.effects(part, names, variables, antecedent)
            elif form.head == "forall":
                more, inner, body = self.quantifier(form, names)
                known = len(self.needs)
                yield from self.effects(body, inner, variables + more, antecedent)
                self._needs_for_all(more, known)
            elif form.head == "when":
                condition, body = self._operands(form, 2)
                both = conjoin([antecedent, self.condition(condition, names)])
                yield from self.effects(body, names, variables, both)
            elif form.head not in UPDATES or (
                form.head in self.signature.predicates and not _has_groups(form)
            ):
                yield Effect(self._result(form, names), antecedent, variables)
            elif update := self._update(form, names, not variables and antecedent == TRUE):
                yield Effect(Literal(update), antecedent, variables)

    def _update(self, form: Group, names: Names, is_unconditional: bool) -> NumericAtom | None:
        """None for an update of a cost that has no meaning."""
        target, amount = operands(form, 2)
        target = target if isinstance(target, Group) else sexpr.group_at(target, target)
        if target.head in COSTS and self.numbers != Numbers.ALL:
            if (
                isinstance(amount, Group)
                and amount
                and not _has_groups(amount)
                and is_unconditional
            ):
                self.costs.append(Atom(str(amount[0]), tuple(map(str, amount[1:]))))
            return None
        if target.head in self.signature.predicates.keys() - self.signature.functions.keys():
            cause = f"'{target.head}' is a predicate, which '{form.head}' cannot set"
            raise fault(form, f"{cause}; add or delete its atom, under (when ...) if need be")
        self._require_numbers(form, "numeric effects are not supported, except on total-cost")
        fluent = self._fluent(target, names)
        for term, place in zip(fluent.args, self.signature.functions[target.head], strict=True):
            if not self.signature.fits(type_ := self._type(term, names), place.type):
                raise fault(
                    target, f"'{target.head}' wants type {place.type}, but {term} is {type_}"
                )
        return NumericAtom.of(form.head, fluent, self._expression(amount, names))

    def _is_comparison(self, form: Group) -> bool:
        """Rather than an equality of objects."""
        words = (word for word in map(str, form[1:]) if word not in self.objects)
        numeric = (NUMBER.fullmatch(w) or w in self.signature.functions for w in words)
        return form.head != "=" or _has_groups(form) or any(numeric)

    def _require_numbers(self, form: Group, refusal: str) -> None:
        self._refuse_object_fluents(form)
        if self.numbers == Numbers.REFUSED:
            raise fault(form, f"{refusal}; only verify, compare, trace and check take numbers")
        if self.numbers == Numbers.NONE_SO_FAR:
            raise MoreNumbersError(Numbers.ALL_BUT_COSTS)

    def _refuse_object_fluents(self, form: Group) -> None:
        for part in form[1:] if self.object_fluents else ():
            for name in self.object_fluents.intersection(
                sexpr.heads(part) if isinstance(part, Group) else [part]
            ):
                raise fault(form, f"object fluents are not supported: '{name}'")

    def _expression(self, node: Node, names: Names) -> Expression:
        return read_expression(node, lambda form: self._fluent(form, names))

    def _fluent(self, form: Group, names: Names) -> Atom:
        known = self.signature.functions
        if form.head in COSTS and self.numbers != Numbers.ALL:
            raise MoreNumbersError(Numbers.ALL)
        if form.head not in known:
            raise fault(form, unknown("function", form.head, known, "declare it under :functions"))
        return Atom(form.head, self._arguments(form, known[form.head], names))

    def _result(self, form: Group, names: Names) -> Literal:
        positive = form.head != "not"
        atom = form if positive else group(operands(form, 1)[0], "an atom")
        if atom.head in ("oneof", "probabilistic") and _has_groups(atom):
            raise fault(form, f"nondeterministic effects are not supported: '({atom.head} ...)'")
        if atom.head in _NO_RESULTS:
            where = "an effect" if positive else "an effect's 'not', which takes one atom"
            raise fault(atom, f"'{atom.head}' cannot stand in {where}; {_NO_RESULTS[atom.head]}")
        return Literal(self.atom(atom, names), positive)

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
        """Too many are a fault, and are still read."""
        if len(form) > count + 1 and all(isinstance(part, Group) for part in form[1:]):
            with self.faults.caught():
                operands(form, count)
            return [*form[1:count], sexpr.group_at(form[count], "and", *form[count:])]
        if form.head == "not" and len(form) > 1 and isinstance(form[1], sexpr.Word):
            raise misshapen(form, "'not' takes a form in parentheses: write (not (NAME ...))")
        return operands(form, count)

    def quantifier(self, form: Group, names: Names) -> tuple[Parameters, Names, Node]:
        """Its variables, the names in reach of its body, and its body."""
        declared, body = self._operands(form, 2)

        def undeclared() -> set[str]:
            return sexpr.free_terms(body) - (names.meaning.keys() - set(map(str, declared)))

        found = typed_lists.variables(
            group(declared, "variables"), self.signature.types, self.faults, undeclared
        )
        self.bound_elsewhere |= dict.fromkeys(dict(found), form)
        return *names.declare(found), body

    def atom(self, form: Group, names: Names) -> Atom:
        known = self.signature.predicates
        if form.head in self.rules:
            raise fault(form, f"derived predicate '{form.head}' cannot be set directly")
        if form.head in self.doubtful and form.head in known:
            raise KnockOnError(self.doubtful[form.head])
        if form.head == "if" and _has_groups(form):
            raise fault(
                form,
                "PDDL has no 'if'; write (when ...), or in a condition (imply ...)",
            )
        if form.head not in known:
            raise fault(form, unknown("predicate", form.head, known, self.where_predicates_go))
        return Atom(form.head, self._arguments(form, known[form.head], names))

    def _arguments(self, form: Group, places: Parameters, names: Names) -> tuple[str, ...]:
        self._refuse_object_fluents(form)
        nodes = form[1:]
        while "-" in nodes:
            dash = nodes.index(sexpr.word_at("-", 0, 0))
            cause = "an argument takes no type here; give it under :parameters, or in a quantifier"
            self.faults.add(fault(nodes[dash], cause))
            del nodes[dash : dash + 2]
        if len(nodes) != len(places):
            wanted = f"({' '.join([form.head, *map(str, places)])})"
            cause = (
                f"'{form.head}' takes {counted(len(places), 'argument')}, "
                f"not {len(nodes)}; it is {wanted}"
            )
            raise misshapen(form, cause) if _has_groups(form) else fault(form, cause)
        args = []
        for node, place in zip(nodes, places, strict=True):
            with self.faults.caught():
                args.append(arg := self._term(node, names))
                # A variable may be of a wider type than its place; the atom is then often false.
                agree = self.signature.overlap if arg in names.types else self.signature.fits
                if not agree(type_ := self._type(arg, names), place.type):
                    cause = f"'{form.head}' wants type {place.type}, but {node} is {type_}"
                    raise fault(node, f"{cause}; check the order of the arguments, and their types")
        if len(args) < len(places):
            raise KnockOnError(self.faults.met[-1])
        return tuple(args)

    def _term(self, node: Node, names: Names) -> str:
        term = sexpr.word(node, "a variable or an object")
        if term not in names.meaning and (binder := self.bound_elsewhere.get(term)):
            where = f"the '{binder.head}' on line {binder.line}"
            raise fault(
                node, f"variable '{term}' is known only inside {where}; make it a parameter"
            )
        if term.startswith("?") and term not in names.meaning:
            raise fault(
                node,
                unknown(
                    "variable", term, names.meaning, "declare it under :parameters, or quantify it"
                ),
            )
        if not term.startswith("?") and term not in self.objects:
            if f"?{term}" in names.meaning:
                raise fault(node, f"unknown object '{term}'; did you mean '?{term}'?")
            raise fault(node, unknown("object", term, self.objects, self.where_objects_go))
        if term in self.doubtful and term not in self.signature.predicates:
            raise KnockOnError(self.doubtful[term])
        return names.meaning.get(term, term)

    def _type(self, term: str, names: Names) -> str:
        return names.types.get(term) or self.objects[term]

    def _expand(self, form: Group, names: Names) -> Formula:
        if form.head in names.expanding:
            raise fault(form, f"recursive derived predicates are not supported: '{form.head}'")
        options = []
        for places, body in self.rules[form.head]:
            args = self._arguments(form, tuple(Variable(p.name) for p in places), names)
            meaning: dict[str, str] = {}
            tests: list[Formula] = []
            for arg, place in zip(args, places, strict=True):
                if meaning.setdefault(place.name, arg) != arg:
                    tests.append(equal(arg, meaning[place.name]))
                if not self.signature.fits(self._type(arg, names), place.type):
                    witness = Variable(fresh("?typed", names.types), place.type)
                    tests.append(exists((witness,), equal(witness.name, arg)))
            pairs = zip(args, places, strict=True)
            if all(self.signature.overlap(self._type(a, names), p.type) for a, p in pairs):
                inner = replace(names, meaning=meaning, expanding=(*names.expanding, form.head))
                options.append(conjoin([*tests, self.closed_condition(body, inner)]))
        return disjoin(options)

    def _count_expansion(self, form: Group, names: Names) -> Names:
        self.expanded += 1
        if self.expanded > MAX_EXPANSION or names.depth > MAX_NESTING:
            raise _past_the_limit(names.expanding[0], form)
        return replace(names, depth=names.depth + 1)


def _past_the_limit(predicate: str, node: Node) -> LimitError:
    limits = f"{MAX_EXPANSION:,} conditions or {MAX_NESTING} levels"
    cause = f"derived predicates expand past the limit of {limits}, at '{predicate}'"
    return LimitError(cause, "", node.line, node.column)


def _forms(form: Group) -> Iterator[Node]:
    """Its parts. Of several bare words in a row, which are one fault, only the first."""
    for is_form, run in groupby(form[1:], lambda part: isinstance(part, Group)):
        yield from islice(run, None if is_form else 1)


def _has_groups(form: Group) -> bool:
    return any(isinstance(part, Group) for part in form)
