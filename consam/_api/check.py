"""`consam check`."""

import functools
import os
from collections.abc import Iterable
from dataclasses import replace

from consam._api import inputs
from consam.checkers.lint.files import Checker
from consam.checkers.lint.report import CheckReport
from consam.formats.corpus import trajectories_in
from consam.formats.text import Source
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
    checker, sources = Checker(deadline, partial), list[Source]()
    listed: list[Source] = inputs.listed(files)
    for file in map(inputs.source, listed):
        sources += (
            trajectories_in(os.fspath(file), checker.warnings)
            if isinstance(file, str | os.PathLike)
            else [file]
        )
    work = functools.partial(checker.check, inputs.source(domain), sources, inputs.optional(given))
    report, stopped = bounded(work, deadline, CheckReport(read=False))
    return replace(report, stopped=stopped or (TIME if deadline.passed else ""))
