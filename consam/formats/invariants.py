"""Read and write files of invariants, which are closed PDDL formulas with comments.

Users keep these, so every version must stay readable. A file that names no version is of version 1.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consam.formats import sexpr
from consam.formats.declarations import Declarations
from consam.formats.derived_predicates import Expander
from consam.formats.formula_parser import FormulaParser
from consam.formats.numeric_use import NumericUse
from consam.formats.pddl_writer import comment, format_formula
from consam.formats.scopes import Scope
from consam.formats.text import Source, clean, load, reading, require_format
from consam.formats.undefined_values import false_where_undefined
from consam.reference.errors import SourceLocation
from consam.reference.logic import Formula
from consam.reference.model import Signature

FORMAT = 1


class Invariant(NamedTuple):
    """Holds a closed formula that a user gave, and where it was read."""

    formula: Formula
    """It has no derived predicates, and is false where it reads an undefined value."""
    location: SourceLocation = SourceLocation()


def formulas_of(invariants: Sequence[Invariant]) -> tuple[Formula, ...]:
    return tuple(formula for formula, _ in invariants)


def read_invariants(source: Source, domain: Declarations, advice: str = "") -> list[Invariant]:
    """Read invariants for a command that takes no numbers."""
    return parse_invariants(source, domain, takes_numbers=False, advice=advice)[0]


def parse_invariants(
    source: Source, domain: Declarations, takes_numbers: bool, advice: str = ""
) -> tuple[list[Invariant], NumericUse]:
    """Read invariants, and say how they use numbers. Any fault is raised.

    `advice` ends the message for an unknown predicate.
    """
    source = load(source)
    has_header = require_format(source, "invariants", FORMAT)
    if has_header and not clean(source.content, pddl=False).strip():
        return [], NumericUse()
    constants = domain.signature.constants
    invariants = []
    with reading(source) as (text, faults):
        where_predicates_go = advice or (
            f"invariants may use only the predicates of the domain {domain.signature.name}; of two "
            "domains, that is the second"
        )
        parser = FormulaParser(
            domain, constants, faults, "an invariant may name constants only", where_predicates_go
        )
        expander = Expander(domain, constants)
        for node in _unwrapped(sexpr.parse(sexpr.tokens(text)), domain.signature):
            if isinstance(node, sexpr.Group) and node.head == "define":
                raise sexpr.fault(node, "expected a list of formulas, found a domain or a problem")
            faults.part_line = node.line
            formula = false_where_undefined(parser.condition(node, Scope()))
            invariants.append(
                Invariant(expander.formula(formula), SourceLocation(source.name, node.line))
            )
        if not takes_numbers:
            for refusal in parser.numeric_use.refusals:
                faults.add(refusal)
    return invariants, parser.numeric_use


def _unwrapped(nodes: Sequence[sexpr.Node], signature: Signature) -> Iterator[sexpr.Node]:
    """PDDL 3 writes an invariant as `(always F)`, perhaps in an `and` under `:constraints`."""
    for node in nodes:
        if not isinstance(node, sexpr.Group) or node.head in signature.predicates:
            yield node
        elif node.head in ("always", ":constraints") or (
            node.head == "and" and "always" in set(sexpr.heads(node)) - {*signature.predicates}
        ):
            yield from _unwrapped(node[1:], signature)
        else:
            yield node


def format_invariants(
    formulas: Sequence[Formula], signature: Signature, header: Sequence[str]
) -> str:
    lines = comment([f"consam invariants, format {FORMAT}", *header])
    return "\n".join([*lines, *(format_formula(f, signature) for f in formulas)]) + "\n"
