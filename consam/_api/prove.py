"""`consam prove`."""

from collections.abc import Iterable

from consam.formats.text import Path
from consam.proofs import command
from consam.proofs.catalogue import MODULES, ProofReport
from consam.proofs.support.plots import PLOTS
from consam.reference.errors import InputError
from consam.system.figures import require_matplotlib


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
    names = [claims] if isinstance(claims, str) else list(claims)
    if not names:
        names = list(MODULES)
    if plot is not None:
        require_matplotlib()
        if PLOTS.keys().isdisjoint(names):
            raise InputError(f"only {' and '.join(PLOTS)} have curves to plot")
    return command.prove(names, thorough=thorough, plot=plot, export=export, progress=progress)
