"""Replay observed steps on a model."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from consam.reference.model import Domain, Trajectory
from consam.reference.semantics import World


@dataclass
class Replay:
    """Each entry names a step by its file, line and call. Failed steps count too."""

    steps: int = 0
    forbidden: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)

    @property
    def exact(self) -> bool:
        return not self.forbidden and not self.wrong


def replay_steps(
    domain: Domain, trajectories: Iterable[Trajectory], silent_failures: bool = False
) -> Replay:
    """With `silent_failures`, a domain may forbid a step that changes nothing."""
    replay = Replay()
    for trajectory in trajectories:
        world = World(domain.signature, trajectory.objects)
        for before, call, after, place in trajectory.steps:
            replay.steps += 1
            if (outcome := world.outcome(domain, call, before)) is None:
                if not (silent_failures and before == after):
                    replay.forbidden.append(f"{place}: {call}")
            elif outcome != after:
                atoms = " ".join(map(str, sorted(outcome ^ after)))
                replay.wrong.append(f"{place}: {call} on {atoms}")
        for state, call, place, _ in trajectory.failures:
            replay.steps += 1
            if world.outcome(domain, call, state) is not None:
                replay.wrong.append(f"{place}: {call} failed, and the model permits it")
    return replay
