"""The arguments that many functions share."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any, TypeVar, cast

from consam.formats.arithmetic import NUMBER
from consam.formats.corpus import Corpus, Run, find_runs
from consam.formats.faults import Note
from consam.formats.invariants import Invariant, read_invariants
from consam.formats.pddl_reader import inspect_domain
from consam.formats.text import Path, Source, Text, is_pddl_object, load
from consam.formats.trajectories import TrajectoryReader
from consam.formats.trajectories.scrutiny import Scrutiny
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from consam.reference.model import Signature
from consam.system.progress import progress_bar

T = TypeVar("T")
Trajectories = Source | Iterable[Source | Run]
"""Files, folders, texts, or pairs of a trajectory and its problem."""
Names = str | Collection[str]
Listing = Mapping[str, Names]
"""For some actions, a name or several."""


def source(value: Source) -> Source:
    """A plain path or text, which a worker can be sent.

    A string that holds parenthesised text, and names no file, is the text itself.
    """
    if not isinstance(value, str | os.PathLike):
        text = load(value)
        return Text(text.content, text.name)
    if not isinstance(value, str):
        return os.fspath(value)
    if os.path.exists(value):
        return value
    if "\n" in value and "(" in value:
        return Text(value)
    opens = value.lstrip()[:1] in ("(", ";")
    return Text(value) if opens and ("\n" in value or value.rstrip().endswith(")")) else value


def optional(value: Source | None) -> Source | None:
    return None if value is None else source(value)


def loaded(value: Source | None) -> Text | None:
    return None if value is None else load(value)


def listed(given: T | Iterable[T]) -> list[T]:
    """One file or name, or several, as a list."""
    single = isinstance(given, str | os.PathLike | Text) or is_pddl_object(given)
    return list(cast(Iterable[T], [given] if single else given))


def paths(*sources: Source | None) -> list[Path]:
    return [s for s in sources if isinstance(s, str | os.PathLike)]


class Data:
    """The trajectories that a command was given, and what there is to say about them."""

    def __init__(
        self, trajectories: Trajectories, problems: Path | None, scrutiny: Scrutiny
    ) -> None:
        given: list[Source | Run] = listed(trajectories)
        self.runs: list[Run] = []
        self.scrutiny = scrutiny
        self._notes: list[Note] = []
        files: list[Path] = []
        for item in given:
            if isinstance(item, tuple):
                self.runs.append((source(item[0]), optional(item[1])))
            elif isinstance(one := source(item), str | os.PathLike):
                files.append(one)
            else:
                self.runs.append((one, None))
        if files or not self.runs:
            self.runs += find_runs(files, problems, self._notes)

    @property
    def files(self) -> list[Path]:
        return paths(*(file for run in self.runs for file in run))

    def corpus(
        self,
        signature: Signature,
        progress: bool,
        *,
        exact_types: bool,
        foreign_actions: bool = False,
    ) -> Corpus:
        reader = TrajectoryReader(signature, exact_types, foreign_actions, scrutiny=self.scrutiny)
        return Corpus(reader, self.runs, progress_bar(progress))

    @property
    def warnings(self) -> tuple[Note, ...]:
        """Whole once the corpus has been read."""
        return (*self._notes, *self.scrutiny.notes())


def scrutiny(settings: Settings, ignore_fluents: Names) -> Scrutiny:
    return Scrutiny(lowered(ignore_fluents), settings.silent_failures, settings.partial)


def ignored(signature: Signature, names: Names) -> list[str]:
    """The assumption that each ignored fluent stands for."""
    kinds = dict.fromkeys(signature.derived, "derived predicate")
    return [
        f"nothing depends on the {kinds.get(name, 'numeric fluent')} {name}, which was ignored"
        for name in lowered(names)
    ]


def trusted(file: str) -> str:
    """The assumption about declarations, which no data can confirm."""
    return f"the real types, constants, predicates and parameters are as {file} declares them"


def invariants(
    given: Source | None, domain: Source, problem: Source | None = None
) -> list[Invariant]:
    return [] if given is None else read_invariants(given, inspect_domain(domain, problem).declared)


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
