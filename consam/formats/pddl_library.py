"""Write the objects of the `pddl` library as text. That needs no import of the library.

The library's own text can mean something else: it prints a variable with no type before typed
ones, which gives it their type, and an empty body as `(or)`, which is false.
"""

from collections.abc import Iterable
from typing import Any

from consam.reference.errors import InputError
from consam.reference.model import either

_CONNECTIVES = {"And": "and", "Or": "or", "Imply": "imply"}
_QUANTIFIERS = {"ForallCondition": "forall", "Forall": "forall", "ExistsCondition": "exists"}


def text_of(value: Any) -> str:
    if not hasattr(value, "predicates"):
        own = str(value)
        goal = getattr(value, "goal", None)
        return own if goal is None else own.replace(f"(:goal {goal})", f"(:goal {_text(goal)})")
    requirements = sorted(map(str, value.requirements))
    types = (f"{name} - {above or 'object'}" for name, above in sorted(value.types.items()))
    lines = [
        f"(define (domain {value.name})",
        _form(":requirements", *requirements),
        _form(":types", *types),
        _form(":constants", _typed(sorted(value.constants, key=str))),
        _form(":predicates", *sorted(map(_skeleton, value.predicates))),
        _form(":functions", *sorted(map(_skeleton, value.functions))),
        *sorted(
            _form(":derived", _skeleton(rule.predicate), _text(rule.condition))
            for rule in value.derived_predicates
        ),
        *sorted(_action(action, requirements) for action in value.actions),
    ]
    return "\n".join(lines) + ")\n"


def _action(action: Any, requirements: list[str]) -> str:
    """Write an action of the `pddl` library.

    It reads both `()` and `(or)` as an empty `Or`, the latter only if disjunctions are declared.
    """
    if _is_empty(action.precondition) and {":adl", ":disjunctive-preconditions"} & {*requirements}:
        raise InputError(
            f"the precondition of {action.name} is an empty Or, which the pddl library uses for "
            "both true and false; make it And(), or pass the file"
        )
    bodies = ((":precondition", action.precondition), (":effect", action.effect))
    fields = (f"{key} {_text(f)}" for key, f in bodies if f is not None and not _is_empty(f))
    return _form(":action", action.name, ":parameters", _form(_typed(action.parameters)), *fields)


def _is_empty(formula: Any) -> bool:
    return type(formula).__name__ == "Or" and not formula.operands


def _text(formula: Any) -> str:
    kind = type(formula).__name__
    if kind in _CONNECTIVES:
        return _form(_CONNECTIVES[kind], *map(_text, formula.operands))
    if kind in _QUANTIFIERS:
        body = formula.effect if kind == "Forall" else formula.condition
        variables = _typed(sorted(formula.variables, key=str))
        return _form(_QUANTIFIERS[kind], _form(variables), _text(body))
    if kind == "When":
        return _form("when", _text(formula.condition), _text(formula.effect))
    return _form("not", _text(formula.argument)) if kind == "Not" else str(formula)


def _skeleton(declared: Any) -> str:
    return _form(declared.name, _typed(declared.terms))


def _typed(terms: Iterable[Any]) -> str:
    return " ".join(
        f"{term} - {either([*map(str, term.type_tags)] or ['object'])}" for term in terms
    )


def _form(*parts: object) -> str:
    return f"({' '.join(map(str, parts))})"
