"""Parenthesised text as a tree that knows its line numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from consam.formats.diagnostics import ShapeError
from consam.reference.errors import InputError, LimitError
from consam.system.wording import counted

MAX_NESTING = 100
ANY_OBJECT = "consam-any-object"
"""A predicate that we declare for other tools' sake. Where nothing uses it, it is not read."""

COSTS = ("total-cost", "total_cost")
"""The names of the cost function. unified-planning has written the second."""


TOKEN = re.compile(r"\? *[^\s()?:]+|:?[^\s()?:]+|[()?:]")


class Word(str):
    __slots__ = ("column", "line")
    line: int
    column: int


class Group(list["Word | Group"]):
    """Its place is that of its '(', and `end` is the line and column of its ')'."""

    __slots__ = ("column", "end", "line")
    line: int
    column: int
    end: tuple[int, int]

    @property
    def head(self) -> str:
        """The first word, or nothing."""
        return str(self[0]) if self and isinstance(self[0], Word) else ""


Node = Word | Group


def word_at(text: str, line: int, column: int) -> Word:
    word = Word(text)
    word.line, word.column = line, column
    return word


def group_at(place: Node, *parts: Node | str) -> Group:
    """A group that is not in the text."""
    made = Group(
        p if isinstance(p, Word | Group) else word_at(p, place.line, place.column) for p in parts
    )
    made.line, made.column, made.end = place.line, place.column, (0, 0)
    return made


Token = tuple[str, int, int]
"""Its text, line and column."""


def tokens(text: str, first_line: int = 1, first_column: int = 1) -> Iterator[Token]:
    for line, content in enumerate(text.split("\n"), first_line):
        at, find = 0, content.find
        for token in TOKEN.findall(content):
            at = find(token, at)
            yield token, line, at + first_column
            at += len(token)
        first_column = 1


def parse(stream: Iterable[Token]) -> Group:
    """All of the tokens, as one group."""
    top = Group()
    top.line = top.column = 1
    stack: list[Group] = []
    for token, line, column in stream:
        if token == "(":
            if len(stack) == MAX_NESTING:
                cause = f"nesting is past the limit of {MAX_NESTING}"
                raise LimitError(cause, "", line, column)
            stack.append(top)
            top.append(top := Group())
            top.line, top.column = line, column
        elif token == ")":
            if not stack:
                raise InputError(
                    "unbalanced parentheses: this ')' closes nothing", "", line, column
                )
            top.end = line, column
            top = stack.pop()
        else:
            top.append(word := Word(token.replace(" ", "")))
            word.line, word.column = line, column
    if stack:
        cause = f"unbalanced parentheses: '({top.head}' is never closed; is the file truncated?"
        raise fault(top, cause)
    return top


def fault(node: Node, cause: str) -> InputError:
    return InputError(cause, "", node.line, node.column)


def misshapen(node: Node, cause: str) -> InputError:
    return ShapeError(cause, "", node.line, node.column)


def show(node: Node) -> str:
    """The start of a node, for a message."""
    return f"'{node[:60]}'" if isinstance(node, Word) else f"'({node.head[:60]} ...)'"


def group(node: Node, what: str) -> Group:
    if not isinstance(node, Group):
        raise misshapen(node, f"expected {what} in parentheses, found {show(node)}")
    return node


def word(node: Node, what: str) -> str:
    if not isinstance(node, Word):
        raise misshapen(node, f"expected {what}, found {show(node)}")
    return str(node)


def name(node: Node, what: str) -> str:
    """A word that is neither a variable nor a keyword."""
    if word(node, what)[0] in "?:-=":
        raise fault(node, f"expected {what}, found {show(node)}")
    return str(node)


def operands(node: Group, count: int) -> list[Node]:
    if len(node) != count + 1:
        fix = "join the rest with (and ...), or move a ')'" if len(node) > count else "add the rest"
        raise misshapen(
            node, f"'{node.head}' takes {counted(count, 'part')}, found {len(node) - 1}; {fix}"
        )
    return node[1:]


def free_terms(node: Node) -> set[str]:
    """The words used as arguments, less the variables that a quantifier inside declares."""
    if isinstance(node, Word):
        return {str(node)}
    if node.head in ("forall", "exists") and len(node) > 1 and isinstance(node[1], Group):
        return set().union(*map(free_terms, node[2:])) - {w for w in node[1] if isinstance(w, Word)}
    return set().union(*map(free_terms, node[bool(node.head) :]))


def heads(form: Group) -> Iterator[str]:
    """The first word of the form, and of each form inside it."""
    yield form.head
    for part in form:
        if isinstance(part, Group):
            yield from heads(part)


def forms(node: Node) -> Iterator[Group]:
    """Yield the node, if it is a form, and each form inside it."""
    if isinstance(node, Group):
        yield node
        for part in node:
            yield from forms(part)


def as_text(node: Node) -> str:
    return str(node) if isinstance(node, Word) else f"({' '.join(map(as_text, node))})"
