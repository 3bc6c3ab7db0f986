"""`consam prove`."""

import math
import os
from collections.abc import Iterable
from functools import partial

from consam.formats.output import check_folders, write_file, write_new_files
from consam.formats.text import Path
from consam.proofs.catalogue import MODULES, ProofReport, check_claims
from consam.proofs.claims.lower_bound import EXAMPLE
from consam.proofs.support.plots import PLOTS
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.figures import require_matplotlib
from consam.system.progress import progress_bar
from consam.system.timeouts import call_with_timeout


def prove(
    claims: str | Iterable[str] = (),
    *,
    thorough: bool = False,
    plot: Path | None = None,
    export: Path | None = None,
    progress: bool = False,
) -> ProofReport:
    """Check the named claims of the paper, or all of them.

    `plot` is a folder for the curves, and `export` one for the lower bound's hard domain.
    """
    names = ([claims] if isinstance(claims, str) else list(claims)) or list(MODULES)
    if plot is not None:
        require_matplotlib()
        if PLOTS.keys().isdisjoint(names):
            raise InputError(f"only {' and '.join(PLOTS)} have curves to plot")
    check_folders(plot, export)
    report, stopped = call_with_timeout(
        partial(check_claims, names, thorough, progress_bar(progress)), Deadline(math.inf), None
    )
    if report is None:
        raise MemoryError(stopped)
    if export is not None:
        files = EXAMPLE.files().items()
        write_new_files([(os.path.join(export, name), text.encode()) for name, text in files])
    for claim in report.claims:
        if plot is not None and claim.name in PLOTS and claim.details:
            write_file(os.path.join(plot, f"{claim.name}.png"), PLOTS[claim.name](claim.details))
    return report
