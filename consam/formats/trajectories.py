"""Read trajectories in both dialects, and write them.

SAM tools:  ((:init ATOM...) (operator: (NAME ARG...)) (:state ATOM...) ...)
AMLGym:     (:trajectory (:state ATOM...) (:action (NAME ARG...)) (:state ATOM...) ...)
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from consam.formats import sexpr
from consam.formats.ground import GroundReader, words_of
from consam.formats.sexpr import Group, fault, group, show
from consam.formats.text import Source, name_of, reading
from consam.reference.errors import InputError, Place
from consam.reference.logic import Atom
from consam.reference.model import Call, Objects, Signature, State, Step, Trajectory

_OPENING = re.compile(r"\s*\(\s*(?::trajectory\s*)?")
_KEYWORD = re.compile(r":(?:(init|state|action)(?![^\s()])|(?<=operator:)|(?<=operator :))")
_PLAIN = re.compile(r"\s*\(([^()?:]+)")


def read_trajectory(
    source: Source,
    signature: Signature,
    objects: Objects | None,
    *,
    exact_types: bool = False,
    foreign_actions: bool = False,
) -> Trajectory:
    """Read a trajectory. Without `objects`, their types are inferred.

    `exact_types` refuses an object whose inferred type is in doubt. `foreign_actions` lets
    calls of undeclared actions through.
    """
    with reading(source) as text:
        reader = _EntryReader(GroundReader(signature, objects), foreign_actions)
        states: list[State] = []
        calls: list[tuple[Call, Place]] = []
        for keyword, body, line in _entries(text):
            if keyword in ("init", "state"):
                if len(states) > len(calls):
                    raise InputError("two states in a row, with no action between", line=line)
                if keyword == "init" and states:
                    raise InputError("a second :init; keep one trajectory to a file", line=line)
                states.append(reader.state(body, line))
            elif len(states) > len(calls):
                calls.append((reader.call(body, line), Place(name_of(source), line)))
            else:
                cause = "two actions in a row" if states else "an action before the first state"
                raise InputError(cause, line=line)
        if len(states) == len(calls):
            cause = "no state follows the last action; is the file truncated?"
            raise InputError(cause, line=calls[-1][1].line)
        steps = (Step(states[i], c, states[i + 1], place) for i, (c, place) in enumerate(calls))
        return Trajectory(reader.ground.objects(exact_types), states[0], tuple(steps))


def _entries(text: str) -> Iterator[tuple[str, str, int]]:
    """Each entry's keyword, the text after it up to the next entry, and its line."""
    marks = [(m, text.rfind("(", 0, m.start())) for m in _KEYWORD.finditer(text)]
    end = len(text.rstrip()) - 1
    if not marks or not _OPENING.fullmatch(text, 0, max(marks[0][1], 0)) or text[end] != ")":
        first = sexpr.parse(text)[0]
        if isinstance(first, Group) and first.head == "define":
            raise fault(first, "expected a trajectory, found PDDL; are the arguments swapped?")
        raise fault(first, f"expected one trajectory of states and actions, found {show(first)}")
    line, counted = 1, 0
    stops = [start for _, start in marks[1:]] + [end]
    for (mark, start), stop in zip(marks, stops, strict=True):
        line += text.count("\n", counted, mark.start())
        counted = mark.start()
        if text[start + 1 : mark.start()].strip() != ("" if mark[1] else "operator"):
            raise InputError(f"expected '(' before '{mark[1] or 'operator:'}'", line=line)
        yield mark[1] or "action", text[mark.end() : stop], line


class _EntryReader(dict[str, Atom]):
    """Reads the bodies of entries.

    States repeat nearly all of their text, so this maps the text of each plain atom to its
    checked value. Whatever is not plain goes to the general parser, which words the errors.
    """

    def __init__(self, ground: GroundReader, foreign_actions: bool) -> None:
        self.ground, self.foreign_actions = ground, foreign_actions
        self.line = 0

    def __missing__(self, piece: str) -> Atom:
        plain = _PLAIN.fullmatch(piece)
        if not plain or plain[1].isspace():
            raise InputError("not a plain atom")
        atom = self[piece] = self.ground.atom(plain[1].split(), self.line)
        return atom

    def state(self, body: str, line: int) -> State:
        self.line = line
        pieces = body.split(")")
        if len(pieces) > 1 and not pieces.pop().strip() and not pieces.pop().strip():
            with suppress(InputError):
                return frozenset(map(self.__getitem__, pieces))
        return self.ground.state(_parse_entry(":state", body, line)[1:])

    def call(self, body: str, line: int) -> Call:
        inside, *rest = body.split(")")
        plain = _PLAIN.fullmatch(inside)
        if not (plain and len(rest) == 2 and not "".join(rest).strip()) or plain[1].isspace():
            (node,) = sexpr.operands(_parse_entry(":action", body, line), 1)
            words = words_of(group(node, "an action"))
        else:
            words = plain[1].split()
        if self.foreign_actions and words[0] not in self.ground.signature.actions:
            return Call(words[0], tuple(words[1:]))
        return self.ground.call(words, line)


def _parse_entry(keyword: str, body: str, line: int) -> Group:
    entry, *extra = sexpr.parse(f"({keyword} {body}", line)
    if extra:
        raise fault(extra[0], f"expected a state or an action, found {show(extra[0])}")
    return group(entry, "an entry")


def format_trajectory(trajectory: Trajectory, amlgym: bool = False) -> str:
    opening, action = (":trajectory\n(:state", ":action") if amlgym else ("(:init", "operator:")
    lines = [f"({opening} {format_state(trajectory.init)})"]
    for step in trajectory.steps:
        lines += [f"({action} {step.call})", f"(:state {format_state(step.after)})"]
    return "\n".join(lines) + "\n)\n"


def format_state(state: State) -> str:
    return " ".join(map(str, sorted(state)))
