"""The outline of a PDDL file, typed lists, and a domain's signature."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import zip_longest

from consam.formats import sexpr
from consam.formats.sexpr import Group, Node, Word, fault, group, show, word_at
from consam.reference.errors import InputError, unknown
from consam.reference.logic import Variable, fresh
from consam.reference.model import Objects, Parameters, Signature, either

Sections = dict[str, list[Group]]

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
_REFUSED = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints",
    ":axiom": "PDDL 1.2 axioms",
}
_CONNECTIVES = {"and", "or", "not", "imply", "forall", "exists", "when"}


class WrongKindError(InputError):
    """A domain was given for a problem, or a problem for a domain."""


def outline(text: str, kind: str) -> tuple[str, Sections]:
    """The name and the sections of the one `(define (KIND name) ...)` in a text."""
    forms = [f for f in sexpr.parse(text) if not (isinstance(f, Group) and f.head in _PREAMBLES)]
    found = []
    for form in forms:
        if not isinstance(form, Group) or form.head != "define" or len(form) < 2:
            looks = "a plan or a trajectory" if form is forms[0] else "a stray parenthesis"
            raise fault(form, f"expected a PDDL {kind}, found {show(form)}: {looks}?")
        if group(form[1], f"'{kind}' and a name").head == kind:
            found.append(form)
    if not found:
        other = "problem" if kind == "domain" else "domain"
        cause = f"expected a PDDL {kind}; is this a {other}, and are the arguments swapped?"
        raise WrongKindError(cause, line=forms[0].line if forms else 1)
    if len(found) > 1:
        raise fault(found[1], f"a second {kind} in one file")
    sections: Sections = defaultdict(list)
    for node in found[0][2:]:
        section = group(node, "a section")
        if section.head in _REFUSED:
            raise fault(section, f"{_REFUSED[section.head]} are not supported")
        if section.head not in _SECTIONS[kind]:
            raise fault(section, unknown("section", section.head, _SECTIONS[kind]))
        sections[section.head].append(section)
    (title,) = sexpr.operands(group(found[0][1], "a name"), 1)
    return sexpr.name(title, f"the name of the {kind}"), sections


def entries(sections: Sections, keyword: str) -> list[Node]:
    return [node for section in sections[keyword] for node in section[1:]]


def typed_list(nodes: Sequence[Node], types: Collection[str] | None) -> list[tuple[Word, str]]:
    """Read `a b - t c`. With `types` given, each type must be one of them."""
    typed: list[tuple[Word, str]] = []
    waiting: list[Word] = []
    rest = _split_dashes(nodes, types)
    for node in rest:
        if not isinstance(node, Word):
            raise fault(node, f"expected a name, found {show(node)}")
        if node != "-":
            waiting.append(node)
        elif (following := next(rest, None)) is None:
            raise fault(node, "expected a type after '-'")
        else:
            type_ = _type(following, types)
            typed += [(name, type_) for name in waiting]
            waiting = []
    return typed + [(name, "object") for name in waiting]


def _split_dashes(nodes: Sequence[Node], types: Collection[str] | None) -> Iterator[Node]:
    """Part the dash from `-block`, and from `a-` where a type follows: a name may end in one."""
    for node, following in zip_longest(nodes, nodes[1:], fillvalue=word_at("-", 0)):
        if isinstance(node, Group) or node == "-":
            yield node
        elif node[0] == "-":
            yield from (word_at("-", node.line), word_at(node[1:], node.line))
        elif node[-1] == "-" and (
            isinstance(following, Group)
            or (following[0] != "-" if types is None else following in (*types, "object"))
        ):
            yield from (word_at(node[:-1], node.line), word_at("-", node.line))
        else:
            yield node


def _type(node: Node, types: Collection[str] | None) -> str:
    is_union = isinstance(node, Group) and node.head == "either" and len(node) > 1
    members = node[1:] if is_union and isinstance(node, Group) else [node]
    names = [sexpr.name(member, "a type") for member in members]
    for name in names:
        if types is not None and name != "object" and name not in types:
            raise fault(node, unknown("type", name, types))
    return either(names)


def variables(nodes: Sequence[Node], types: Collection[str], owner: Group) -> Parameters:
    """Read the typed variables that `owner` declares."""
    found = []
    for name, type_ in typed_list(_split_glued(nodes, types, owner), types):
        if not name.startswith("?") or len(name) == 1:
            raise fault(name, f"expected a variable, found {show(name)}")
        found.append(Variable(str(name), type_))
    return tuple(found)


def _split_glued(nodes: Sequence[Node], types: Collection[str], owner: Group) -> list[Node]:
    """Read `?x-block` as `?x - block` if no type follows and nothing uses the long name."""
    if not all(isinstance(node, Word) and node.startswith("?") for node in nodes):
        return list(nodes)
    pieces: list[Node] = []
    for node in nodes:
        text = str(node)
        cut = next((i for i, c in enumerate(text) if c == "-" and text[i + 1 :] in types), None)
        if cut and sexpr.words_in(owner).count(word_at(text, 0)) == 1:
            pieces += [word_at(piece, node.line) for piece in (text[:cut], "-", text[cut + 1 :])]
        else:
            pieces.append(node)
    return pieces


def objects(sections: list[Group], types: Collection[str], constants: Objects) -> dict[str, str]:
    """The declared objects, with the constants. A repeat must agree on the type."""
    found = dict(constants)
    for section in sections:
        for node, type_ in typed_list(section[1:], types):
            name = sexpr.name(node, "an object")
            if type_.startswith("("):
                raise fault(node, f"object '{name}' must have one type, not {type_}")
            if found.setdefault(name, type_) != type_ and (
                name not in constants or type_ != "object"
            ):
                raise fault(node, f"object '{name}' is declared as both {found[name]} and {type_}")
    return found


def action_fields(section: Group) -> tuple[str, dict[str, Node]]:
    """The name of an action, and what follows each of its keywords."""
    if len(section) < 2 or len(section) % 2:
        raise fault(section, "an action is a name, then pairs of a keyword and its value")
    keywords = (":parameters", ":precondition", ":effect")
    fields: dict[str, Node] = {}
    for key, value in zip(section[2::2], section[3::2], strict=True):
        keyword = sexpr.word(key, "a keyword of the action")
        if keyword not in keywords:
            raise fault(key, unknown("keyword", keyword, keywords))
        if fields.setdefault(keyword, value) is not value:
            raise fault(key, f"the action has {keyword} twice")
    return sexpr.name(section[1], "the name of an action"), fields


def signature(name: str, sections: Sections) -> Signature:
    """All that a domain declares. No action's body is interpreted."""
    types = _types(sections[":types"])
    derived = {group(s[1], "a predicate").head for s in sections[":derived"] if len(s) > 1}
    predicates = _skeletons(entries(sections, ":predicates"), types, "predicate")
    functions = [node for node in entries(sections, ":functions") if isinstance(node, Group)]
    actions: dict[str, Parameters] = {}
    for section in sections[":action"]:
        action, fields = action_fields(section)
        if action in actions:
            raise fault(section, f"action '{action}' is declared twice")
        declared = group(fields[":parameters"], "parameters") if ":parameters" in fields else []
        actions[action] = variables(declared, types, section)
        if len(dict(actions[action])) < len(actions[action]):
            raise fault(section, f"action '{action}' has two parameters of one name")
    return Signature(
        name,
        types,
        objects(sections[":constants"], types, {}),
        {name: places for name, places in predicates.items() if name not in derived},
        actions,
        _skeletons(functions, types, "function"),
    )


def _types(sections: list[Group]) -> dict[str, tuple[str, ...]]:
    parents: dict[str, set[str]] = defaultdict(set)
    for section in sections:
        for node, parent in typed_list(section[1:], None):
            above = parent[1:-1].split()[1:] if parent.startswith("(") else [parent]
            if node == "object" and above != ["object"]:
                raise fault(node, "the type 'object' is the root and can have no supertype")
            parents[sexpr.name(node, "a type")] |= set(above) - {"object", str(node)}
    try:
        names = set(TopologicalSorter(parents).static_order()) - {"object"}
    except CycleError as error:
        raise fault(sections[0], f"the types form a cycle: {' - '.join(error.args[1])}") from None
    return {name: tuple(sorted(parents[name])) or ("object",) for name in sorted(names)}


def _skeletons(nodes: Sequence[Node], types: Collection[str], kind: str) -> dict[str, Parameters]:
    found: dict[str, Parameters] = {}
    for node in nodes:
        skeleton = group(node, f"a {kind}")
        if not skeleton or skeleton.head in _CONNECTIVES:
            raise fault(skeleton, f"expected the name of a {kind}")
        name = sexpr.name(skeleton[0], f"the name of a {kind}")
        places: dict[str, str] = {}
        for variable in variables(skeleton[1:], types, skeleton):
            places[fresh(variable.name, places)] = variable.type
        known = found.setdefault(name, tuple(Variable(*place) for place in places.items()))
        if [variable.type for variable in known] != list(places.values()):
            raise fault(skeleton, f"{kind} '{name}' is declared twice, differently")
    return found
