"""Turn what a caller passes for a file, or for several, into plain paths and texts."""

import os
from collections.abc import Iterable
from typing import TypeVar, cast

from consam.formats.text import Path, Source, Text, is_pddl_object, load

T = TypeVar("T")


def source(value: Source) -> Source:
    """Return a plain path or text, which can be sent to a worker process.

    A string that holds parenthesised text, and names no file, is the text itself.
    """
    if not isinstance(value, str | os.PathLike):
        text = load(value)
        return Text(text.content, text.name)
    if not isinstance(value, str):
        return os.fspath(value)
    if not os.path.exists(value) and _looks_like_pddl(value):
        return Text(value)
    return value


def _looks_like_pddl(value: str) -> bool:
    if "\n" in value and "(" in value:
        return True
    opens = value.lstrip().startswith(("(", ";"))
    return opens and ("\n" in value or value.rstrip().endswith(")"))


def optional(value: Source | None) -> Source | None:
    """Return a plain path or text, or None if nothing was passed."""
    return None if value is None else source(value)


def loaded(value: Source | None) -> Text | None:
    """Return the text of a source, or None if nothing was passed."""
    return None if value is None else load(value)


def listed(given: T | Iterable[T]) -> list[T]:
    """Return one file or name, or several, as a list."""
    single = isinstance(given, str | os.PathLike | Text) or is_pddl_object(given)
    return list(cast(Iterable[T], [given] if single else given))


def paths(*sources: Source | None) -> list[Path]:
    """Return the sources that are files on disk, which no output may overwrite."""
    return [one for one in sources if isinstance(one, str | os.PathLike)]
