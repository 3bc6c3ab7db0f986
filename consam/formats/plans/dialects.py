"""Describe the ways in which planners print a plan."""

from typing import NamedTuple

NEVER = r"(?!)"
NAME = r"[^\s(),:\[\]]+"
COST = r"\d+(?:\.\d*)?(?:e[-+]?\d+)?"
STAMP = r"(?P<time>\d+(?:\.\d*)?)[ \t]*:"
_EITHER_STAMP = r"(?P<bracket>\[)?(?P<time>\d+(?:\.\d*)?)(?(bracket)\]|[ \t]*:)"
"""A time stamp is written as `0:` or as `[0]`."""


class Dialect(NamedTuple):
    """Patterns over lower-case text without comments."""

    step: str
    """One step. Its groups are `call`, and perhaps `time`."""
    opening: str = NEVER
    """The line of a log after which a plan starts."""
    closing: str = NEVER
    """The line of a log before which it ends. Its group `count` may give the number of steps."""
    filler: str = NEVER
    """All else that may stand among the steps."""
    last_word: str = ""
    """A step that the planner adds at the end, and that is no action."""


STANDARD = Dialect(
    # LPG may print `[d:1.00; c:1.00]`, whose end is a comment, and a ')' after the duration.
    step=rf"(?:{_EITHER_STAMP}\s*)?(?P<call>\([^()]*\))(?:[ \t]*\[(?:d:)?[\d. ]*(?:\]\)?|$))?",
    filler=r"step\b|[\d.]+(?![\d.]|[ \t]*:\s*\()|\[[\d.]*\](?![ \t]*\()|:|[-*](?=[ \t]+\()",
)
"""Calls in parentheses, with or without numbers, time stamps, durations and costs."""

_CLOCK = r"(?:\[t=[^\]\n]*\] *)?"

FAST_DOWNWARD = Dialect(
    step=rf"(?P<call>{NAME}(?:[ \t]+{NAME})*)[ \t]+\({COST}\)[ \t]*$",
    opening=rf"^{_CLOCK}solution found! *$",
    closing=rf"^{_CLOCK}plan length: (?P<count>\d+)",
    filler=rf"{_CLOCK}actual search time:.*",
)
"""Fast Downward's console: `pick b1 hall (1)`. Its numeric fork has costs such as 1.5."""

FF = Dialect(
    step=rf"(?:step[ \t]+)?\d+:[ \t]*(?P<call>{NAME}(?:[ \t]+{NAME})*)[ \t]*$",
    opening=r"^ *ff: (?:found legal plan as follows|goal can be simplified to true).*",
    closing=r"^ *(?:time spent|plan cost):",
    filler=r"step[ \t]*$",
    last_word="reach-goal",
)
"""FF and Metric-FF: `step 0: PICK B1 HALL`."""

LPG = STANDARD._replace(
    opening=r"^ *plan computed: *$",
    closing=r"^ *solution (?:found|number):",
    filler=r"time: \(action\).*",
)
"""LPG's console. Its plan files are standard."""

_STEP_FOLLOWS = r"(?=\s*(?:\d+(?:\.\d*)? *: *)?\()"

ENHSP = STANDARD._replace(
    opening=rf"^ *(?:found plan: *$|problem solved *$(?:{_STEP_FOLLOWS}|(?=\s*plan-length:)))",
    closing=r"^ *plan-length: *(?P<count>\d+)",
)
"""ENHSP's console. Older versions print the steps directly after `Problem Solved`."""

PATTY = STANDARD._replace(
    opening=rf"^(?:no solution: .* with bound|ended solving bound|bound \d+ - ).*${_STEP_FOLLOWS}",
    closing=r"^ *(?:plan is (?:not )?valid|bound: *\d+)",
)
"""Patty's console, which prints `NO SOLUTION` for each bound that is too low, and then the plan."""

MADAGASCAR = Dialect(
    step=rf"(?P<call>{NAME}\([^()\n]*\))",
    opening=r"^ *plan found: \d+ steps *$",
    closing=r"^ *(?:(?P<count>\d+) actions in the plan|total time)",
    filler=r"step \d+(?:\.\d+)?:",
)
"""Madagascar: `STEP 0.1: pick(b1,hall) pick(b2,hall)`, in an order that it has checked."""
MADAGASCAR_WITH_Q = MADAGASCAR._replace(step=STANDARD.step)
"""Its option -Q prints standard steps."""

UNIFIED_PLANNING = Dialect(
    step=rf"(?:{STAMP} *)?(?P<call>{NAME}(?:\([^()\n]*\))?)(?: *\[[\d.]+\])? *$",
    opening=r"^ *(?:plan: *)?(?:sequential|timetriggered)plan: *$",
)
"""The text of unified-planning's plans: `pick(b1, hall)`, with no parentheses for no arguments."""

DIALECTS = (
    STANDARD,
    FAST_DOWNWARD,
    FF,
    LPG,
    ENHSP,
    PATTY,
    MADAGASCAR,
    MADAGASCAR_WITH_Q,
    UNIFIED_PLANNING,
)
