"""Semantic precision and recall: compare what two models do in the states of some trajectories."""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from statistics import fmean

from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.grounding import Grounder

METRICS = (
    "precondition_precision",
    "precondition_recall",
    "effect_precision",
    "effect_recall",
    "step_recall",
)
PAPER_METRICS = ("paper_precision", "paper_recall")


@dataclass
class _Tally:
    """Counts what the learned model has, what the real domain has, and what both have."""

    both: int = 0
    learned: int = 0
    real: int = 0

    def add(self, learned: Set[object], real: Set[object]) -> None:
        self.both += len(learned & real)
        self.learned += len(learned)
        self.real += len(real)


def measure(learned: Domain, real: Domain, runs: Iterable[Trajectory]) -> dict[str, float | None]:
    """Return each metric, averaged over the actions for which it is defined.

    Preconditions are compared by the calls that they permit. Effects are compared by the atoms
    that they change, wherever both models permit the call. Step recall is the share of the
    trajectories' own steps that the learned model permits. The paper's two compare the states in
    which an action has some call that is permitted.
    """
    calls: dict[str, _Tally] = defaultdict(_Tally)
    changes: dict[str, _Tally] = defaultdict(_Tally)
    states: dict[str, _Tally] = defaultdict(_Tally)
    queries = [Grounder(model.completed()).queries for model in (learned, real)]
    permitted: list[bool] = []
    for run in runs:
        world = World(real.signature, run.objects)
        permitted += [world.outcome(learned, s.call, s.before) is not None for s in run.steps]
        for state in {run.init, *(step.after for step in run.steps)}:
            for name in real.actions:
                ours, theirs = (set(query[name].answers(world, state)) for query in queries)
                calls[name].add(ours, theirs)
                states[name].add({state} if ours else set(), {state} if theirs else set())
                for args in ours & theirs:
                    after = [world.successor(m.actions[name], args, state) for m in (learned, real)]
                    changes[name].add(after[0] ^ state, after[1] ^ state)
    return {
        "precondition_precision": _precision(calls.values()),
        "precondition_recall": _recall(calls.values()),
        "effect_precision": _precision(changes.values()),
        "effect_recall": _recall(changes.values()),
        "step_recall": mean(permitted),
        "paper_precision": _precision(states.values()),
        "paper_recall": _recall(states.values()),
    }


def _precision(tallies: Iterable[_Tally]) -> float | None:
    return mean(tally.both / tally.learned for tally in tallies if tally.learned)


def _recall(tallies: Iterable[_Tally]) -> float | None:
    return mean(tally.both / tally.real for tally in tallies if tally.real)


def mean(values: Iterable[float | None]) -> float | None:
    measured = [value for value in values if value is not None]
    return fmean(measured) if measured else None
