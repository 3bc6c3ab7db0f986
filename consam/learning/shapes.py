"""Read back the shapes that `binding_constraints` writes: tests, aliases and branches.

Within a pattern of arguments a test of equality or of type is constant, so it counts for nothing.
Anyone's formula may be passed: one of another shape is taken as it is.

A pattern says which arguments of a call are equal or constant, and of what types they are. An alias
is a quantified variable that equals a parameter and has a narrower type.
"""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from consam.reference.logic import (
    And,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    conjoin,
    conjuncts,
    disjuncts,
    substitute,
    tested_type,
    type_test,
)
from consam.reference.model import Parameters


def is_type_test(formula: Formula) -> bool:
    """Tell whether a formula is `(exists (?v - t) (= ?v x))`, or the negation of that."""
    return tested_type(formula) is not None


def is_constant_in_a_pattern(formula: Formula) -> bool:
    """Tell whether a formula has only tests of equality and of type."""
    match formula:
        case Literal(atom):
            return atom.predicate == "="
        case And(parts) | Or(parts):
            return all(map(is_constant_in_a_pattern, parts))
    return is_type_test(formula)


def without_aliases(formula: Formula) -> Formula:
    """Turn `(exists (?v - t) (and (= ?v ?x) ...))` into a test of the type of `?x`."""
    if isinstance(formula, And):
        return conjoin(map(without_aliases, formula.parts))
    if not isinstance(formula, Exists):
        return formula
    ties, rest = tied(formula.variables, formula.body)
    if len(ties) < len(formula.variables):
        return formula
    type_tests = [type_test(ties[name], type_) for name, type_ in formula.variables]
    return conjoin([*type_tests, substitute(rest, ties)])


def tied(variables: Parameters, formula: Formula) -> tuple[dict[str, str], Formula]:
    """Return the variables that a conjunct equates with an outer term, and the other conjuncts."""
    names = dict(variables)
    ties: dict[str, str] = {}
    rest = []
    for part in conjuncts(formula):
        match part:
            case Literal(("=", (one, two)), True) if (
                one in names and one not in ties and two not in names
            ):
                ties[one] = two
            case _:
                rest.append(part)
    return ties, conjoin(rest)


def patterns_in(precondition: Formula) -> Iterator[tuple[tuple[Formula, ...], list[Formula]]]:
    """Yield each pattern's tests and other requirements. Any other precondition is one pattern."""
    options = [conjuncts(without_aliases(option)) for option in disjuncts(precondition)]
    if not all(any(map(is_constant_in_a_pattern, parts)) for parts in options):
        options = [conjuncts(without_aliases(precondition))]
    for parts in options:
        tests = tuple(filter(is_constant_in_a_pattern, parts))
        yield tests, [part for part in parts if part not in tests]


def is_frame(disjunction: Or, quantified: bool) -> bool:
    """Tell whether a disjunction chooses a pattern, or lists the exceptions to a quantifier."""
    if quantified:
        return sum(isinstance(part, And) for part in disjunction.parts) == 1
    return all(isinstance(part, And | Exists) for part in disjunction.parts)


def parts_of(formula: Formula, bound: Parameters = ()) -> Iterator[tuple[Formula, Parameters]]:
    """Yield each subformula with the variables quantified around it. A type test is one piece."""
    yield formula, bound
    if isinstance(formula, And | Or):
        for part in formula.parts:
            yield from parts_of(part, bound)
    elif isinstance(formula, Forall | Exists) and not is_type_test(formula):
        yield from parts_of(formula.body, bound + formula.variables)


def is_real_disjunction(formula: Formula) -> bool:
    """Tell whether a formula is a disjunction of several parts that depend on the state."""
    if not isinstance(formula, Or):
        return False
    state_dependent = [part for part in formula.parts if not is_constant_in_a_pattern(part)]
    return len(state_dependent) > 1


class Width(NamedTuple):
    """Counts the literals and the quantified variables of one clause."""

    literals: int
    variables: int


def clause_width(formula: Formula) -> Width:
    """Return the most literals, and the most variables, in one universal clause of the formula."""
    if is_constant_in_a_pattern(formula):
        return Width(0, 0)
    match formula:
        case Literal() | Comparison():
            return Width(1, 0)
        case Forall(variables, body) | Exists(variables, body):
            inner = clause_width(body)
            return Width(inner.literals, inner.variables + len(variables))
    join = max if isinstance(formula, And) else sum
    literals, counts = zip(*map(clause_width, formula.parts), strict=True)
    return Width(join(literals), join(counts))


class Size(NamedTuple):
    """Counts the clauses and the literals of a formula in conjunctive normal form."""

    clauses: int
    literals: int


def cnf_size(formula: Formula) -> Size:
    """Return the size that the formula would have if it were multiplied out."""
    if is_constant_in_a_pattern(formula):
        return Size(0, 0)
    match formula:
        case Literal() | Comparison():
            return Size(1, 1)
        case Forall(_, body) | Exists(_, body):
            return cnf_size(body)
    sizes = [size for size in map(cnf_size, formula.parts) if size.clauses]
    if isinstance(formula, And):
        return Size(sum(size.clauses for size in sizes), sum(size.literals for size in sizes))
    clauses = prod(size.clauses for size in sizes)
    return Size(clauses, sum(size.literals * clauses // size.clauses for size in sizes))
