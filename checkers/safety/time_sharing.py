"""Share out the prover's time. No verdict depends on this, except for "undecided"."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from consam.system.deadline import Deadline
from consam.system.progress import Progress, silent

T = TypeVar("T")

_LEAST_SHARE = 0.1
"""The least share of the time left for one turn. Most tasks take next to none of theirs."""

_SECONDS_WORTH_A_ROUND = 0.5
_SECONDS_FOR_A_PART = 0.0002


def in_turns(
    tasks: Sequence[T],
    is_undecided: Callable[[T], bool],
    deadline: Deadline,
    progress: Progress = silent,
) -> Iterator[tuple[T, Deadline]]:
    """Yield each task with its share of the time, and then again each that used its own in vain."""
    while tasks and not deadline.passed:
        starved: list[T] = []
        for task in progress(tasks, "proving"):
            if task == tasks[-1] and not starved:
                yield task, deadline
                continue
            share = deadline.share(max(1 / len(tasks), _LEAST_SHARE))
            allowed = share.left
            yield task, share
            if is_undecided(task) and share.left < allowed / 2:
                starved.append(task)
        tasks = starved if deadline.left > _SECONDS_WORTH_A_ROUND else []


class Budget:
    """Gives each stage of deciding one obligation its deadline, at the moment that it starts."""

    def __init__(self, deadline: Deadline, is_numeric: bool) -> None:
        self.whole, self._is_numeric = deadline, is_numeric

    def first_proof(self) -> Deadline:
        """Keep it short if there are numbers, so that the search gets an early turn."""
        return self.whole.half().at_most(1) if self._is_numeric else self.whole.half()

    def early_search(self) -> Deadline:
        return self.whole.half().at_most(10)

    def further_proof(self) -> Deadline:
        return self.whole.half()

    def vacuity(self) -> Deadline:
        return self.whole.at_most(2)

    def plainer_counterexample(self) -> Deadline:
        return self.whole.half().at_most(2 if self._is_numeric else 5)


class Pace:
    """Says when a report of many parts is worth building again, so that building stays linear."""

    def __init__(self, parts: int) -> None:
        self._pause = parts * _SECONDS_FOR_A_PART
        self._next = Deadline(0)

    def is_due(self) -> bool:
        if due := self._next.passed:
            self._next = Deadline(self._pause)
        return due
