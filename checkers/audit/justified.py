"""Decide whether a model is safe for every domain that explains the trajectories.

The reference learner's model permits exactly what all such domains agree on. So a model is
justified if and only if it is safe with respect to that one, which Z3 decides.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

from consam.checkers.audit.rivals import Rivals
from consam.checkers.audit.steps import Replay, replay_steps
from consam.checkers.safety.counterexample import Counterexample, replay
from consam.checkers.safety.prover import prove_safe
from consam.checkers.safety.verdicts import ActionVerdict
from consam.reference.learning.lifted import learn
from consam.reference.learning.settings import Settings
from consam.reference.model import Domain, Trajectory
from consam.reference.semantics import World

_SHOWN = 5
_WORDS = {"safe": "justified", "unsafe": "unjustified", "undecided": "undecided"}


@dataclass(frozen=True)
class AuditReport:
    actions: tuple[ActionVerdict, ...]
    """Each counterexample compares the model with that action's rival."""
    rivals: Mapping[str, Domain]
    observed: Replay
    assumptions: tuple[str, ...]

    @property
    def verdict(self) -> Literal["justified", "unjustified", "undecided"]:
        found = {action.verdict for action in self.actions}
        if "unsafe" in found or self.observed.wrong:
            return "unjustified"
        return "undecided" if "undecided" in found else "justified"

    @property
    def justified(self) -> bool:
        return self.verdict == "justified"

    def __bool__(self) -> bool:
        return self.justified

    def __str__(self) -> str:
        lines = []
        for action in self.actions:
            if found := action.counterexample:
                lines.append(
                    f"{action.name}: NOT JUSTIFIED, a rival explains the data, and {found.reason}"
                )
                lines += found.describe("rival")
            else:
                lines.append(str(action).replace(": safe", ": justified", 1))
        for what, steps in (
            ("forbids", self.observed.forbidden),
            ("gets wrong", self.observed.wrong),
        ):
            if steps:
                lines.append(
                    f"The model {what} {len(steps)} of {self.observed.steps} observed steps:"
                )
                lines += [f"  {step}" for step in steps[:_SHOWN]]
        if self.justified:
            lines.append("JUSTIFIED: safe for every domain that explains the data, provided that")
            lines += [f"  - {assumption}" for assumption in self.assumptions]
        else:
            lines.append(
                "UNDECIDED" if self.verdict == "undecided" else "NOT JUSTIFIED by the data"
            )
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "actions": [{**a.as_json(), "verdict": _WORDS[a.verdict]} for a in self.actions],
            "steps": self.observed.steps,
            "forbidden_steps": self.observed.forbidden,
            "wrong_steps": self.observed.wrong,
            "assumptions": list(self.assumptions),
        }


def audit_model(
    model: Domain, trajectories: Iterable[Trajectory], settings: Settings, timeout: float = 60
) -> AuditReport:
    """`trajectories` is read several times. It may call actions that the model lacks."""
    known = _KnownSteps(model, trajectories)
    learning = learn(model.signature, known, settings)
    reference = learning.domain.completed()
    verdicts = list(prove_safe(model, reference, timeout).actions)
    rivals: dict[str, Domain] = {}
    source = Rivals(learning) if any(v.counterexample for v in verdicts) else None
    for i, verdict in enumerate(verdicts):
        if source and verdict.counterexample:
            rivals[verdict.name], found = _refute(
                model, verdict.counterexample, source, reference, known
            )
            verdicts[i] = replace(verdict, counterexample=found)
    observed = replay_steps(model, trajectories)
    return AuditReport(tuple(verdicts), rivals, observed, tuple(settings.assumptions()))


def _refute(
    model: Domain,
    found: Counterexample,
    source: Rivals,
    reference: Domain,
    trajectories: Iterable[Trajectory],
) -> tuple[Domain, Counterexample]:
    world = World(model.signature, found.objects)
    # The last resort is for data that force an add and a delete to meet. The add then wins.
    for rival in chain(source.against(found), [reference] * (found.real is not None)):
        confirmed = replay(world, model, rival, found.state, found.call)
        if confirmed and replay_steps(rival, trajectories).exact:
            return rival, confirmed
    raise RuntimeError(f"no rival confirms the counterexample {found.call}; please report this")


@dataclass(frozen=True)
class _KnownSteps:
    model: Domain
    trajectories: Iterable[Trajectory]

    def __iter__(self) -> Iterator[Trajectory]:
        for trajectory in self.trajectories:
            steps = (step for step in trajectory.steps if step.call.action in self.model.actions)
            yield replace(trajectory, steps=tuple(steps))
