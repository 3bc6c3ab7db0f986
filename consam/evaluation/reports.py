"""Report an evaluation as tables, CSV, JSON and learning curves."""

import csv
import io
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, pstdev
from textwrap import indent
from typing import Any, NamedTuple

from tabulate import tabulate

from consam.evaluation.datasets import Dataset
from consam.evaluation.jobs import Result
from consam.evaluation.metrics import METRICS, PAPER_METRICS, mean
from consam.formats.csv_cells import as_text_cell
from consam.learning.settings import Settings
from consam.system.figures import Panel, draw
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

_OUTCOMES = {
    "solved": ["solved"],
    "timed_out": ["timed out"],
    "unsolvable": ["unsolvable"],
    "failed": ["failed", "out of memory"],
    "invalid": ["invalid"],
}
_STATISTICS = ("domain", "|A|", "|F|", "#UE", "n", "k", "|T|", "|t|", "sd")
_COLUMNS = ("domain", "|T|", "tests", "%solved", "%TO", "%NS", "%failed", "%invalid")
_COLUMNS_OF_MODELS = (
    "P pre",
    "R pre",
    "P eff",
    "R eff",
    "R step",
    "models",
    "safe",
    "P paper",
    "R paper",
)
_SHOWN = 10


class DomainStatistics(NamedTuple):
    """Describes the size of a real domain, and the promise that it needs."""

    name: str
    actions: int
    predicates: int
    universal_effects: int
    n: int
    k: int
    trajectories: int
    mean_length: float
    sd_length: float
    left_out: Mapping[str, str]
    """The problems that had no plan, and got none in the real domain."""


def statistics(data: Dataset, settings: Settings, left_out: Mapping[str, str]) -> DomainStatistics:
    actions, lengths = data.real.actions.values(), [len(task.plan or ()) for task in data.tasks]
    universal = {
        (a.name, e.variables, e.antecedent) for a in actions for e in a.effects if e.variables
    }
    sizes = len(actions), len(data.real.signature.predicates), len(universal)
    runs = len(lengths), fmean(lengths), pstdev(lengths)
    return DomainStatistics(data.name, *sizes, settings.n, settings.k, *runs, left_out)


@dataclass(frozen=True, repr=False)
class EvaluationReport(Report):
    """Holds the results of `evaluate`, for each learned model and each test problem."""

    domains: tuple[DomainStatistics, ...]
    models: tuple[Result, ...]
    """There is a result for each domain, number of trajectories and fold."""
    problems: tuple[Result, ...]
    """There is a result for each model and test problem."""
    jobs: Mapping[str, int]
    crashed: int = 0
    """The number of jobs that crashed. They are not stored, and run again next time."""

    @property
    def verdict(self) -> str:
        """An unsafe or missing model refutes, a crash leaves doubt, and a hard problem neither."""
        found = {m["verdict"] for m in self.models} | {p["status"] for p in self.problems}
        if found & {"unsafe", "no model", "invalid"}:
            return "refuted"
        return "undecided" if "undecided" in found or self.crashed else "safe"

    @property
    def rows(self) -> list[Result]:
        """Return one row for each domain and number of trajectories, over all folds."""
        return [self._row(*group) for group in dict.fromkeys(map(_group, self.models))]

    def _row(self, domain: str, size: int) -> Result:
        models = [m for m in self.models if _group(m) == (domain, size)]
        count = Counter(p["status"] for p in self.problems if _group(p) == (domain, size))
        shares = {
            f"{name}_percent": 100 * sum(count[status] for status in statuses) / count.total()
            for name, statuses in _OUTCOMES.items()
        }
        return {
            "domain": domain,
            "trajectories": size,
            "problems": count.total(),
            **shares,
            **{metric: mean(model[metric] for model in models) for metric in METRICS},
            "models": len(models),
            "models_safe": sum(model["verdict"] == "safe" for model in models),
            # A result that an earlier release stored has neither.
            **{metric: mean(model.get(metric) for model in models) for metric in PAPER_METRICS},
        }

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "safe":
            return Outcome.HOLDS
        if self.verdict == "refuted":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        rows = [list(row.values()) for row in self.rows]
        formats = [".1f"] * len(_COLUMNS) + [".3f"] * len(_COLUMNS_OF_MODELS)
        parts = [
            _table([domain[:-1] for domain in self.domains], _STATISTICS, ".1f"),
            _table(rows, _COLUMNS + _COLUMNS_OF_MODELS, formats),
        ]
        largest = {row["domain"]: row["trajectories"] for row in self.rows}
        notes = (
            [f"{d.name}: {p} is left out, {why}" for d in self.domains for p, why in d[-1].items()],
            [_note(m, m["verdict"]) for m in self.models if m["verdict"] != "safe"],
            [
                _note(p, f"{p['problem']} {p['status']}")
                for p in self.problems
                if p["status"] == "invalid"
                or (p["status"] != "solved" and p["trajectories"] == largest[p["domain"]])
            ],
        )
        for lines in filter(None, notes):
            more = [f"and {len(lines) - _SHOWN} more; see --json"] if lines[_SHOWN:] else []
            parts.append("\n".join(lines[:_SHOWN] + more))
        summary = (
            f"{counted(self.jobs['run'], 'job')} run, {self.jobs['reused']} taken from the store"
        )
        if changed := self.jobs["changed"]:
            summary += f"; {changed} ran again because their inputs or settings changed"
        if self.crashed:
            summary += (
                f"\nINCOMPLETE: {counted(self.crashed, 'job')} crashed; "
                "run the same command to try again"
            )
        return "\n\n".join([*parts, summary])

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "domains": [domain._asdict() for domain in self.domains],
            "rows": self.rows,
            "models": list(self.models),
            "problems": list(self.problems),
            "jobs": dict(self.jobs),
            "crashed": self.crashed,
        }

    def as_csv(self) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, list(self.rows[0]))
        writer.writeheader()
        for row in self.rows:
            writer.writerow(row | {"domain": as_text_cell(row["domain"])})
        return text.getvalue()

    def as_png(self) -> bytes:
        curves = {
            "solved": ("solved_percent", 1),
            "timed out": ("timed_out_percent", 1),
            "unsolvable": ("unsolvable_percent", 1),
            "precondition recall": ("precondition_recall", 100),
            "step recall": ("step_recall", 100),
        }
        panels = []
        for domain in self.domains:
            rows = [row for row in self.rows if row["domain"] == domain.name]
            lines = {
                label: [(r["trajectories"], r[key] * scale) for r in rows if r[key] is not None]
                for label, (key, scale) in curves.items()
            }
            sizes = [row["trajectories"] for row in rows]
            axes = {"xscale": "log", "xticks": sizes, "xticklabels": sizes, "ylim": (-4, 104)}
            panels.append(Panel(domain.name, "trajectories", "%", lines, axes))
        return draw(panels, columns=3)


def _group(result: Result) -> tuple[str, int]:
    return result["domain"], result["trajectories"]


def _table(rows: Sequence[Sequence[object]], headers: Sequence[str], digits: Any) -> str:
    return tabulate(rows, headers, floatfmt=digits, missingval="-", disable_numparse=[0])


def _note(result: Result, what: str) -> str:
    headline = f"{result['domain']}, |T| = {result['trajectories']}, fold {result['fold']}: {what}"
    return f"{headline}\n{indent(result['detail'], '  ')}".rstrip()
