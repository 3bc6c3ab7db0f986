"""Check the arguments that several of the public functions share."""

import math
import os
from collections.abc import Collection, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any

from consam.formats.arithmetic import NUMBER
from consam.formats.sources import listed as listed
from consam.formats.sources import loaded as loaded
from consam.formats.sources import optional as optional
from consam.formats.sources import paths as paths
from consam.formats.sources import source as source
from consam.formats.training_data import TrainingData, ignored_fluents, trusted_declarations
from consam.formats.training_data import Trajectories as Trajectories
from consam.formats.trajectories.validation import Validation
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.reference.model import Signature

Names = str | Collection[str]
Listing = Mapping[str, Names]
"""A listing gives a name, or several, for each of some actions."""

Data = TrainingData
trusted = trusted_declarations


def validation(settings: Settings, ignore_fluents: Names) -> Validation:
    return Validation(lowered(ignore_fluents), settings.silent_failures, settings.partial)


def ignored(signature: Signature, names: Names) -> list[str]:
    return ignored_fluents(signature, lowered(names))


def lowered(names: Names) -> list[str]:
    return sorted({name.lower() for name in ([names] if isinstance(names, str) else names)})


def listing(given: Listing | None) -> dict[str, list[str]]:
    """Return the names that an option lists for each action, all in lower case."""
    return {action.lower(): lowered(names) for action, names in (given or {}).items()}


def settings(arguments: Mapping[str, Any]) -> Settings:
    """The promise among a function's arguments, each of which is named as in `Settings`."""
    given = {f.name: arguments[f.name] for f in fields(Settings) if f.name in arguments}
    for name in ("universal", "antecedents"):
        listing: Listing = given[name] or {}
        given[name] = {action.lower(): lowered(names) for action, names in listing.items()}
    return Settings(**given)


def seconds(timeout: float) -> float:
    if not timeout > 0 or math.isinf(timeout):
        raise InputError("the time limit must be a positive number of seconds")
    return timeout


def exact_tolerance(tolerance: float | str) -> Fraction:
    """As it is written: 0.1 is a tenth, and not the float nearest to it."""
    if not NUMBER.fullmatch(text := str(tolerance).lower()) or Fraction(text) < 0:
        raise InputError("the tolerance must be a decimal number, 0 or more")
    return Fraction(text)


def workers(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be 1 or more")
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return jobs or len(usable) or os.cpu_count() or 1
