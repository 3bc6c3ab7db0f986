"""Find the code in a Markdown answer."""

import re

_FENCE = re.compile(r"(?m)^[ \t>]*(?:`{3,}|~{3,})[ \t]*([^\s`]*)[^\r\n`]*(?=\r|$)")
_DEFINE = re.compile(r"(?i)\(\s*define\b")
_OTHER_LANGUAGES = {"bash", "sh", "shell", "python", "py", "json", "yaml", "xml", "mermaid"}


def blocks(text: str, *, pddl: bool) -> list[range]:
    """Find the fenced blocks that hold a PDDL definition or, without `pddl`, that hold none.

    If there is no such block, return all that could hold code of ours.
    """
    marks = list(_FENCE.finditer(text))
    openings, closings = marks[::2], marks[1::2]
    ends = [mark.start() for mark in closings] + [len(text)]
    filled = []
    for opening, end in zip(openings, ends, strict=False):
        language = opening[1].lower()
        if language not in _OTHER_LANGUAGES and text[opening.end() : end].strip():
            filled.append(range(opening.end(), end))

    def has_a_definition(block: range) -> bool:
        return _DEFINE.search(text, block.start, block.stop) is not None

    wanted = [block for block in filled if has_a_definition(block) == pddl]
    return wanted or filled


def unfenced(text: str, *, pddl: bool) -> str:
    """Blank all but the blocks of code. Every character keeps its position."""
    if "```" not in text and "~~~" not in text:
        return text
    pieces, done = [], 0
    for block in blocks(text, pddl=pddl):
        pieces += [blank(text[done : block.start]), text[block.start : block.stop]]
        done = block.stop
    if not pieces:
        return _FENCE.sub(lambda mark: blank(mark[0]), text)
    return "".join([*pieces, blank(text[done:])])


def blank(text: str) -> str:
    """Replace all but the line ends by spaces."""
    return re.sub(r"[^\n]", " ", text)
