"""`consam prove`: check the claims in a worker process, and write the files."""

import math
import os
from functools import partial

from consam.formats.output import check_folders, write_file, write_new_files
from consam.formats.text import Path
from consam.proofs.catalogue import ProofReport, check_claims
from consam.proofs.claims.lower_bound import EXAMPLE
from consam.proofs.support.plots import PLOTS
from consam.system.deadline import Deadline
from consam.system.progress import progress_bar
from consam.system.timeouts import call_with_timeout


def prove(
    names: list[str], *, thorough: bool, plot: Path | None, export: Path | None, progress: bool
) -> ProofReport:
    """Check the named claims, and write the curves and the hard domain where they are wanted."""
    check_folders(plot, export)
    work = partial(check_claims, names, thorough, progress_bar(progress))
    report, stopped = call_with_timeout(work, Deadline(math.inf), None)
    if report is None:
        raise MemoryError(stopped)
    if export is not None:
        files = EXAMPLE.files().items()
        write_new_files([(os.path.join(export, name), text.encode()) for name, text in files])
    if plot is not None:
        for claim in report.claims:
            if claim.name in PLOTS and claim.details:
                picture = PLOTS[claim.name](claim.details)
                write_file(os.path.join(plot, f"{claim.name}.png"), picture)
    return report
