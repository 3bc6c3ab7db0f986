"""Say what is wrong with text that was probably meant as a number, or as arithmetic."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostic
from consam.formats.sexpr import Group
from consam.system.wording import unknown

MAX_WRITTEN_DIGITS = 3300
"""With an exponent of three digits, a number is then still one that Python converts to text."""

_RELATION_MEANT = {
    "=>": ">=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "=<": "<=",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "==": "=",
}
_INEQUALITIES = ("!=", "<>", "/=", "\N{NOT EQUAL TO}")
_OPERATOR_MEANT = {
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DIVISION SIGN}": "/",
}
_OTHER_OPERATORS = {
    *("^", "**", "abs", "min", "max", "mod", "pow", "sqrt", "exp", "log", "ln"),
    *("sin", "cos", "tan", "floor", "ceil", "round"),
}


def why_not_a_number(word: str) -> str:
    """Explain a word that seems meant as a number and is none. Return "" for any other word."""
    shown = f"'{word[:60]}'"
    if re.fullmatch(r"[-+]?(?:inf|infinity|nan)", word):
        return f"{shown} is not a number in PDDL; every value is finite"
    if not re.match(r"[-+]?\.?[0-9]", word):
        return ""
    if quotient := re.fullmatch(r"([-+]?[0-9.]{1,30})/([0-9.]{1,30})", word):
        return f"{shown} is not a number in PDDL; write (/ {quotient[1]} {quotient[2]})"
    if "," in word or "_" in word:
        return f"{shown} is not a number in PDDL; write a decimal point, and do not group digits"
    if re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*e[-+]?[0-9]{4,}", word):
        return f"the exponent of {shown} is past the limit of three digits"
    if re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*", word):
        return f"the number that starts {shown} is past the limit of {MAX_WRITTEN_DIGITS:,} digits"
    return f"{shown} is not a number in PDDL; write one such as 12, -0.5 or 1e-6"


def why_not_a_function(name: str, functions: Collection[str], predicates: Collection[str]) -> str:
    """Explain a name that stands in a numeric expression, and is no declared function."""
    if cause := why_not_a_number(name):
        return cause
    if name in ("#t", "?duration", "total-time"):
        return f"'{name}' stands for time, which is not supported"
    if name.startswith("?"):
        return f"the variable '{name}' stands for an object, not a number; use a function of it"
    if name in predicates:
        return f"'{name}' is a predicate, and has no numeric value; declare a function for that"
    if name in _OPERATOR_MEANT:
        return f"PDDL has no '{name}'; write '{_OPERATOR_MEANT[name]}'"
    if name in _OTHER_OPERATORS:
        return f"'{name}' is no declared function, and PDDL has only the operators + - * /"
    return unknown("function", name, functions, "declare it under :functions")


def why_not_a_relation(name: str) -> str:
    """Explain a sign that another language uses to compare. Return "" for any other name."""
    if name in _INEQUALITIES:
        return f"PDDL has no '{name}'; write (not (= ...))"
    if name == "=>":
        return "PDDL has no '=>'; write '>=' to compare numbers, or 'imply'"
    if name in _RELATION_MEANT:
        return f"PDDL has no '{name}'; write '{_RELATION_MEANT[name]}'"
    return ""


def grouped_digits(definition: Group, file: str) -> Iterator[Diagnostic]:
    """Warn where a space seems to group the digits of one number, and so makes two operands."""
    for form in sexpr.forms(definition):
        if form.head not in ("+", "-", "*"):
            continue
        for first, second in pairwise(form[1:]):
            if isinstance(first, Group) or isinstance(second, Group):
                continue
            if not re.fullmatch(r"-?[0-9]{1,3} [0-9]{3}(?:\.[0-9]*)?", f"{first} {second}"):
                continue
            has_further_operands = len(form) > 3
            if second.startswith("0") or has_further_operands:
                cause = (
                    f"'{first} {second}' is read as two operands of '{form.head}'; "
                    f"if it is one number, write {first}{second}"
                )
                yield Diagnostic(file, second.line, second.column, cause)
