"""Read the files that `consam conform` gives a learner. Those are plain, so this is short."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Atom = tuple[str, ...]
"""A predicate or an action, and then its arguments."""
Typed = dict[str, str]
"""The type of each variable."""


def parse(path: str) -> list[Any]:
    """Read a file as nested lists of words."""
    stack: list[list[Any]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", Path(path).read_text())):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    return list(stack[0][0])


def typed(words: list[str]) -> Typed:
    """Pair variables with types. Either each is followed by a dash and its type, or none is."""
    if "-" in words:
        return dict(zip(words[::3], words[2::3], strict=True))
    return dict.fromkeys(words, "object")


def read_domain(path: str) -> tuple[dict[str, Typed], dict[str, Typed]]:
    """Return the parameters of each predicate, and of each action."""
    predicates, actions = {}, {}
    for keyword, *rest in parse(path)[2:]:
        if keyword == ":predicates":
            predicates = {name: typed(parameters) for name, *parameters in rest}
        elif keyword == ":action":
            name, _, parameters, *_ = rest
            actions[name] = typed(parameters)
    return predicates, actions


def read_steps(path: str) -> Iterator[tuple[set[Atom], Atom, set[Atom]]]:
    """Yield each step: the true atoms before it, the call, and the true atoms after it."""
    entries = parse(path)
    states = [set(map(tuple, atoms)) for _, *atoms in entries[::2]]
    calls = [tuple(call) for _, call in entries[1::2]]
    return zip(states[:-1], calls, states[1:], strict=True)
