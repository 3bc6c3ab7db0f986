"""Change parts of a PDDL file, and keep all else as its author wrote it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from consam.formats.sexpr import Group
from consam.formats.text import clean, code_of


class Splice(NamedTuple):
    """A text that is to take the place of the characters from `start` to `stop`."""

    start: int
    stop: int
    text: str


class Splicer:
    """Makes and applies the splices for one file.

    A form is found by counting parentheses, which no tidying of the text adds or removes.
    """

    def __init__(self, content: str) -> None:
        self.content = content
        self.code = code_of(content, pddl=True)
        lines = clean(content, pddl=True).split("\n")
        spots = [(n, m.end()) for n, line in enumerate(lines, 1) for m in re.finditer("[()]", line)]
        self._offsets = dict(
            zip(spots, (m.start() for m in re.finditer("[()]", self.code)), strict=True)
        )
        self.newline = "\r\n" if "\r\n" in content else "\n"

    def span(self, node: Group) -> tuple[int, int]:
        return self._offsets[node.line, node.column], self._offsets[node.end] + 1

    def replace(self, node: Group, text: str) -> Splice:
        """Put a text in the place of a form. The comments inside the form stay, before the text."""
        start, stop = self.span(node)
        return Splice(start, stop, self._comments(start, stop) + self._indented(text, start))

    def remove(self, node: Group) -> Splice:
        """Remove a form, and its line too if it has that to itself. Its comments stay."""
        start, stop = self.span(node)
        if comments := self._comments(start, stop):
            return Splice(start, stop, comments)
        before = self.content[self._line_start(start) : start]
        after = re.match(r"[ \t]*(\r?\n)?", self.content[stop : stop + 200])
        if not before.strip() and after and after[1]:
            return Splice(start - len(before), stop + after.end(), "")
        if before.strip():
            return Splice(start - len(before) + len(before.rstrip()), stop, "")
        return Splice(start, stop + (after.end() if after else 0), "")

    def append(self, node: Group, text: str) -> Splice:
        """Add a last part to a form, on a line of its own if the part before has one."""
        start, stop = self.span(node)
        last = self.span(node[-1])[0] if node and isinstance(node[-1], Group) else start
        lead = self.content[self._line_start(last) : last]
        gap = self.newline + lead if last != start and not lead.strip() else " "
        at = len(self.code[: stop - 1].rstrip())
        if self.content[at : stop - 1].strip():  # a comment follows the last part, and stays by it
            at = stop - 1
            if not self.content[self._line_start(at) : at].strip():
                gap = ""
        return Splice(at, at, gap + self._indented(text, last))

    def surround(self, node: Group, before: str, after: str) -> list[Splice]:
        start, stop = self.span(node)
        return [Splice(start, start, before), Splice(stop, stop, after)]

    def applied(self, splices: Iterable[Splice], keep_lines: bool = False) -> str:
        """Return the file after the splices.

        With `keep_lines`, what follows a splice stays on its line, unless the splice adds lines.
        """
        pieces, done = [], 0
        for start, stop, text in sorted(dict.fromkeys(splices), key=lambda splice: splice[:2]):
            if keep_lines:
                lost_lines = self.content.count("\n", start, stop) - text.count("\n")
                text += self.newline * lost_lines
            pieces += [self.content[done : max(start, done)], text]
            done = max(stop, done)
        return "".join([*pieces, self.content[done:]])

    def _line_start(self, offset: int) -> int:
        return max(self.content.rfind("\n", 0, offset), self.content.rfind("\r", 0, offset)) + 1

    def _indented(self, text: str, offset: int) -> str:
        return text.replace("\n", self.newline + " " * (offset - self._line_start(offset)))

    def _comments(self, start: int, stop: int) -> str:
        found = re.findall(r"(?s);[^\r\n]*|#\|.*?\|#", self.content[start:stop])
        return "".join(self._indented(f"{comment}\n", start) for comment in found)
