"""Parse parenthesised text into a tree whose nodes know their line and column."""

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
    """A name, a variable, a keyword or a number, with the position at which it starts."""

    __slots__ = ("column", "line")
    line: int
    column: int


class Group(list["Word | Group"]):
    """A form in parentheses. It starts at `line` and `column`, and its ')' is at `end`."""

    __slots__ = ("column", "end", "line")
    line: int
    column: int
    end: tuple[int, int]

    @property
    def head(self) -> str:
        """The first word of the form. It is empty if the form does not start with a word."""
        return str(self[0]) if self and isinstance(self[0], Word) else ""


Node = Word | Group


def word_at(text: str, line: int, column: int) -> Word:
    word = Word(text)
    word.line, word.column = line, column
    return word


def group_at(place: Node, *parts: Node | str) -> Group:
    """Make a form that is not in the text, and give it the position of a node that is."""
    made = Group()
    for part in parts:
        if isinstance(part, Word | Group):
            made.append(part)
        else:
            made.append(word_at(part, place.line, place.column))
    made.line, made.column = place.line, place.column
    made.end = (0, 0)
    return made


Token = tuple[str, int, int]
"""A token is its text, its line and its column."""


def tokens(text: str, first_line: int = 1, first_column: int = 1) -> Iterator[Token]:
    for line, content in enumerate(text.split("\n"), first_line):
        at, find = 0, content.find
        for token in TOKEN.findall(content):
            at = find(token, at)
            yield token, line, at + first_column
            at += len(token)
        first_column = 1


def parse(stream: Iterable[Token]) -> Group:
    """Return one group that holds all the top-level forms."""
    top = Group()
    top.line = top.column = 1
    stack: list[Group] = []
    for token, line, column in stream:
        if token == "(":
            if len(stack) == MAX_NESTING:
                cause = f"nesting is past the limit of {MAX_NESTING}"
                raise LimitError(cause, "", line, column)
            stack.append(top)
            opened = Group()
            opened.line, opened.column = line, column
            top.append(opened)
            top = opened
        elif token == ")":
            if not stack:
                raise InputError(
                    "unbalanced parentheses: this ')' closes nothing", "", line, column
                )
            top.end = line, column
            top = stack.pop()
        else:
            word = Word(token.replace(" ", ""))  # `? x` is read as `?x`.
            word.line, word.column = line, column
            top.append(word)
    if stack:
        cause = f"unbalanced parentheses: '({top.head}' is never closed; is the file truncated?"
        raise fault(top, cause)
    return top


def fault(node: Node, cause: str) -> InputError:
    """Make the error for a fault at a node."""
    return InputError(cause, "", node.line, node.column)


def misshapen(node: Node, cause: str) -> InputError:
    """Make the error for a node that has the wrong shape, as a misplaced parenthesis gives it."""
    return ShapeError(cause, "", node.line, node.column)


def show(node: Node) -> str:
    """Quote the start of a node, for a message."""
    return f"'{node[:60]}'" if isinstance(node, Word) else f"'({node.head[:60]} ...)'"


def group(node: Node, what: str) -> Group:
    """Return the node if it is a form, or else refuse it. `what` says what was expected."""
    if not isinstance(node, Group):
        raise misshapen(node, f"expected {what} in parentheses, found {show(node)}")
    return node


def word(node: Node, what: str) -> str:
    """Return the node if it is a word, or else refuse it. `what` says what was expected."""
    if not isinstance(node, Word):
        raise misshapen(node, f"expected {what}, found {show(node)}")
    return str(node)


def name(node: Node, what: str) -> str:
    """Return the node if it is a word, and neither a variable nor a keyword, or else refuse it."""
    if word(node, what)[0] in "?:-=":
        raise fault(node, f"expected {what}, found {show(node)}")
    return str(node)


def operands(node: Group, count: int) -> list[Node]:
    """Return what follows the head of a form, which must be exactly `count` nodes."""
    if len(node) != count + 1:
        fix = "join the rest with (and ...), or move a ')'" if len(node) > count else "add the rest"
        raise misshapen(
            node, f"'{node.head}' takes {counted(count, 'part')}, found {len(node) - 1}; {fix}"
        )
    return node[1:]


def free_terms(node: Node) -> set[str]:
    """Return the words used as arguments, less the variables that a quantifier inside declares."""
    if isinstance(node, Word):
        return {str(node)}
    if node.head in ("forall", "exists") and len(node) > 1 and isinstance(node[1], Group):
        declared = {part for part in node[1] if isinstance(part, Word)}
        in_body = set().union(*map(free_terms, node[2:]))
        return in_body - declared
    arguments = node[1:] if node.head else node
    return set().union(*map(free_terms, arguments))


def heads(form: Group) -> Iterator[str]:
    """Yield the first word of the form, and of each form inside it."""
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
