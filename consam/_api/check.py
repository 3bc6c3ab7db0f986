"""`consam check`."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from consam._api import inputs
from consam.checkers.lint.files import Checker
from consam.checkers.lint.report import CheckReport
from consam.formats.arithmetic import Numbers, with_numbers
from consam.formats.corpus import trajectories_in
from consam.formats.faults import Note
from consam.formats.text import Source, Text
from consam.system.bounded import TIME, bounded
from consam.system.deadline import Deadline


def check(
    domain: Source,
    files: Source | Iterable[Source] = (),
    *,
    given: Source | None = None,
    partial: bool = False,
    timeout: float = 60,
) -> CheckReport:
    """List every fault of a domain, and of problems, plans and trajectories for it.

    Warnings are of what is legal and almost surely wrong. `given` is a file of invariants.
    """
    deadline = Deadline(inputs.seconds(timeout))
    sources, notes = list[Source](), list[Note]()
    listed: list[Source] = inputs.listed(files)
    for file in map(inputs.source, listed):
        is_path = isinstance(file, str | os.PathLike)
        sources += trajectories_in(str(file), notes) if is_path else [file]
    work = _Checking(
        inputs.source(domain), sources, inputs.optional(given), notes, partial, deadline
    ).run
    report, stopped = bounded(work, deadline, CheckReport(read=False))
    return replace(report, stopped=stopped or (TIME if deadline.passed else ""))


@dataclass(frozen=True)
class _Checking:
    domain: Source
    files: list[Source]
    given: Source | None
    notes: list[Note]
    partial: bool
    deadline: Deadline

    def run(self) -> Iterator[CheckReport]:
        texts: dict[Source, Text] = {}  # a pipe can be read just once

        def checking(numbers: Numbers) -> Iterator[CheckReport]:
            checker = Checker(self.deadline, numbers, self.partial, texts)
            checker.warnings += self.notes
            return checker.check(self.domain, self.files, self.given)

        return with_numbers(checking)
