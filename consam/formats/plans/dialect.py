"""What there is to know about one way of printing a plan."""

from typing import NamedTuple

NEVER = r"(?!)"
NAME = r"[^\s(),:\[\]]+"
STAMP = r"(?P<time>\d+(?:\.\d*)?)[ \t]*:"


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
