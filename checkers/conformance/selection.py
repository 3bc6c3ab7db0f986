"""Choose among the cases, by their tags and their names."""

import pathlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.storage import BUNDLED, case_files, read_cases
from consam.checkers.conformance.variants import with_types
from consam.formats import sources
from consam.formats.text import Path
from consam.reference.errors import InputError
from consam.system.wording import unknown

CaseFiles = Path | Iterable[Path] | None
"""Cases are given as files or folders. None stands for the bundled cases."""

ON_REQUEST = ("numeric", "partial")
"""The kinds of bundled case that run only when they are asked for.

Each is a tag, a folder of `BUNDLED`, and the first word of the names of its cases.
"""


@dataclass(frozen=True)
class Selection:
    """The cases that were read, and the user's choice among them."""

    files: Sequence[pathlib.Path]
    """The files of all cases, with those that were left unread."""
    available: Sequence[Case]
    bundled: bool
    tags: Collection[str]
    """A case needs one of these, if any are given. `a+b` stands for both."""
    skip_tags: Collection[str]
    only: Collection[str]
    """A case needs one of these names, if any are given. They may have wildcards."""

    @property
    def names(self) -> list[str]:
        return [file.stem for file in self.files]

    @property
    def chosen(self) -> list[Case]:
        return [case for case in self.available if case in self]

    def __contains__(self, case: Case) -> bool:
        tags = [tag for tag in self.tags if _has(case, tag)]
        patterns = [pattern for pattern in self.only if fnmatchcase(case.name, pattern)]
        if self.tags and not tags:
            return False
        if self.only and not patterns:
            return False
        if any(_has(case, tag) for tag in self.skip_tags):
            return False
        for kind in ON_REQUEST:
            if self.bundled and kind in case.tags:
                by_tag = any(kind in tag.split("+") for tag in tags)
                by_name = any(pattern.startswith(kind) for pattern in patterns)
                return by_tag or by_name
        return True


def select(
    cases: CaseFiles = None,
    tags: str | Collection[str] = (),
    skip_tags: str | Collection[str] = (),
    only: str | Collection[str] = (),
    typed: bool = False,
) -> Selection:
    """Read the cases, and check that each tag and each name of the choice exists."""
    tags, skip_tags, only = (
        [x] if isinstance(x, str) else list(x) for x in (tags, skip_tags, only)
    )
    if cases:
        given: list[Path] = sources.listed(cases)
        files = to_read = list(case_files(given))
    else:
        # Reading a case takes time, so a kind that is not mentioned is left unread.
        choice = " ".join([*tags, *skip_tags, *only])
        files = list(case_files([BUNDLED, *(BUNDLED / kind for kind in ON_REQUEST)]))
        to_read = [file for file in files if file.parent == BUNDLED or file.parent.name in choice]
    selection = Selection(
        files=files,
        available=[with_types(case) if typed else case for case in read_cases(to_read)],
        bundled=not cases,
        tags=tags,
        skip_tags=skip_tags,
        only=only,
    )
    _refuse_misspellings(selection)
    return selection


def _refuse_misspellings(selection: Selection) -> None:
    """Refuse an unknown tag or name, which must not pass as a run with no failures."""
    existing = {"random", *(tag for case in selection.available for tag in case.tags)}
    if selection.bundled:
        existing.update(ON_REQUEST)
    combined = {*selection.tags, *selection.skip_tags} - existing
    misspelt = {part for tag in combined for part in tag.split("+")} - existing
    if misspelt:
        raise InputError(unknown("tag", min(misspelt), existing))
    names = selection.names
    for pattern in selection.only:
        if not pattern.startswith("random") and not any(fnmatchcase(n, pattern) for n in names):
            raise InputError(unknown("case", pattern, names))


def _has(case: Case, tag: str) -> bool:
    return tag in case.tags or set(tag.split("+")) <= set(case.tags)
