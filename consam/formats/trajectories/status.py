"""Read what a file says about the success of its steps, and its version if it is a record.

Format 1 of recorded steps has no header. Its problem is named `explored`, and a step that may have
failed has no status. Format 2 starts with a header, and gives such a step the status `unknown`.
The header also names the state of the simulator that was ignored, since the steps do not show it.
"""

import re
from collections.abc import Collection
from enum import Enum

from consam.formats.text import Text
from consam.reference.errors import InputError

ALL_SUCCEEDED = "; Every step above succeeded."
"""Ends a trajectory that consam made, in which some step changes nothing."""

RECORD_FORMAT = 2
RECORD_HEADER = f"; consam recorded steps, format {RECORD_FORMAT}"

RECORDED_PROBLEM = "explored"
"""The name of each problem in a record."""

_IGNORED = "; ignored:"
_ANY_HEADER = re.compile(r"\s*; consam recorded steps, format (\d{1,9})\b")


class Status(Enum):
    """Says how a step ended. Each value is the word under `:transition_status`."""

    SUCCESS = "success"
    FAILURE = "failure"
    UNKNOWN = "unknown"

    def __str__(self) -> str:
        return f"(:transition_status ({self.value}))"


def record_header(ignored: Collection[str]) -> str:
    """Return the first line of a recorded trajectory."""
    if not ignored:
        return RECORD_HEADER
    return f"{RECORD_HEADER}{_IGNORED} {' '.join(sorted(ignored))}"


def ignored_in_record(text: Text) -> list[str]:
    """Return the names of the state that was left out when these steps were recorded."""
    header = _ANY_HEADER.match(text.content)
    if header is None:
        return []
    rest_of_line, _, _ = text.content[header.end() :].partition("\n")
    _, _, names = rest_of_line.partition(_IGNORED)
    return names.split()


def has_record_header(text: Text) -> bool:
    """Tell whether a trajectory starts as recorded steps do, and refuse a later format."""
    header = _ANY_HEADER.match(text.content)
    if header and int(header[1]) > RECORD_FORMAT:
        cause = (
            f"these are recorded steps of format {header[1]}, and this consam reads up to format "
            f"{RECORD_FORMAT}; upgrade consam"
        )
        raise InputError(cause, text.name, 1)
    return header is not None


def is_recorded_problem(text: Text) -> bool:
    """Tell whether `explore` wrote this problem, which is the only sign of a record of format 1."""
    return text.content.startswith(f"(define (problem {RECORDED_PROBLEM})\n")
