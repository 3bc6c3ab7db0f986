"""Find where a PDDL file's parentheses went wrong, and mend them so that reading can go on.

A section's keyword, and a keyword of an action, has one right depth. So each stretch between two
of them must balance alone. Inside a stretch that does not, the shape of the forms and the
indentation point to the place.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostics
from consam.formats.sexpr import MAX_NESTING, Group, Token
from consam.reference.errors import InputError, LimitError

TRUNCATED = "is the file truncated?"
"""These words are in the cause of a fault just if the text ends inside a form."""

FIELDS = (":parameters", ":precondition", ":effect")
_SECTIONS = {
    *(":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"),
    *(":domain", ":objects", ":init", ":goal", ":metric", ":durative-action"),
}
_KEYWORDS = re.compile(rf"(?:{'|'.join(sorted(_SECTIONS.union(FIELDS)))})(?![^\s()?:])")
_OPERANDS = {"not": 1, "when": 2, "imply": 2, "forall": 2, "exists": 2}
_NESTING = {"and", "or", "=", "increase", "decrease", "assign", "<", ">", "<=", ">=", "+", "*"}


def parse_pddl(text: str, faults: Diagnostics) -> Group:
    """Parse a cleaned text. Note each misplaced parenthesis as a fault, and mend it."""
    try:
        tree = sexpr.parse(sexpr.tokens(text))
        if _keywords_in_place(tree) == len(_KEYWORDS.findall(text)):
            return tree
    except LimitError:
        raise
    except InputError:
        pass
    return sexpr.parse(_mended(list(sexpr.tokens(text)), faults))


def _keywords_in_place(tree: Group) -> int:
    """Count the keywords that stand at the right depth."""
    sections = [s for form in tree if isinstance(form, Group) for s in form if isinstance(s, Group)]
    words = (word for section in sections for word in section if isinstance(word, str))
    return sum(s.head in _SECTIONS for s in sections) + sum(word in FIELDS for word in words)


def _mended(tokens: list[Token], faults: Diagnostics) -> Iterator[Token]:
    """Yield the tokens, with parentheses added or removed so that each stretch balances."""
    tokens = list(_with_sections_opened(tokens, faults))
    anchors = [(0, 0), *_anchors(tokens), (len(tokens), 0)]
    for (start, depth), (stop, wanted) in pairwise(anchors):
        stretch = tokens[start:stop]
        texts = [text for text, _, _ in stretch]
        excess = depth + texts.count("(") - texts.count(")") - wanted
        if abs(excess) > MAX_NESTING:
            cause = f"unbalanced parentheses: over {MAX_NESTING} are missing or extra from here on"
            raise InputError(cause, "", *stretch[0][1:])
        if excess and stretch:
            faults.mended.append(range(stretch[0][1], stretch[-1][1] + 1))
            faults.part_line = stretch[0][1]
        reported = set()
        for _ in range(abs(excess) if stretch else 0):
            error = _close(stretch, stop == len(tokens)) if excess > 0 else _reopen(stretch)
            if error.line not in reported:
                reported.add(error.line)
                faults.add(error)
        yield from stretch


def _with_sections_opened(tokens: list[Token], faults: Diagnostics) -> Iterator[Token]:
    for (before, _, _), (token, line, column) in pairwise([("(", 0, 0), *tokens]):
        if token in _SECTIONS and before != "(":
            faults.add(
                InputError(f"unbalanced parentheses: add '(' before {token}", "", line, column)
            )
            yield "(", line, column
        yield token, line, column


def _anchors(tokens: list[Token]) -> Iterator[tuple[int, int]]:
    """Yield the index at which each stretch starts, and the depth that is right there."""
    inside = in_action = False
    for i, ((before, _, _), (token, _, _)) in enumerate(pairwise(tokens)):
        if before == "(" and token == "define":
            inside, in_action = True, False
            yield i, 0
        elif inside and before == "(" and token in _SECTIONS:
            in_action = token.endswith("action")
            yield i, 1
        elif in_action and token in FIELDS:
            yield i + 1, 2


@dataclass
class _Open:
    """A form whose closing parenthesis has not been met yet."""

    start: int
    head: str
    indent: int
    leads_line: bool
    groups: int = 0


def _walk(stretch: list[Token]) -> Iterator[tuple[int, list[_Open], bool]]:
    """Yield, before each token, its index, the open forms, and whether it starts a line."""
    stack: list[_Open] = []
    last_line = indent = opened_on = 0
    for i, (token, line, column) in enumerate(stretch):
        new_line = line != last_line
        if new_line:
            last_line, indent = line, column
        yield i, stack, new_line
        if token == "(":
            if stack:
                stack[-1].groups += 1
            head = stretch[i + 1][0] if i + 1 < len(stretch) else ""
            stack.append(_Open(i, head, indent, opened_on != line))
            opened_on = line
        elif token == ")" and stack:
            stack.pop()
    yield len(stretch), stack, False


def _close(stretch: list[Token], is_last: bool) -> InputError:
    """Insert the ')' that is likeliest to be missing."""

    def overfull(i: int, top: _Open) -> bool:
        if stretch[i][0] != "(" or stretch[i - 1][0] in ("-", "("):
            return False
        holds_forms = top.head in _NESTING or top.head[:1] in (":", "(") or top.head == "define"
        return not holds_forms and top.groups >= _OPERANDS.get(top.head, 0)

    by_shape = by_indent = None
    for i, stack, new_line in _walk(stretch):
        if i == len(stretch):
            at_end = i, stack[-1] if stack else None
        elif stack and overfull(i, stack[-1]):
            by_shape = by_shape or (i, stack[-1])
        elif stack[1:] and new_line and stretch[i][0] != ")" and stretch[i][2] <= stack[-1].indent:
            by_indent = by_indent or (i, stack[-1])
    where, unclosed = min(filter(None, (by_shape, by_indent)), key=lambda f: f[0], default=at_end)
    token, line, column = stretch[where - 1]
    stretch.insert(where, (")", line, column + len(token)))
    what = "a '('"
    if unclosed:
        what = f"'({unclosed.head.strip('()')}' from line {stretch[unclosed.start][1]}"
    cut = is_last and where == len(stretch) - 1
    fix = f"{TRUNCATED} If not, add ')' here" if cut else "add ')' here"
    cause = f"unbalanced parentheses: {what} is never closed; {fix}"
    return InputError(cause, "", line, column + len(token))


def _reopen(stretch: list[Token]) -> InputError:
    """Insert the '(' that is missing, or take out the ')' that is likeliest to be extra."""
    extra = None
    for i, stack, _ in _walk(stretch):
        if i == len(stretch):
            break
        (token, line, column), top = stretch[i], stack[-1] if stack else None
        among_forms = top is None or top.head in {"and", "or", ":init", ":predicates", *_OPERANDS}
        bare = token not in "()" and token[0] != ":" and (top is None or i > top.start + 1)
        if bare and among_forms and (top or (i == 1 and stretch[0][0] in FIELDS)):
            stretch.insert(i, ("(", line, column))
            return InputError(f"unbalanced parentheses: add '(' before '{token}'", "", line, column)
        if token == ")" and _closes_early(stretch, i, stack):
            extra = i
            break
    with suppress(ValueError):
        extra = max(i for i, t in enumerate(stretch) if t[0] == ")") if extra is None else extra
    if extra is None:
        raise InputError("unbalanced parentheses: a '(' is missing here", "", *stretch[0][1:])
    cause = "unbalanced parentheses: this ')' closes nothing that ends here; remove it"
    return InputError(cause, "", *stretch.pop(extra)[1:])


def _closes_early(stretch: list[Token], i: int, stack: list[_Open]) -> bool:
    following = next((t for t in islice(stretch, i, None) if t[0] != ")"), None)
    if following is None:
        return False
    if len(stack) <= 1:
        return True
    top = stack[-1]
    indented = following[1] > stretch[i][1] and following[2] > stretch[top.start][2]
    unfilled = top.groups < _OPERANDS.get(top.head, 0)
    return unfilled or (indented and top.leads_line and top.head in ("and", "or"))
