"""Write the certificates into their folder, and clear out those of an earlier run."""

import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path as FilePath

from consam.checkers.certificates.scripts import OPENING, Script
from consam.checkers.certificates.second_solver import certify
from consam.checkers.safety.solver_results import Certification
from consam.checkers.safety.witness_files import Files
from consam.formats.output import check_outputs
from consam.formats.text import Path
from consam.system.deadline import Deadline

BEFORE_CERTIFYING = 0.6
"""The share of the time for Z3, where cvc5 is to decide the same queries afterwards."""


def certifying(
    scripts: Iterable[Script], deadline: Deadline
) -> Iterator[tuple[Certification, Files]]:
    """Yield the results and all files so far after each query, for a caller short of time."""
    files: Files = {}
    for results, new in certify(list(scripts), deadline):
        files |= new
        yield results, files


def remove_certificates(folder: Path | None, inputs: Collection[Path | None]) -> None:
    """Remove the certificates of an earlier run, lest they pass for this run's."""
    if folder is None:
        return
    for query in sorted(FilePath(folder).glob("*.smt2")):
        if query.is_file() and query.read_bytes().startswith(f"; {OPENING}".encode()):
            stale = [file for file in (query.with_suffix(".proof"), query) if file.is_file()]
            check_outputs(stale, inputs)
            for file in stale:
                os.unlink(file)
