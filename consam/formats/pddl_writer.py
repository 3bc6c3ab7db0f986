"""Write domains and problems as tidy PDDL."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from consam.formats.comments import CommentedDomain, Comments
from consam.formats.sexpr import ANY_OBJECT, COSTS
from consam.reference.arithmetic import as_text
from consam.reference.logic import (
    TRUE,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    Variable,
    fold,
    subformulas,
)
from consam.reference.model import (
    Action,
    Domain,
    Effect,
    Objects,
    Parameters,
    Problem,
    Signature,
    values_in,
)

WIDTH = 100
UNOBSERVED = "Never observed, so left out:"
"""Starts the comment that lists the actions that a learned model lacks."""

_ABOUT_ANY_OBJECT = f"""\
A variable with no type ranges over all objects, and some tools accept one only if a predicate has
such a parameter. That is why {ANY_OBJECT} is declared. Nothing uses it."""

_ABOUT_THE_ROOT_TYPE = """\
ENHSP needs a type on each quantified variable, and the pddl library needs that type to be declared.
That is why Object is among the types. It is PDDL's own type of all objects."""

_ROOT_TYPE = "Object"
"""The `pddl` library takes `object` in a declaration for a keyword, unless it has a capital."""

Tree = str | list["Tree"]
"""Text, or a parenthesised list whose first item stays on the opening line."""


def format_domain(domain: Domain, header: Sequence[str] = ()) -> str:
    """Write a domain under comment lines. Where costs are declared, each action costs 1."""
    signature = domain.signature
    derived = {name: found for name, found in signature.derived.items() if found}
    declares_root = _quantifies_over_all_objects(domain, [d.formula for d in derived.values()])
    predicates = [*signature.predicates.items(), *((p, d.parameters) for p, d in derived.items())]
    if declares_root and needs_any_object(domain):
        predicates.append((ANY_OBJECT, (Variable("?x"),)))
        header = [*header, _ABOUT_ANY_OBJECT]

    needed = requirements(domain)
    pairs = [(type_, parent) for type_, parents in signature.types.items() for parent in parents]
    type_lines = [str(line) for line in _typed_names(pairs, signature)]
    if declares_root:
        type_lines.append(_ROOT_TYPE)
        header = [*header, _ABOUT_THE_ROOT_TYPE]
        if ":typing" not in needed:
            needed.insert(1, ":typing")

    sections: list[Tree] = [f"(:requirements {' '.join(needed)})"]
    if type_lines:
        # Some learners read this section a line at a time.
        sections.append([":types", "\n    ".join(type_lines)])
    if signature.constants:
        sections.append([":constants", *_typed_names(signature.constants.items(), signature)])
    if predicates:
        sections.append([":predicates", *(_skeleton(*p, signature) for p in predicates)])
    if signature.functions:
        # PDDL 2.1 gives a function no type, and N-SAM cannot read one. Action costs came with it.
        result = "" if signature.numeric else " - number"
        functions = signature.functions.items()
        sections.append([":functions", *(f"{_skeleton(*f, signature)}{result}" for f in functions)])
    for name, (parameters, formula) in derived.items():
        head = _skeleton(name, parameters, signature)
        sections.append([f":derived {head}", _formula(formula, signature, declares_root)])

    lines = comment(header)
    lines.append(f"(define (domain {signature.name})")
    lines += [f"  {_layout(section, 2)}" for section in sections]
    comments = domain.comments if isinstance(domain, CommentedDomain) else {}
    for action in domain.actions.values():
        lines.append(_action(action, signature, comments.get(action.name, {}), declares_root))
    return "\n".join(lines) + ")\n"


def needs_any_object(domain: Domain, other_formulas: Sequence[Formula] = ()) -> bool:
    """Tell whether the domain quantifies over the type `object`, and declares nothing with it.

    unified-planning knows that type only if some declaration has it.
    """
    signature, actions = domain.signature, domain.actions.values()
    declared = [*signature.predicates.values(), *(action.parameters for action in actions)]
    if "object" in {*signature.constants.values(), *(v.type for vs in declared for v in vs)}:
        return False
    return _quantifies_over_all_objects(domain, other_formulas)


def _quantifies_over_all_objects(domain: Domain, other_formulas: Sequence[Formula]) -> bool:
    actions = domain.actions.values()
    parts = subformulas(*other_formulas, *(f for action in actions for f in action.formulas()))
    quantified = [part.variables for part in parts if isinstance(part, Forall | Exists)]
    quantified += [effect.variables for action in actions for effect in action.effects]
    return any(variable.type == "object" for variables in quantified for variable in variables)


def format_model(
    domain: Domain, assumptions: Iterable[str], method: str = "Conditional-SAM"
) -> str:
    """Write a learned domain, under a comment that says what its safety rests on."""
    header = [
        f"Learned by consam with {method}. It is safe for any real domain in which",
        *(f"  - {assumption}" for assumption in assumptions),
        "The data cannot always show that one of these is false.",
    ]
    if unobserved := [name for name in domain.signature.actions if name not in domain.actions]:
        header.append(f"{UNOBSERVED} {' '.join(unobserved)}")
    return format_domain(domain, header)


def comment(texts: Iterable[str]) -> list[str]:
    return [f"; {line}".rstrip() for text in texts for line in text.splitlines() or [""]]


def format_signature(signature: Signature) -> str:
    """Write a domain with no derived predicates, whose actions have empty bodies."""
    actions = {name: Action(name, parameters) for name, parameters in signature.actions.items()}
    return format_domain(Domain(replace(signature, derived={}), actions))


def format_formula(formula: Formula, signature: Signature, indent: int = 0) -> str:
    return _layout(_formula(formula, signature), indent)


def format_effects(effects: Iterable[Effect], signature: Signature, indent: int = 0) -> str:
    return _layout(_all(_effects(effects, signature)), indent)


def format_action(action: Action, signature: Signature) -> str:
    return textwrap.dedent(_action(action, signature, {})).lstrip("\n")


def format_variables(variables: Iterable[Variable], signature: Signature) -> str:
    """Write typed variables. A last `- object` is left out, since not every tool reads it."""
    listed = list(variables)
    typed = max((i + 1 for i, v in enumerate(listed) if v.type != "object"), default=0)
    return " ".join(
        str(v) if i < typed and signature.types else v.name for i, v in enumerate(listed)
    )


def _quantified(variables: Parameters, signature: Signature, declares_root: bool) -> str:
    """Write a quantifier's variables. `- object` is written only if the file declares that type."""
    typed_first = sorted(variables, key=lambda variable: variable.type == "object")
    if declares_root:
        return " ".join(f"{name} - {type_}" for name, type_ in typed_first)
    return format_variables(typed_first, signature)


def format_problem(problem: Problem, signature: Signature, goal: str = "") -> str:
    """Write a problem. If `goal` is given, that text takes the place of its goal."""
    own: Objects = {o: t for o, t in problem.objects.items() if o not in signature.constants}
    values = sorted(values_in(problem.init).items())
    valued = {fluent.function for fluent, _ in values}
    cost = [f"(= ({name}) 0)" for name in COSTS if name in signature.functions.keys() - valued]
    sections: list[Tree] = [
        f"(:domain {signature.name})",
        [":objects", *_typed_names(own.items(), signature)],
        [
            ":init",
            *(f"(= {f} {as_text(n)})" for f, n in values),
            *map(str, sorted(problem.init)),
            *cost,
        ],
        [":goal", goal or _formula(problem.goal, signature)],
    ]
    body = "".join(f"\n  {_layout(section, 2)}" for section in sections)
    return f"(define (problem {problem.name}){body})\n"


def requirements(domain: Domain) -> list[str]:
    """List the PDDL requirements that the domain uses."""
    actions = domain.actions.values()
    effects = [effect for action in actions for effect in action.effects]
    conditions = [a.precondition for a in actions] + [e.antecedent for e in effects]
    definitions = [found.formula for found in domain.signature.derived.values() if found]
    conditions += definitions
    parts = [part for condition in conditions for part in subformulas(condition)]
    kinds = set(map(type, parts))
    literals = [part for part in parts if isinstance(part, Literal)]
    never = any(isinstance(part, Or) and not part.parts for part in parts)
    needs = {
        ":strips": True,
        ":typing": bool(domain.signature.types),
        ":negative-preconditions": never or not all(literal.positive for literal in literals),
        ":equality": any(literal.atom.predicate == "=" for literal in literals),
        ":disjunctive-preconditions": Or in kinds,
        ":existential-preconditions": Exists in kinds,
        ":universal-preconditions": Forall in kinds,
        ":conditional-effects": any(e.variables or e.antecedent != TRUE for e in effects),
        ":derived-predicates": bool(definitions),
        ":numeric-fluents": domain.signature.numeric,
        ":action-costs": bool(domain.signature.functions) and not domain.signature.numeric,
    }
    return [requirement for requirement, needed in needs.items() if needed]


def _effects(
    effects: Iterable[Effect], signature: Signature, declares_root: bool = False
) -> list[Tree]:
    groups: dict[Parameters, dict[Formula, list[Tree]]] = defaultdict(lambda: defaultdict(list))
    for effect in effects:
        groups[effect.variables][effect.antecedent].append(str(effect.result))
    trees: list[Tree] = []
    for variables, by_antecedent in groups.items():
        for antecedent, results in by_antecedent.items():
            if antecedent != TRUE:
                results = [["when", _formula(antecedent, signature, declares_root), _all(results)]]
            if variables:
                declared = _quantified(variables, signature, declares_root)
                results = [[f"forall ({declared})", _all(results)]]
            trees += results
    return trees


def _action(
    action: Action, signature: Signature, comments: Comments, declares_root: bool = False
) -> str:
    precondition = _formula(action.precondition, signature, declares_root)
    _insert_comments(precondition, comments)
    effects = _effects(action.effects, signature, declares_root)
    effects += [f"(increase ({name}) 1)" for name in COSTS if name in signature.functions]
    return (
        f"\n  (:action {action.name}"
        f"\n    :parameters ({format_variables(action.parameters, signature)})"
        f"\n    :precondition {_layout(precondition, 4, 14)}"
        f"\n    :effect {_layout(['and', *effects], 4, 8)})"
    )


def _all(parts: list[Tree]) -> Tree:
    return parts[0] if len(parts) == 1 else ["and", *parts]


def _formula(formula: Formula, signature: Signature, declares_root: bool = False) -> Tree:
    def quantified(word: str, variables: Parameters, body: Tree) -> Tree:
        return [f"{word} ({_quantified(variables, signature, declares_root)})", body]

    tree: Tree = fold(
        formula,
        str,
        lambda parts: ["and", *parts],
        lambda parts: ["or", *parts] if parts else "(not (and))",  # not every tool reads `(or)`
        partial(quantified, "forall"),
        partial(quantified, "exists"),
        str,
    )
    return tree


def _insert_comments(tree: Tree, comments: Comments) -> None:
    """Put each comment into a formula's tree, as an item before the conjunct that it explains.

    The last goes in first, so that no insertion moves a position that is still to come.
    """
    for position in sorted(comments, reverse=True):
        parent = tree
        for index in position[:-1]:
            parent = parent[1 + index]  # Item 0 is the connective.
        assert isinstance(parent, list)
        parent.insert(1 + position[-1], f"; {comments[position]}")


def _skeleton(name: str, parameters: Parameters, signature: Signature) -> str:
    return f"({name} {format_variables(parameters, signature)})" if parameters else f"({name})"


def _typed_names(pairs: Iterable[tuple[str, str]], signature: Signature) -> list[Tree]:
    by_type: dict[str, list[str]] = defaultdict(list)
    for name, type_ in sorted(pairs):
        by_type[type_].append(name)
    return [
        " ".join(names) + (f" - {t}" if signature.types else "") for t, names in by_type.items()
    ]


def _layout(tree: Tree, indent: int, used: int = 0) -> str:
    """Write a tree on one line if it fits, and else with one item to a line."""
    if isinstance(tree, str):
        return tree
    items = [_layout(item, indent + 2) for item in tree]
    flat = f"({' '.join(items)})"
    if any(item.startswith(";") for item in items):
        items = [items[0], *_filled(items[1:], WIDTH - indent - 8)]
    elif indent + used + len(flat) <= WIDTH and "\n" not in flat:
        return flat
    return "(" + f"\n{' ' * (indent + 2)}".join(items) + ")"


def _filled(items: Sequence[str], width: int) -> list[str]:
    """Join the short items under one comment into lines of up to this width."""
    lines: list[str] = []
    for item in items:
        joined = f"{lines[-1]} {item}" if lines else ";"
        if ";" in joined or "\n" in joined or len(joined) > width:
            lines.append(item)
        else:
            lines[-1] = joined
    return lines


def unobserved_in(model: str) -> list[str]:
    """Return the actions that a learned model's comment says were left out."""
    found = re.search(f"^; {UNOBSERVED} (.*)", model, re.MULTILINE)
    return found[1].split() if found else []
