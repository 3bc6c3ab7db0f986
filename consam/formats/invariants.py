"""Files of invariants: closed PDDL formulas, with comments.

Users keep these, so every version must stay readable. A file that names no version is of version 1.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consam.formats import sexpr
from consam.formats.bodies import BodyReader, Names
from consam.formats.declarations import Declarations
from consam.formats.pddl_writer import comment, format_formula
from consam.formats.text import Source, clean, load, reading, require_format
from consam.reference.errors import Place
from consam.reference.logic import Formula
from consam.reference.model import Signature

FORMAT = 1


class Invariant(NamedTuple):
    formula: Formula
    place: Place = Place()


def formulas_of(invariants: Sequence[Invariant]) -> tuple[Formula, ...]:
    return tuple(formula for formula, _ in invariants)


def read_invariants(source: Source, domain: Declarations) -> list[Invariant]:
    source = load(source)
    if (
        require_format(source, "invariants", FORMAT)
        and not clean(source.content, pddl=False).strip()
    ):
        return []
    with reading(source) as (text, faults):
        reader = BodyReader.for_other_file(
            domain, domain.signature.constants, faults, "an invariant may name constants only"
        )
        reader.where_predicates_go = (
            f"invariants may use only the predicates of the domain {domain.signature.name}; of two "
            "domains, that is the second"
        )
        found = []
        for node in _unwrapped(sexpr.parse(sexpr.tokens(text)), domain.signature):
            if isinstance(node, sexpr.Group) and node.head == "define":
                raise sexpr.fault(node, "expected a list of formulas, found a domain or a problem")
            faults.part = node.line
            found.append(
                Invariant(reader.closed_condition(node, Names()), Place(source.name, node.line))
            )
    return found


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
