"""Read conditions and effects, expanding derived predicates on the way."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from consam.formats import declarations, sexpr
from consam.formats.sexpr import MAX_NESTING, Group, Node, fault, group, operands
from consam.reference.errors import LimitError, unknown
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    forall,
    fresh,
    negate,
)
from consam.reference.model import Effect, Objects, Parameters, Signature

MAX_EXPANSION = 200_000
"""The most conditions that the derived predicates of one file may expand to."""

_COMPARISONS = {"<", ">", "<=", ">="}
_ASSIGNMENTS = {"increase", "decrease", "assign", "scale-up", "scale-down"}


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
    """Turns the bodies of one file into formulas, checking every name against the signature."""

    def __init__(self, signature: Signature, objects: Objects, derived: list[Group]) -> None:
        self.signature, self.objects = signature, objects
        self.expanded = 0
        self.rules: dict[str, list[tuple[Parameters, Node]]] = defaultdict(list)
        for rule in derived:
            head, body = operands(rule, 2)
            head = group(head, "a predicate")
            places = declarations.variables(head[1:], signature.types, rule)
            self.rules[head.head].append((places, body))

    def check_rules(self) -> None:
        """Refuse recursion and faults even in a derived predicate that no action uses."""
        for predicate, rules in self.rules.items():
            for places, body in rules:
                self.condition(body, Names(expanding=(predicate,)).declare(places)[1])

    def condition(self, node: Node, names: Names) -> Formula:
        form = group(node, "a condition")
        if names.expanding:
            names = self._count_expansion(form, names)
        match form.head:
            case "and":
                return conjoin([self.condition(part, names) for part in form[1:]])
            case "or":
                return disjoin([self.condition(part, names) for part in form[1:]])
            case "not":
                return negate(self.condition(operands(form, 1)[0], names))
            case "imply":
                premise, conclusion = (self.condition(part, names) for part in operands(form, 2))
                return disjoin([negate(premise), conclusion])
            case "forall" | "exists":
                variables, inner = self._declare(form, names)
                quantify = forall if form.head == "forall" else exists
                return quantify(variables, self.condition(form[2], inner))
            case head if head in _COMPARISONS or (head == "=" and _has_groups(form)):
                raise fault(form, f"numeric conditions are not supported: '({head} ...)'")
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
        form = group(node, "an effect")
        if form.head == "and" or not form:
            for part in form[1:]:
                yield from self.effects(part, names, variables, antecedent)
        elif form.head == "forall":
            more, inner = self._declare(form, names)
            yield from self.effects(form[2], inner, variables + more, antecedent)
        elif form.head == "when":
            condition, body = operands(form, 2)
            both = conjoin([antecedent, self.condition(condition, names)])
            yield from self.effects(body, names, variables, both)
        elif form.head in _ASSIGNMENTS and _has_groups(form):
            if group(operands(form, 2)[0], "a function").head != "total-cost":
                raise fault(form, "numeric effects are not supported, except on total-cost")
        elif form.head in ("oneof", "probabilistic") and _has_groups(form):
            raise fault(form, f"nondeterministic effects are not supported: '({form.head} ...)'")
        else:
            positive = form.head != "not"
            atom = form if positive else group(operands(form, 1)[0], "an atom")
            yield Effect(Literal(self.atom(atom, names), positive), antecedent, variables)

    def atom(self, form: Group, names: Names) -> Atom:
        if form.head in self.rules:
            raise fault(form, f"derived predicate '{form.head}' cannot be set directly")
        if form.head not in self.signature.predicates:
            raise fault(form, unknown("predicate", form.head, self.signature.predicates))
        return Atom(form.head, self._arguments(form, self.signature.predicates[form.head], names))

    def _arguments(self, form: Group, places: Parameters, names: Names) -> tuple[str, ...]:
        if len(form) - 1 != len(places):
            raise fault(form, f"'{form.head}' takes {len(places)} argument(s), not {len(form) - 1}")
        args = tuple(self._term(node, names) for node in form[1:])
        for arg, place in zip(args, places, strict=True):
            # A variable may be of a wider type than its place; the atom is then often false.
            agree = self.signature.overlap if arg in names.types else self.signature.fits
            if not agree(type_ := self._type(arg, names), place.type):
                raise fault(form, f"'{form.head}' wants type {place.type}, but {arg} is {type_}")
        return args

    def _term(self, node: Node, names: Names) -> str:
        term = sexpr.word(node, "a variable or an object")
        if term.startswith("?") and term not in names.meaning:
            raise fault(node, unknown("variable", term, names.meaning))
        if not term.startswith("?") and term not in self.objects:
            raise fault(node, unknown("object", term, self.objects))
        return names.meaning.get(term, term)

    def _type(self, term: str, names: Names) -> str:
        return names.types.get(term) or self.objects[term]

    def _declare(self, form: Group, names: Names) -> tuple[Parameters, Names]:
        declared = group(operands(form, 2)[0], "variables")
        return names.declare(declarations.variables(declared, self.signature.types, form))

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
                options.append(conjoin([*tests, self.condition(body, inner)]))
        return disjoin(options)

    def _count_expansion(self, form: Group, names: Names) -> Names:
        self.expanded += 1
        if self.expanded > MAX_EXPANSION or names.depth > MAX_NESTING:
            limits = f"{MAX_EXPANSION:,} conditions or {MAX_NESTING} levels"
            raise LimitError(
                f"derived predicates expand past the limit of {limits}", line=form.line
            )
        return replace(names, depth=names.depth + 1)


def _has_groups(form: Group) -> bool:
    return any(isinstance(part, Group) for part in form)
