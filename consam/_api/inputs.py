"""The arguments that many functions share."""

import math
import os
import sys
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar, cast

from consam.formats.corpus import Run, find_runs
from consam.formats.text import Path, Source, Text
from consam.reference.errors import InputError
from consam.reference.learning.settings import Settings
from consam.system.progress import Progress, silent

T = TypeVar("T")

Trajectories = Source | Iterable[Source | Run]
"""Files, folders, texts, or pairs of a trajectory and its problem."""

Listing = Mapping[str, str | Collection[str]]
"""For some actions, a name or several."""


def source(value: Source) -> Source:
    """A string that holds parenthesised text, and names no file, is the text itself."""
    if isinstance(value, str) and value.lstrip()[:1] in ("(", ";") and not os.path.exists(value):
        return Text(value) if "\n" in value or value.rstrip().endswith(")") else value
    return value


def listed(given: T | Iterable[T]) -> list[T]:
    """One file or name, or several, as a list."""
    single = isinstance(given, str | os.PathLike | Text)
    return list(cast(Iterable[T], [given] if single else given))


def paths(*sources: Source | None) -> list[Path]:
    return [s for s in sources if s is not None and not isinstance(s, Text)]


def runs(trajectories: Trajectories, problems: Path | None) -> list[Run]:
    given: list[Source | Run] = listed(trajectories)
    found: list[Run] = []
    files: list[Path] = []
    for item in given:
        if isinstance(item, tuple):
            found.append((source(item[0]), item[1] and source(item[1])))
        elif isinstance(one := source(item), Text):
            found.append((one, None))
        else:
            files.append(one)
    return [*found, *find_runs(files, problems)] if files or not found else found


def settings(
    n: int, k: int, universal: Listing | None, disjunctive: bool, antecedents: Listing | None
) -> Settings:
    def tidy(listing: Listing | None) -> dict[str, list[str]]:
        return {
            action.lower(): sorted(
                {x.lower() for x in ([names] if isinstance(names, str) else names)}
            )
            for action, names in (listing or {}).items()
        }

    return Settings(n, k, tidy(universal), disjunctive, tidy(antecedents))


def seconds(timeout: float) -> float:
    if not timeout > 0 or math.isinf(timeout):
        raise InputError("the time limit must be a positive number of seconds")
    return timeout


def workers(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be 1 or more")
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return jobs or len(usable) or os.cpu_count() or 1


def progress_bar(wanted: bool) -> Progress:
    return _late_bar if wanted else silent


def _late_bar(items: Sequence[T], label: str, /) -> Iterator[T]:
    """A bar on stderr, once the work proves long. Quick work never pays for importing it."""
    terminal, start = sys.stderr.isatty(), time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - start > (1 if terminal else 5):
            from tqdm import tqdm

            pace = 0.2 if terminal else 15
            yield from tqdm(items[done:], label, len(items), False, initial=done, mininterval=pace)
            return
        yield item
