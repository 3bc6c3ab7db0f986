"""Cut a file into trajectories and their entries, without parsing the states."""

import re
from typing import NamedTuple

from consam.formats import sexpr
from consam.formats.sexpr import Group, fault, group, show
from consam.formats.trajectories.dialects import DIALECTS, Dialect
from consam.reference.errors import InputError

_KEYWORD = re.compile(
    r":(?:(init|state|action|objects|transition_status)(?![^\s()])"
    r"|(?<=operator:)|(?<=operator :)|(?<=operators:))"
)


class Entry(NamedTuple):
    """Holds the text of one state, action, status or list of objects."""

    keyword: str
    body: str
    """The text after the keyword, with the entry's ')'."""
    line: int
    column: int
    """Where the body starts."""

    def parsed(self) -> Group:
        opening = [("(", self.line, self.column), (f":{self.keyword}", self.line, self.column)]
        entry, *extra = sexpr.parse([*opening, *sexpr.tokens(self.body, self.line, self.column)])
        if extra:
            raise fault(extra[0], f"expected a state or an action, found {show(extra[0])}")
        return group(entry, "an entry")

    def fault(self, cause: str) -> InputError:
        return InputError(cause, "", self.line, max(1, self.column - len(self.keyword) - 2))


def cut(text: str) -> list[tuple[Dialect, list[Entry]]]:
    marks = [(m, text.rfind("(", 0, m.start())) for m in _KEYWORD.finditer(text)]
    if not marks or re.match(r"\s*\(\s*define\b", text):
        raise _no_trajectory(text)
    openings = [_opening(text, start) for _, start in marks]
    if not openings[0] or text[: openings[0][1]].strip():
        raise _no_trajectory(text)
    found: list[tuple[Dialect, list[Entry]]] = []
    line, counted = 1, 0
    for i, (mark, start) in enumerate(marks):
        line += text.count("\n", counted, mark.start())
        counted, column = mark.start(), mark.end() - text.rfind("\n", 0, mark.start())
        word = text[start + 1 : mark.start()].strip()
        if word not in (("",) if mark[1] else ("operator", "operators")):
            raise InputError(f"expected '(' before '{mark[1] or 'operator:'}'", "", line, column)
        if opening := openings[i]:
            found.append((opening[0], []))
        following = openings[i + 1] if i + 1 < len(marks) else (None, len(text))
        body = text[mark.end() : following[1] if following else marks[i + 1][1]]
        if following:  # the trajectory's own ')' is at the end
            body = body.rstrip()
            if not body.endswith(")"):
                raise _no_trajectory(text)
            body = body[:-1]
        keyword = mark[1] or ("action" if word == "operator" else word)
        found[-1][1].append(Entry(keyword, body, line, column))
    return found


def _opening(text: str, start: int) -> tuple[Dialect, int] | None:
    """Return the dialect and the offset of a trajectory, if its first entry is at `start`."""
    outer = text.rfind("(", 0, max(start, 0))
    word = text[outer + 1 : start].strip()
    return (DIALECTS[word], outer) if outer >= 0 and word in DIALECTS else None


def _no_trajectory(text: str) -> InputError:
    first = sexpr.parse(sexpr.tokens(text))[0]
    if isinstance(first, Group) and first.head == "define":
        return fault(first, "expected a trajectory, found PDDL; are the arguments swapped?")
    return fault(first, f"expected only trajectories of states and actions, found {show(first)}")
