"""Split a PDDL file into its sections, and an action into its fields."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostics
from consam.formats.fences import blank
from consam.formats.paren_recovery import FIELDS, parse_pddl
from consam.formats.sexpr import Group, Node, Word, fault, group, group_at, misshapen, show
from consam.formats.text import position
from consam.reference.errors import InputError
from consam.system.wording import unknown

Sections = dict[str, list[Group]]
"""The sections of a file, by keyword. The whole definition is under "define"."""

_PREAMBLES = {"in-package", "defpackage", "use-package", "require", "provide", "load"}
_SECTIONS = {
    "domain": [
        ":requirements",
        ":types",
        ":constants",
        ":predicates",
        ":functions",
        ":action",
        ":derived",
    ],
    "problem": [":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"],
}
REFUSED = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints",
    ":constraint": "global constraints",
    ":axiom": "PDDL 1.2 axioms",
}
TEMPORAL = (":durative-action", ":process", ":event")
"""The sections that give a domain a notion of time. No part of such a domain can be judged."""
_FOREIGN_COMMENT = re.compile(r"(?s)/\*.*?\*/|(?://|/\*|(?<![^\s()])(?:#(?!t\b)|%))[^\n]*")
"""Matches `/* ... */`, or the rest of a line from `//`, `/*`, or a word's first `#` or `%`.

`#t` is no comment: it stands for time in a continuous effect.
"""


def kinds_defined(text: str) -> list[str]:
    """List the kind of each definition in a cleaned text: "domain" or "problem"."""
    return re.findall(r"\(\s*define\s*\(\s*(domain|problem)\b", text)


def parse_sections(text: str, kind: str, faults: Diagnostics) -> tuple[str, Sections]:
    """Return the name and the sections of the one `(define (KIND name) ...)` in a text."""
    tree = parse_pddl(_without_foreign_comments(text, faults), faults)
    definition = _definition(tree, kind, faults)
    sections: Sections = defaultdict(list, define=[definition])
    for node in definition[2:]:
        faults.part_line = node.line
        with faults.caught():
            section = group(node, "a section")
            if section.head in REFUSED:
                sections[section.head].append(section)
                raise fault(section, f"{REFUSED[section.head]} are not supported")
            keyword = _keyword(section, section.head, "section", _SECTIONS[kind], faults)
            sections[keyword].append(section)
    name = kind
    with faults.caught():
        (title,) = sexpr.operands(group(definition[1], "a name"), 1)
        name = sexpr.name(title, f"the name of the {kind}")
    return name, sections


def _without_foreign_comments(text: str, faults: Diagnostics) -> str:
    """Note each comment in another language's style as a fault, and blank it."""

    def refuse(comment: re.Match[str]) -> str:
        faults.part_line, column = position(text, comment.start())
        mark = comment[0][:2] if comment[0].startswith("/") else comment[0][0]
        cause = f"'{mark}' is no name, and starts no comment in PDDL; write ';'"
        faults.add(InputError(cause, "", faults.part_line, column))
        kept = ")" * max(0, comment[0].count(")") - comment[0].count("("))  # they close real forms
        return blank(comment[0][len(kept) :]) + kept

    return _FOREIGN_COMMENT.sub(refuse, text) if any(c in text for c in "/#%") else text


def _definition(tree: Group, kind: str, faults: Diagnostics) -> Group:
    """Find the one definition of this kind, and note what stands outside it as a fault."""
    forms = [f for f in tree if not (isinstance(f, Group) and f.head in _PREAMBLES)]
    defining = [f for f in forms if isinstance(f, Group) and f.head == "define" and len(f) > 1]
    if forms and not defining:
        raise fault(
            forms[0], f"expected a PDDL {kind}, found {show(forms[0])}: a plan or a trajectory?"
        )
    for defines, run in groupby(forms, lambda form: any(form is d for d in defining)):
        if not defines:
            stray = next(run)
            cause = f"{show(stray)} is outside (define ...); remove it, or move a ')'"
            faults.add(fault(stray, cause))
    found = [form for form in defining if group(form[1], f"'{kind}' and a name").head == kind]
    if not found:
        other = "problem" if kind == "domain" else "domain"
        cause = f"expected a PDDL {kind}; is this a {other}, and are the arguments swapped?"
        raise fault(forms[0] if forms else tree, cause)
    if len(found) > 1:
        faults.add(fault(found[1], f"a second {kind} in one file; keep one"))
    return found[0]


def _keyword(node: Node, word: str, kind: str, known: Sequence[str], faults: Diagnostics) -> str:
    """Return a known keyword. For an unknown one, note a fault and return the nearest, if any."""
    if word in known:
        return word
    from difflib import get_close_matches

    faults.add(misshapen(node, unknown(kind, word, known, f"use one of {' '.join(known)}")))
    return next(iter(get_close_matches(word[:100], known, n=1, cutoff=0.75)), "")


def entries(sections: Sections, keyword: str) -> list[Node]:
    """List all that stands in the sections that have this keyword."""
    return [node for section in sections[keyword] for node in section[1:]]


def action_fields(section: Group, faults: Diagnostics) -> tuple[str, dict[str, Node]]:
    """Return the name of an action, and the form that follows each of its keywords."""
    if len(section) < 2:
        raise fault(section, "an action is a name, then pairs of a keyword and its value")
    name = sexpr.name(section[1], "the name of an action")
    fields: dict[str, Node] = {}
    for key, values in _split_at_keywords(section[2:], faults):
        if key == ":" and values:
            continue  # These values follow no keyword.
        if key == ":vars":
            cause = "PDDL 1.2's :vars is not supported; move them to :parameters"
            faults.add(fault(key, cause))
            lists = [fields.get(":parameters", key), *values]
            words = [word for listed in lists if isinstance(listed, Group) for word in listed]
            fields[":parameters"] = group_at(key, *words)
            continue
        keyword = _keyword(key, key, "keyword", FIELDS, faults)
        if not keyword:
            continue
        if keyword in fields:
            faults.add(fault(key, f"the action has {keyword} twice; join the two with (and ...)"))
        elif not values:
            faults.add(misshapen(key, f"nothing follows {keyword}; write () for none"))
        else:
            fields[keyword] = one_form(values, keyword, faults)
    return name, fields


def _split_at_keywords(nodes: Sequence[Node], faults: Diagnostics) -> list[tuple[Word, list[Node]]]:
    """Pair each keyword with what follows it. What precedes the first gets the keyword ":"."""
    runs: list[tuple[Word, list[Node]]] = []
    for node in nodes:
        if isinstance(node, Word) and (node[0] == ":" or f":{node}" in FIELDS):
            runs.append((node, []))
        elif runs:
            _, values = runs[-1]
            values.append(node)
        else:
            cause = f"expected a keyword such as :parameters, found {show(node)}"
            faults.add(misshapen(node, cause))
            runs.append((sexpr.word_at(":", node.line, node.column), [node]))
    return runs


def one_form(values: Sequence[Node], keyword: str, faults: Diagnostics) -> Node:
    """Return the one form that follows a keyword. Several are a fault, and are read as one."""
    if len(values) == 1:
        return values[0]
    if keyword == ":parameters":
        faults.add(misshapen(values[1], "the parameters must be in one pair of parentheses"))
        parameters: list[Node] = []
        for value in values:
            parameters += value if isinstance(value, Group) else [value]
        return group_at(values[0], *parameters)
    forms = [value for value in values if isinstance(value, Group)]
    stray = [value for value in values if isinstance(value, Word)]
    if stray:
        cause = f"{show(stray[0])} is in no parentheses; is a '(' or a ';' missing?"
        faults.add(misshapen(stray[0], cause))
    else:
        cause = f"{keyword} takes one form; an 'and' is missing: write (and ...)"
        faults.add(misshapen(values[1], cause))
    return group_at(values[0], "and", *forms)
