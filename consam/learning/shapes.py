"""Read back the shapes that confine.py writes: tests of equality and type, aliases and branches.

Within a pattern of arguments a test of equality or of type is constant, so it counts for nothing.
Anyone's formula may be passed: one of another shape is taken as it is.
"""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from consam.reference.logic import And, Exists, Forall, Formula, Literal, Or
from consam.reference.model import Parameters


def is_type_test(formula: Formula) -> bool:
    """Is it `(exists (?v - t) (= ?v x))`, or the negation of that?"""
    match formula:
        case Exists((v,), Literal(("=", terms), True)) | Forall((v,), Literal(("=", terms), False)):
            return terms.count(v.name) == 1
    return False


def is_constant_in_a_pattern(formula: Formula) -> bool:
    match formula:
        case Literal(atom):
            return atom.predicate == "="
        case And(parts) | Or(parts):
            return all(map(is_constant_in_a_pattern, parts))
    return is_type_test(formula)


def parts_of(formula: Formula, bound: Parameters = ()) -> Iterator[tuple[Formula, Parameters]]:
    """Each subformula with the variables quantified around it. A type test is one piece."""
    yield formula, bound
    if isinstance(formula, And | Or):
        for part in formula.parts:
            yield from parts_of(part, bound)
    elif isinstance(formula, Forall | Exists) and not is_type_test(formula):
        yield from parts_of(formula.body, bound + formula.variables)


def is_real_disjunction(formula: Formula) -> bool:
    return (
        isinstance(formula, Or) and sum(not is_constant_in_a_pattern(p) for p in formula.parts) > 1
    )


class Width(NamedTuple):
    literals: int
    variables: int


def clause_width(formula: Formula) -> Width:
    """As a conjunction of universal clauses: the most literals, and variables, in one of them."""
    if is_constant_in_a_pattern(formula):
        return Width(0, 0)
    match formula:
        case Literal():
            return Width(1, 0)
        case Forall(variables, body) | Exists(variables, body):
            inner = clause_width(body)
            return Width(inner.literals, inner.variables + len(variables))
    join = max if isinstance(formula, And) else sum
    literals, counts = zip(*map(clause_width, formula.parts), strict=True)
    return Width(join(literals), join(counts))


class Size(NamedTuple):
    clauses: int
    literals: int


def cnf_size(formula: Formula) -> Size:
    """The size of the formula when multiplied out, worked out without doing so."""
    if is_constant_in_a_pattern(formula):
        return Size(0, 0)
    match formula:
        case Literal():
            return Size(1, 1)
        case Forall(_, body) | Exists(_, body):
            return cnf_size(body)
    sizes = [size for size in map(cnf_size, formula.parts) if size.clauses]
    if isinstance(formula, And):
        return Size(sum(size.clauses for size in sizes), sum(size.literals for size in sizes))
    clauses = prod(size.clauses for size in sizes)
    return Size(clauses, sum(size.literals * clauses // size.clauses for size in sizes))
