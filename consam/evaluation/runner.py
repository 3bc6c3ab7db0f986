"""Run the jobs that have no stored result, and store each result as it arrives."""

import json
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field

from consam.evaluation.jobs import Job, Result, is_lasting
from consam.evaluation.store import Store, fingerprints
from consam.system.progress import Progress

Label = tuple[str | int, ...]


@dataclass
class Runner:
    """Runs each job whose result is not stored yet, and stores that result."""

    executor: Executor
    store: Store
    progress: Progress
    counts: Counter[str] = field(default_factory=Counter)
    """Counts the jobs that were "reused" and "run". Of those that were run, the "changed" ones had
    a result for other inputs, and the "failed" ones will be tried again.
    """

    def run(self, jobs: Mapping[Label, Job], activity: str) -> dict[Label, Result]:
        results, waiting = {}, {}
        for (label, job), key in zip(jobs.items(), fingerprints(jobs.values()), strict=True):
            stored = self.store.results(json.dumps(label))
            if key in stored and is_lasting(stored[key]):
                results[label] = stored[key]
            else:
                waiting[self.executor.submit(job.run)] = label, key
                has_other_results = bool(stored.keys() - {key})
                self.counts["changed"] += 1 if has_other_results else 0
        self.counts.update(reused=len(results), run=len(waiting))
        ticks = self.progress(range(len(waiting)), activity)
        for _, future in zip(ticks, as_completed(waiting), strict=True):
            label, key = waiting[future]
            results[label] = future.result()
            if is_lasting(results[label]):
                self.store.add(json.dumps(label), key, results[label])
            else:
                self.counts["failed"] += 1
        return results
