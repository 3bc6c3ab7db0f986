"""A comment inside a conjunction. It is there only to be written out."""

from consam.reference.logic import TRUE, Atom, Formula, Literal, rewrite

REMARK = ";"
"""No PDDL name has a semicolon."""


def remark(text: str) -> Literal:
    return Literal(Atom(REMARK, (text,)))


def without_remarks(formula: Formula) -> Formula:
    return rewrite(formula, lambda literal: TRUE if literal.atom.predicate == REMARK else literal)
