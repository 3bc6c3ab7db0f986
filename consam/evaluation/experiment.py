"""Cross-validation over growing numbers of trajectories."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from consam.evaluation.datasets import Dataset, split
from consam.evaluation.jobs import LearnJob, PlanJob, Planning, Result
from consam.evaluation.reports import DomainStatistics, EvaluationReport, statistics
from consam.evaluation.runner import Label, Runner
from consam.formats.text import Text
from consam.learning.settings import Settings
from consam.planning.report import PlanReport
from consam.reference.errors import InputError

_NO_MODEL = PlanReport("failed", rounds=0, detail="no model was learned").as_json()


@dataclass(frozen=True)
class CrossValidation:
    """Runs the paper's experiment: learn from some of the problems, and plan for the others."""

    settings: Mapping[str, Settings]
    """The promise for each dataset, by its name."""
    planning: Planning
    learner: str | None
    dialect: str
    sizes: Collection[int | None]
    """Numbers of trajectories. None is the whole training set."""
    folds: int
    max_tests: int | None
    seed: int
    compact: bool = False

    def run(self, datasets: Sequence[Dataset], runner: Runner) -> EvaluationReport:
        datasets, domains = self._with_plans(datasets, runner)
        learning_jobs = {
            label: job for data in datasets for label, job in self._learning_jobs(data)
        }
        models = runner.run(learning_jobs, "learning")
        planning_jobs = {
            (*label, task.name): PlanJob(
                Text(models[label]["pddl"] or ""),
                job.domain,
                task.problem,
                self.planning,
                models[label].get("invariants"),
            )
            for label, job in learning_jobs.items()
            for task in job.test
        }
        plans = runner.run(
            {k: job for k, job in planning_jobs.items() if job.model.content}, "planning"
        )
        return EvaluationReport(
            tuple(domains),
            tuple(_named(label) | models[label] for label in learning_jobs),
            tuple(_named(label) | plans.get(label, _NO_MODEL) for label in planning_jobs),
            {key: runner.counts[key] for key in ("run", "reused", "changed")},
            runner.counts["failed"],
        )

    def _with_plans(
        self, datasets: Sequence[Dataset], runner: Runner
    ) -> tuple[list[Dataset], list[DomainStatistics]]:
        """Find the missing plans in the real domains. A problem with none is left out."""
        planning = replace(self.planning, direct=False)
        missing: dict[Label, PlanJob] = {
            (data.name, task.name): PlanJob(data.domain, data.domain, task.problem, planning)
            for data in datasets
            for task in data.tasks
            if task.plan is None
        }
        found = runner.run(missing, "solving")
        ready, domains = [], []
        for data in datasets:
            tasks, left_out = [], {}
            for task in data.tasks:
                result = found.get((data.name, task.name))
                if result is None:
                    tasks.append(task)
                elif result["status"] == "solved":
                    tasks.append(task._replace(plan=tuple(result["plan"])))
                else:
                    left_out[task.name] = f"{result['status']}: {result['detail']}".rstrip(": ")
            if len(tasks) < self.folds:
                why = "".join(f"; {name} {status}" for name, status in [*left_out.items()][:1])
                cause = f"{self.folds} folds need as many solved problems, not {len(tasks)}{why}"
                raise InputError(cause, str(data.files[0].parent))
            ready.append(replace(data, tasks=tuple(tasks)))
            domains.append(statistics(ready[-1], self.settings[data.name], left_out))
        return ready, domains

    def _learning_jobs(self, data: Dataset) -> Iterator[tuple[Label, LearnJob]]:
        folds = list(split(data.tasks, self.folds, self.seed))
        most = max(len(train) for train, _ in folds)
        for size in sorted({min(size or most, most) for size in self.sizes}):
            for fold, (train, test) in enumerate(folds, 1):
                job = LearnJob(
                    data.domain,
                    train[:size],
                    test[: self.max_tests],
                    self.settings[data.name],
                    self.learner,
                    self.dialect,
                    self.planning.timeout,
                    self.compact,
                )
                yield (data.name, size, fold), job


def _named(label: Label) -> Result:
    return dict(zip(("domain", "trajectories", "fold", "problem"), label, strict=False))
