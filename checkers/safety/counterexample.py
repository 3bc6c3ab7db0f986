"""A state and a call on which two models disagree, as found by the plain simulator."""

from dataclasses import dataclass
from typing import Any

from consam.reference.logic import Literal, conjoin
from consam.reference.model import Call, Domain, Objects, Problem, State
from consam.reference.semantics import World


@dataclass(frozen=True)
class Counterexample:
    """The learned model permits `call` in `state`; the other forbids it, or ends elsewhere."""

    objects: Objects
    state: State
    call: Call
    learned: State
    real: State | None

    @property
    def kind(self) -> str:
        return "precondition" if self.real is None else "effects"

    @property
    def reason(self) -> str:
        return "the precondition is too weak" if self.real is None else "the effects differ"

    @property
    def differences(self) -> list[Literal]:
        """What holds afterwards in the learned model alone."""
        atoms = () if self.real is None else sorted(self.learned ^ self.real)
        return [Literal(atom, atom in self.learned) for atom in atoms]

    def as_problem(self, init: State | None = None) -> Problem:
        """A problem that the call solves in the learned model only."""
        init = self.state if init is None else init
        return Problem("counterexample", self.objects, init, conjoin(self.differences))

    def describe(self, other: str = "real", one: str = "learned") -> list[str]:
        rows = [
            ("objects", ", ".join(f"{o} - {t}" for o, t in sorted(self.objects.items()))),
            ("state", " ".join(map(str, sorted(self.state))) or "every atom is false"),
            ("action", str(self.call)),
        ]
        if self.real is None:
            rows += [(one, "permits it"), (other, "forbids it")]
        else:
            rows += [(one, self._fate(self.learned)), (other, self._fate(self.real))]
        return [f"  {label:<8} {text}" for label, text in rows if text]

    def _fate(self, after: State) -> str:
        return ", ".join(
            f"{atom} {'stays' if (atom in after) == (atom in self.state) else 'becomes'} "
            f"{'true' if atom in after else 'false'}"
            for atom, _ in self.differences
        )

    def as_json(self) -> dict[str, Any]:
        def atoms(state: State) -> list[str]:
            return [str(atom) for atom in sorted(state)]

        return {
            "kind": self.kind,
            "objects": dict(sorted(self.objects.items())),
            "state": atoms(self.state),
            "call": str(self.call),
            "learned": atoms(self.learned),
            "real": None if self.real is None else atoms(self.real),
            "differences": [str(literal.atom) for literal in self.differences],
        }


def replay(
    world: World, learned: Domain, real: Domain, state: State, call: Call
) -> Counterexample | None:
    """Equation 1 at one state and call."""
    predicted = world.outcome(learned, call, state)
    if predicted is None or (actual := world.outcome(real, call, state)) == predicted:
        return None
    return Counterexample(world.objects, state, call, predicted, actual)
