"""Read lists such as `a b - t c`.

People leave out the spaces around the dash. But a name may hold a dash, or end in one, so one is
parted from a name only where the standard's reading would be a fault.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import zip_longest

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostics
from consam.formats.sexpr import Group, Node, Word, fault, misshapen, show, word_at
from consam.reference.logic import Variable
from consam.reference.model import Hierarchy, Parameters, Signature, either
from consam.system.wording import unknown

Undeclared = Callable[[], Collection[str]]
"""The names that the standard's reading leaves in use and undeclared. It is seldom needed."""


def typed_list(
    nodes: Sequence[Node],
    types: Hierarchy | None,
    faults: Diagnostics,
    undeclared: Undeclared = set,
) -> list[tuple[Word, str | None]]:
    """Pair each name with its type, or with None if its type has a fault.

    If `types` is given, each type must be one of them.
    """
    typed: list[tuple[Word, str | None]] = []
    waiting: list[Word] = []
    rest = _split_dashes(nodes, undeclared)
    for node in rest:
        if not isinstance(node, Word):
            faults.add(
                misshapen(node, f"expected a name, found {show(node)}; drop its parentheses")
            )
            inner = [word for word in node if isinstance(word, Word)]
            typed += [(word, None) for word in inner if word[0] == "?"]
        elif node.endswith(",") and node != ",":
            faults.add(fault(node, "names are parted by spaces; remove the ','"))
            waiting.append(word_at(node[:-1], node.line, node.column))
        elif node != "-":
            waiting.append(node)
        else:
            following = next(rest, None)
            if following is None:
                faults.add(misshapen(node, "expected a type after '-'"))
                continue
            type_ = _type(following, types, faults)
            typed += [(name, type_) for name in waiting]
            waiting = [following] if isinstance(following, Word) and following[0] == "?" else []
    return typed + [(name, "object") for name in waiting]


def _split_dashes(nodes: Sequence[Node], undeclared: Undeclared) -> Iterator[Node]:
    """Yield the nodes, and read `a -t` and `a- t` as `a - t`."""

    def parted(node: Word, cut: int) -> Iterator[Word]:
        pieces = (node[:cut], 0), ("-", cut), (node[cut + 1 :], cut + 1)
        return (word_at(text, node.line, node.column + at) for text, at in pieces if text)

    def ends_before_a_type(node: Word, following: Node) -> bool:
        if isinstance(following, Group):
            return True
        if following[0] in "-?":
            return False
        return node[0] == "?" or node[:-1] in undeclared()

    for node, following in zip_longest(nodes, nodes[1:], fillvalue=word_at("-", 0, 0)):
        if isinstance(node, Group) or node == "-":
            yield node
        elif node[0] == "-":
            yield from parted(node, 0)
        elif node[-1] == "-" and ends_before_a_type(node, following):
            yield from parted(node, len(node) - 1)
        else:
            yield node


def _type(node: Node, types: Hierarchy | None, faults: Diagnostics) -> str | None:
    """Read a type or a union of types. Return None if it has a fault."""
    members = [node]
    is_union = False
    if isinstance(node, Group) and node.head == "either" and len(node) > 1:
        members = node[1:]
        is_union = True
    known_faults = len(faults.errors)
    names = []
    for member in members:
        with faults.caught():
            name = sexpr.name(member, "a type")
            names.append(name)
            if types is not None and name != "object" and name not in types:
                cause = unknown("type", name, types, "declare it under :types")
                faults.add(fault(member, cause))
    if len(faults.errors) > known_faults:
        return None
    if types is None or not is_union:
        return either(names)
    return Signature("", types, {}, {}, {}).union(names)  # so that one set has one spelling


def variables(
    nodes: Sequence[Node], types: Hierarchy, faults: Diagnostics, undeclared: Undeclared = set
) -> Parameters:
    """Read typed variables. One whose type has a fault gets `object`, which clashes with none."""
    found: list[Variable] = []
    for name, type_ in typed_list(_split_glued(nodes, types, undeclared), types, faults):
        if name in types and found and found[-1].type == "object":
            faults.add(
                fault(name, f"expected a variable, found {show(name)}; put '-' before a type")
            )
            continue
        if not name.startswith("?") or len(name) == 1:
            faults.add(fault(name, f"expected a variable, found {show(name)}; start it with '?'"))
        found.append(Variable("?" + name.removeprefix("?"), type_ or "object"))
    return tuple(found)


def _split_glued(nodes: Sequence[Node], types: Hierarchy, undeclared: Undeclared) -> list[Node]:
    """Read `?x-block` as `?x - block` if the body uses `?x`, and nothing else declares that."""
    if not all(isinstance(node, Word) and node.startswith("?") for node in nodes):
        return list(nodes)
    cuts = {text: _dash_before_a_type(text, types) for text in map(str, nodes)}
    if not any(cuts.values()):
        return list(nodes)
    used = undeclared()
    splits = {text: cut for text, cut in cuts.items() if cut and text not in used}
    variables_if_split = [text[:cut] for text, cut in splits.items()]
    if not any(name in used and name not in nodes for name in variables_if_split):
        return list(nodes)
    pieces: list[Node] = []
    for node in nodes:
        text, cut = str(node), splits.get(str(node), 0)
        parts = (text[:cut], "-", text[cut + 1 :]) if cut else (text,)
        pieces += [word_at(part, node.line, node.column) for part in parts]
    return pieces


def _dash_before_a_type(text: str, types: Hierarchy) -> int:
    """Return the index of the first dash after which the word spells a type, or else 0."""
    for index, character in enumerate(text):
        if character == "-" and text[index + 1 :] in types:
            return index
    return 0
