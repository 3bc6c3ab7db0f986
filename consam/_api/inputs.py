"""Check the arguments that several of the public functions share."""

import math
import os
from collections.abc import Collection, Mapping
from fractions import Fraction

from consam.formats.arithmetic import NUMBER
from consam.formats.trajectories.validation import Validation
from consam.learning.settings import Settings
from consam.reference.errors import InputError

Names = str | Collection[str]
Listing = Mapping[str, Names]
"""A listing gives a name, or several, for each of some actions."""


def validation(settings: Settings, ignore_fluents: Names) -> Validation:
    """Return the checks that the data must pass under this promise."""
    return Validation(lowered(ignore_fluents), settings.silent_failures, settings.partial)


def lowered(names: Names) -> list[str]:
    """Return one name or several in lower case, sorted and with no repeats."""
    return sorted({name.lower() for name in ([names] if isinstance(names, str) else names)})


def listing(given: Listing | None) -> dict[str, list[str]]:
    """Return the names that an option lists for each action, all in lower case."""
    return {action.lower(): lowered(names) for action, names in (given or {}).items()}


def seconds(timeout: float) -> float:
    """Return the time limit, or refuse one that is not positive and finite."""
    if not timeout > 0 or math.isinf(timeout):
        raise InputError("the time limit must be a positive number of seconds")
    return timeout


def exact_tolerance(tolerance: float | str) -> Fraction:
    """Read the tolerance as it is written: 0.1 is a tenth, and not the float nearest to it."""
    text = str(tolerance).lower()
    if not NUMBER.fullmatch(text) or Fraction(text) < 0:
        raise InputError("the tolerance must be a decimal number, 0 or more")
    return Fraction(text)


def workers(jobs: int | None) -> int:
    """Return the number of jobs to run at once. The default is one for each usable core."""
    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be 1 or more")
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return jobs or len(usable) or os.cpu_count() or 1
