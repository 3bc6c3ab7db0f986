"""Parenthesised text as a tree that knows its line numbers."""

from __future__ import annotations

import re

from consam.reference.errors import InputError, LimitError

MAX_NESTING = 100

_TOKEN = re.compile(r"\? *[^\s()?:]+|:?[^\s()?:]+|[()?:]")


class Word(str):
    __slots__ = ("line",)
    line: int


class Group(list["Word | Group"]):
    __slots__ = ("line",)
    line: int

    @property
    def head(self) -> str:
        """The first word, or nothing."""
        return str(self[0]) if self and isinstance(self[0], Word) else ""


Node = Word | Group


def word_at(text: str, line: int) -> Word:
    word = Word(text)
    word.line = line
    return word


def parse(text: str, first_line: int = 1) -> Group:
    """Everything in the text, as one group."""
    top = Group()
    top.line = first_line
    stack: list[Group] = []
    for line, content in enumerate(text.split("\n"), first_line):
        for token in _TOKEN.findall(content):
            if token == "(":
                if len(stack) == MAX_NESTING:
                    raise LimitError(f"nesting is past the limit of {MAX_NESTING}", line=line)
                stack.append(top)
                top.append(top := Group())
                top.line = line
            elif token == ")":
                if not stack:
                    raise InputError("unbalanced parentheses: this ')' closes nothing", line=line)
                top = stack.pop()
            else:
                top.append(word_at(token.replace(" ", ""), line))
    if stack:
        cause = f"unbalanced parentheses: '({top.head}' is never closed; is the file truncated?"
        raise fault(top, cause)
    return top


def fault(node: Node, cause: str) -> InputError:
    return InputError(cause, line=node.line)


def show(node: Node) -> str:
    """The start of a node, for a message."""
    return f"'{node[:60]}'" if isinstance(node, Word) else f"'({node.head[:60]} ...)'"


def group(node: Node, what: str) -> Group:
    if not isinstance(node, Group):
        raise fault(node, f"expected {what} in parentheses, found {show(node)}")
    return node


def word(node: Node, what: str) -> str:
    if not isinstance(node, Word):
        raise fault(node, f"expected {what}, found {show(node)}")
    return str(node)


def name(node: Node, what: str) -> str:
    """A word that is neither a variable nor a keyword."""
    if word(node, what)[0] in "?:-=":
        raise fault(node, f"expected {what}, found {show(node)}")
    return str(node)


def operands(node: Group, count: int) -> list[Node]:
    if len(node) != count + 1:
        raise fault(node, f"'{node.head}' takes {count} part(s), found {len(node) - 1}")
    return node[1:]


def words_in(node: Node) -> list[Word]:
    return [node] if isinstance(node, Word) else [w for part in node for w in words_in(part)]
