"""First-order formulas over atoms and numeric comparisons, always in negation normal form.

A term is a string: a variable if it starts with `?`, otherwise an object. Equality is the
predicate `=`. The `str` of a formula is its PDDL text.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn, TypeVar

from consam.reference.arithmetic import Binding as Binding
from consam.reference.arithmetic import Expression, as_text, bind_expression, fluents_in

T = TypeVar("T")


class Atom(NamedTuple):
    """A predicate applied to terms."""

    predicate: str
    args: tuple[str, ...] = ()

    def bind(self, binding: Binding) -> Atom:
        return Atom(self.predicate, tuple(map(binding.get, self.args, self.args)))

    def __str__(self) -> str:
        return f"({' '.join((self.predicate, *self.args))})"


class Literal(NamedTuple):
    """An atom or its negation. `~literal` is the opposite one."""

    atom: Atom
    positive: bool = True

    def __invert__(self) -> Literal:
        return Literal(self.atom, not self.positive)

    def bind(self, binding: Binding) -> Literal:
        return Literal(self.atom.bind(binding), self.positive)

    def __str__(self) -> str:
        return str(self.atom) if self.positive else f"(not {self.atom})"


@dataclass(frozen=True)
class Comparison:
    """A relation between two numeric expressions, or the negation of one.

    The relation is false where either side has no value, so its negation is true there.
    """

    relation: str
    left: Expression
    right: Expression
    positive: bool = True

    @property
    def is_test_for_a_value(self) -> bool:
        """It is of the form that `has_value` makes."""
        return self.relation == "=" and self.left == self.right

    def __invert__(self) -> Comparison:
        return replace(self, positive=not self.positive)

    def bind(self, binding: Binding) -> Comparison:
        left = bind_expression(self.left, binding)
        right = bind_expression(self.right, binding)
        return replace(self, left=left, right=right)

    def __str__(self) -> str:
        text = f"({self.relation} {as_text(self.left)} {as_text(self.right)})"
        return text if self.positive else f"(not {text})"


Literals = frozenset[Literal]
"""A set of literals. As a state, it holds every atom or its negation."""

Clause = frozenset[Literal]
"""A disjunction of literals."""


class Variable(NamedTuple):
    """A typed variable."""

    name: str
    type: str = "object"

    def __str__(self) -> str:
        return f"{self.name} - {self.type}"


@dataclass(frozen=True)
class And:
    """A conjunction. With no parts, it is true."""

    parts: tuple[Formula, ...]

    def __str__(self) -> str:
        return f"({' '.join(('and', *map(str, self.parts)))})"


@dataclass(frozen=True)
class Or:
    """A disjunction. With no parts, it is false."""

    parts: tuple[Formula, ...]

    def __str__(self) -> str:
        return f"({' '.join(('or', *map(str, self.parts)))})"


@dataclass(frozen=True)
class Forall:
    variables: tuple[Variable, ...]
    body: Formula

    def __str__(self) -> str:
        return f"(forall ({' '.join(map(str, self.variables))}) {self.body})"


@dataclass(frozen=True)
class Exists:
    variables: tuple[Variable, ...]
    body: Formula

    def __str__(self) -> str:
        return f"(exists ({' '.join(map(str, self.variables))}) {self.body})"


Formula = Literal | Comparison | And | Or | Forall | Exists
TRUE = And(())
FALSE = Or(())


def equal(left: str, right: str) -> Literal:
    return Literal(Atom("=", (left, right)))


def has_value(expression: Expression) -> Comparison:
    """State that the expression is defined, which is just when it equals itself."""
    return Comparison("=", expression, expression)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, And) else (formula,)


def disjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Or) else (formula,)


def conjoin(formulas: Iterable[Formula]) -> Formula:
    """Return the conjunction, flattened."""
    parts = tuple(part for formula in formulas for part in conjuncts(formula))
    if any(isinstance(part, Or) and not part.parts for part in parts):
        return FALSE
    return parts[0] if len(parts) == 1 else And(parts)


def disjoin(formulas: Iterable[Formula]) -> Formula:
    """Return the disjunction, flattened."""
    parts = tuple(part for formula in formulas for part in disjuncts(formula))
    if any(isinstance(part, And) and not part.parts for part in parts):
        return TRUE
    return parts[0] if len(parts) == 1 else Or(parts)


def forall(variables: tuple[Variable, ...], body: Formula) -> Formula:
    return Forall(variables, body) if variables and body != TRUE else body


def exists(variables: tuple[Variable, ...], body: Formula) -> Formula:
    return Exists(variables, body) if variables and body != FALSE else body


def iff(one: Formula, other: Formula) -> Formula:
    return conjoin([disjoin([negate(one), other]), disjoin([one, negate(other)])])


def type_test(term: str, type_: str) -> Formula:
    """State that the term is of this type."""
    typed = fresh("?typed", [term])
    return exists((Variable(typed, type_),), equal(typed, term))


def tested_type(formula: Formula) -> tuple[str, str] | None:
    """Return the term and the type, if the formula is a `type_test` or the negation of one."""
    match formula:
        case Exists((v,), Literal(("=", terms), True)) | Forall((v,), Literal(("=", terms), False)):
            if terms.count(v.name) == 1:
                return terms[1 - terms.index(v.name)], v.type
    return None


def _no_comparison(comparison: Comparison) -> NoReturn:
    raise TypeError(f"a numeric comparison has no meaning here: {comparison}")


def fold(
    formula: Formula,
    literal: Callable[[Literal], T],
    all_of: Callable[[list[T]], T],
    any_of: Callable[[list[T]], T],
    for_all: Callable[[tuple[Variable, ...], T], T],
    for_some: Callable[[tuple[Variable, ...], T], T],
    comparison: Callable[[Comparison], T] = _no_comparison,
) -> T:
    """Work out a value from the leaves up, with one function for each kind of formula."""

    def value(part: Formula) -> T:
        if isinstance(part, Literal):
            return literal(part)
        if isinstance(part, And):
            return all_of(list(map(value, part.parts)))
        if isinstance(part, Or):
            return any_of(list(map(value, part.parts)))
        if isinstance(part, Forall):
            return for_all(part.variables, value(part.body))
        if isinstance(part, Exists):
            return for_some(part.variables, value(part.body))
        return comparison(part)

    return value(formula)


def negate(formula: Formula) -> Formula:
    return fold(formula, _opposite, disjoin, conjoin, exists, forall, _opposite)


def _opposite(leaf: Literal | Comparison) -> Formula:
    return ~leaf


def subformulas(*formulas: Formula) -> Iterator[Formula]:
    """Yield the formulas and everything inside them."""
    stack = list(reversed(formulas))
    while stack:
        top = stack.pop()
        yield top
        if isinstance(top, And | Or):
            stack.extend(reversed(top.parts))
        elif isinstance(top, Forall | Exists):
            stack.append(top.body)


def literals_in(*formulas: Formula) -> Iterator[Literal]:
    return (part for part in subformulas(*formulas) if isinstance(part, Literal))


def comparisons_in(*formulas: Formula) -> list[Comparison]:
    return [part for part in subformulas(*formulas) if isinstance(part, Comparison)]


def predicates_in(*formulas: Formula) -> set[str]:
    return {literal.atom.predicate for literal in literals_in(*formulas)} - {"="}


def functions_in(*formulas: Formula) -> set[str]:
    sides = [side for test in comparisons_in(*formulas) for side in (test.left, test.right)]
    return {fluent.function for fluent in fluents_in(*sides)}


def terms_in(*formulas: Formula) -> set[str]:
    """Return the objects and the variables, free or bound, that stand as arguments."""
    terms: set[str] = set()
    for part in subformulas(*formulas):
        if isinstance(part, Literal):
            terms.update(part.atom.args)
        elif isinstance(part, Comparison):
            terms.update(*(fluent.args for fluent in fluents_in(part.left, part.right)))
    return terms


def quantified_in(*formulas: Formula) -> list[Variable]:
    quantifiers = (part for part in subformulas(*formulas) if isinstance(part, Forall | Exists))
    return [variable for quantifier in quantifiers for variable in quantifier.variables]


def unchanged(part: T) -> T:
    return part


def rewrite(
    formula: Formula,
    literal: Callable[[Literal], Formula] = unchanged,
    variable: Callable[[Variable], Variable] = unchanged,
    comparison: Callable[[Comparison], Formula] = unchanged,
) -> Formula:
    """Replace each literal, each variable where a quantifier declares it, and each comparison."""
    return fold(
        formula,
        literal,
        conjoin,
        disjoin,
        lambda variables, body: forall(tuple(map(variable, variables)), body),
        lambda variables, body: exists(tuple(map(variable, variables)), body),
        comparison,
    )


def substitute(formula: Formula, binding: Binding) -> Formula:
    """Replace free terms. A quantified variable is renamed where it would capture one."""
    match formula:
        case Literal() | Comparison():
            return formula.bind(binding)
        case And(parts):
            return conjoin([substitute(part, binding) for part in parts])
        case Or(parts):
            return disjoin([substitute(part, binding) for part in parts])
        case Forall(variables, body) | Exists(variables, body):
            inner, taken = dict(binding), {binding.get(v, v) for v in free_variables(formula)}
            for name, _ in variables:
                inner[name] = fresh(name, taken)
                taken.add(inner[name])
            renamed = tuple(Variable(inner[name], type_) for name, type_ in variables)
            return type(formula)(renamed, substitute(body, inner))


def free_variables(formula: Formula) -> set[str]:
    match formula:
        case Literal(atom):
            return {term for term in atom.args if term.startswith("?")}
        case Comparison():
            return {term for term in terms_in(formula) if term.startswith("?")}
        case And(parts) | Or(parts):
            return free_in_any(parts)
        case Forall(variables, body) | Exists(variables, body):
            return free_variables(body) - {variable.name for variable in variables}


def free_in_any(formulas: Iterable[Formula]) -> set[str]:
    return set().union(*map(free_variables, formulas))


def fresh(name: str, taken: Collection[str]) -> str:
    """Return `name`, numbered if that is needed to keep it out of `taken`."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}{number}"
    return candidate
