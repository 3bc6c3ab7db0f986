"""Plot the measurements of the claims about the number of trajectories."""

from collections.abc import Callable, Mapping
from typing import Any

from consam.system.figures import Panel, draw


def _sample_complexity(details: Mapping[str, Any]) -> bytes:
    panels = [
        Panel(
            f"{row['distribution']}, {row['fluents']} fluents, n = {row['n']}",
            "trajectories",
            "share of problems unsolved",
            {
                "mean error": row["mean_error"],
                f"{row['needed']} reach epsilon": [(row["needed"], details["epsilon"])],
                f"m = {row['bound']:,}, the bound": [(row["bound"], 0), (row["bound"], 1)],
            },
            {"xscale": "log"},
        )
        for row in details["distributions"]
    ]
    return draw(panels, columns=2)


def _lower_bound(details: Mapping[str, Any]) -> bytes:
    labels = {"upper": "upper bound", "needed": "needed, by counting draws", "lower": "lower bound"}
    panels = [
        Panel(
            "",
            name,
            "trajectories",
            {label: [(row["x"], row[key]) for row in rows] for key, label in labels.items()}
            | {
                "confirmed by running the learner": [
                    (r["x"], r["needed"]) for r in rows if r["by"] == "learning"
                ]
            },
            {"yscale": "log", "xticks": [row["x"] for row in rows]},
        )
        for name, rows in details["series"].items()
    ]
    return draw(panels, columns=2)


PLOTS: dict[str, Callable[[Mapping[str, Any]], bytes]] = {
    "sample-complexity": _sample_complexity,
    "lower-bound": _lower_bound,
}
