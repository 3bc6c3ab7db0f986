"""Draw rows of line charts as PNG, with the optional matplotlib."""

import importlib.util
import io
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

from consam.reference.errors import InputError


class Panel(NamedTuple):
    """Holds one plot of a figure."""

    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, Sequence[Sequence[float]]]
    """The points of each line. A label that ends in "bound" is drawn dashed."""
    axes: Mapping[str, Any] = {}
    """Return the keywords for matplotlib's `Axes.set`."""


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("plots need matplotlib: install the [plot] extra")


def draw(panels: Sequence[Panel], columns: int) -> bytes:
    from matplotlib.figure import Figure

    columns = min(columns, len(panels))
    one_legend = len({tuple(panel.lines) for panel in panels}) == 1
    rows = ceil(len(panels) / columns)
    figure = Figure(figsize=(3.8 * columns, 3.2 * rows), dpi=90, layout="constrained")
    for position, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, position)
        for order, (label, points) in enumerate(panel.lines.items()):
            style = "--" if label.endswith("bound") else "o-"
            size = 1 + 1.7 * (len(panel.lines) - order)  # so that a covered line still shows
            axes.plot([p[0] for p in points], [p[1] for p in points], style, label=label, ms=size)
        axes.set_title(panel.title, parse_math=False)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label, **panel.axes)
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
        if not one_legend:
            axes.legend(fontsize=8)
        elif position == 1:
            figure.legend(fontsize=8, loc="outside lower center", ncols=min(5, 2 * columns))
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
