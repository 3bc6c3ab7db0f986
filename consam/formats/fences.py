"""Find the code in a Markdown answer."""

import re

_FENCE = re.compile(r"(?m)^[ \t>]*(?:`{3,}|~{3,})[ \t]*([^\s`]*)[^\r\n`]*(?=\r|$)")
_DEFINE = re.compile(r"(?i)\(\s*define\b")
_OTHER_LANGUAGES = {"bash", "sh", "shell", "python", "py", "json", "yaml", "xml", "mermaid"}


def blocks(text: str, *, pddl: bool) -> list[range]:
    """The fenced blocks that hold a PDDL definition; or, without `pddl`, those that do not."""
    marks = list(_FENCE.finditer(text))
    ends = [mark.start() for mark in marks[1::2]] + [len(text)]
    filled = [
        range(mark.end(), end)
        for mark, end in zip(marks[::2], ends, strict=False)
        if mark[1].lower() not in _OTHER_LANGUAGES and text[mark.end() : end].strip()
    ]
    return [b for b in filled if bool(_DEFINE.search(text, b.start, b.stop)) == pddl] or filled


def unfenced(text: str, *, pddl: bool) -> str:
    """The text with all but those blocks blanked. Every character keeps its place."""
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
    return re.sub(r"[^\n]", " ", text)
