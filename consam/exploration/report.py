"""Report the result of an exploration, as text for people and as JSON for programs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from consam.checkers.certificates.learned_models import OUT_OF_TIME, Certified
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.kernel.theorem import Theorem
from consam.checkers.safety.counterexample import Counterexample
from consam.exploration.logbook import Difference
from consam.formats.text import Text
from consam.reference.model import State
from consam.system.reports import Outcome, Report
from consam.system.wording import counted


class ActionProgress(NamedTuple):
    """Counts the steps of one action, those on record included."""

    name: str
    succeeded: int
    failed: int
    open: int
    """How many different calls are known to be undetermined. Unvisited states may have more."""
    example: str | None
    in_doubt: int = 0
    """How many steps changed nothing, and may have failed."""

    def __str__(self) -> str:
        line = f"{self.name}: {counted(self.succeeded, 'step')} succeeded, {self.failed:,} failed"
        if self.in_doubt:
            line += f", {self.in_doubt:,} changed nothing"
        if self.open:
            line += f"; {counted(self.open, 'call')} with an unknown outcome"
            line += f", such as {self.example}"
        return line


@dataclass(frozen=True, repr=False)
class Exploration(Report, Text):
    """Reports on exploring. Its content is the safe model, so it can stand for a domain file."""

    actions: tuple[ActionProgress, ...] = ()
    steps: int = 0
    """The steps of this run, the failed ones included."""
    failed: int = 0
    resets: int = 0
    theorems: tuple[Theorem, ...] = ()
    """The kernel's theorems, the first of which says that no reachable call is undetermined."""
    stopped: str = ""
    difference: Difference | None = None
    edits: tuple[Edit, ...] = ()
    assumptions: tuple[str, ...] = ()
    audited: bool = False
    recorded: int = 0
    """The steps of earlier runs that the verdict rests on."""
    rechecked: int = 0
    """How many of the recorded steps this run repeated."""
    silent_failures: bool = False
    certification: Certified = OUT_OF_TIME
    """Whether the certifier proved the model safe."""
    exactness: Certified | None = None
    """For an exact model, whether that was proved again without the explorer."""
    is_built: bool = True
    """If this is false, the model was not built in time, and `pddl` has no actions."""

    @property
    def certified(self) -> bool:
        return self.certification.is_certified

    @property
    def not_certified(self) -> str | None:
        return None if self.certified else self.certification.why_not

    @property
    def pddl(self) -> str:
        return self.content

    @property
    def conditions(self) -> tuple[str, ...]:
        """These are the conditions that the theorems assume of a problem."""
        return tuple(dict.fromkeys(c for theorem in self.theorems for c in theorem.conditions))

    @property
    def proof(self) -> str:
        """This says how the kernel showed that no reachable call is undetermined, or is empty."""
        if not self.theorems or not all(theorem.is_complete for theorem in self.theorems):
            return ""
        determined = self.theorems[0]
        if determined.states:
            return f"all {counted(determined.states, 'reachable state')} were visited"
        return f"Z3 proved it by {counted(len(determined.invariants), 'invariant')}"

    @property
    def verdict(self) -> str:
        if self.difference:
            return "refuted"
        return "exact" if self.proof else "incomplete"

    @property
    def plan(self) -> list[str]:
        return [str(call) for call in self.difference.plan] if self.difference else []

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "exact":
            return Outcome.HOLDS
        if self.verdict == "refuted":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        effort = f"{counted(self.steps, 'step')} ({self.failed:,} failed)"
        effort += f" and {counted(self.resets, 'reset')}"
        if self.difference:
            unbuilt = [] if self.is_built else [f"No model is written: {self.stopped}."]
            refutation = self._refutation(self.difference)
            return "\n".join([*refutation, *unbuilt, f"REFUTED after {effort}"])
        lines = [*map(str, self.actions), str(self.certification)]
        if self.recorded:
            lines.append(
                f"The verdict also rests on {counted(self.recorded, 'step')} on record, of which "
                f"{self.rechecked:,} were run again, with the same outcomes."
            )
        if self.proof:
            which = "the given model" if self.audited else "the model"
            lines.append(
                f"After {effort}, the outcome of every reachable call is known: {self.proof}."
            )
            lines += self._exactness()
            lines += ["Assumed of the system:", *(f"  - {one}" for one in self.assumptions)]
            lines.append(f"EXACT: under the promise, {which} is the system in each reachable state")
            if self.silent_failures:
                lines[-1] += ", for each call that changes the state. It may forbid the others"
        elif not self.is_built:
            stopped = f"Stopped after {effort}: {self.stopped}."
            return "\n".join([*map(str, self.actions), stopped, "INCOMPLETE: no model is written"])
        else:
            lines.append(f"Stopped after {effort}: {self.stopped}.")
            lines.append(
                "INCOMPLETE: the model is safe, but it may forbid steps that the system permits"
            )
        return "\n".join(lines)

    def _exactness(self) -> list[str]:
        """Return the line that says whether exactness was proved again without the explorer."""
        if self.exactness is None:
            return []
        if self.exactness.is_certified:
            return ["That is certified too, so the verdict does not rest on the explorer."]
        why_not = self.exactness.why_not
        return [f"That is not certified ({why_not}), so the verdict rests on the explorer."]

    def _refutation(self, found: Difference) -> Iterator[str]:
        """Yield the lines that show the refuting plan, both outcomes, and any suggested edits."""
        call = found.plan[-1]
        system = found.system
        model = found.model
        where = f"at step {len(found.plan)} from {found.origin}"
        yield f"{call.action}: the system and the model differ, {where}"
        yield from (f"  {i}: {step}" for i, step in enumerate(found.plan, 1))
        if system is None:
            yield from ("  model    permits it", "  system   fails")
        elif model is None:
            yield from ("  model    forbids it", "  system   succeeds")
        else:
            yield from Counterexample({}, found.state, call, model, system).outcomes(
                "system", "model"
            )
        yield from (f"  fix      {edit}" for edit in self.edits)
        if self.edits:
            yield "The fix is a guess from the steps so far. Explore again to test it."

    def as_json(self) -> dict[str, Any]:
        found = self.difference
        return {
            "verdict": self.verdict,
            **self.certification.as_json(),
            "exactness": None if self.exactness is None else self.exactness.as_json(),
            "steps": self.steps,
            "failed": self.failed,
            "resets": self.resets,
            "recorded": self.recorded,
            "rechecked": self.rechecked,
            "actions": [action._asdict() for action in self.actions],
            "proof": self.proof or None,
            "built": self.is_built,
            "stopped": self.stopped or None,
            "plan": self.plan if found else None,
            "difference": _states_of(found) if found else None,
            "edits": [edit.as_json() for edit in self.edits],
            "assumptions": list(self.assumptions),
            "pddl": self.pddl,
        }


def _states_of(difference: Difference) -> dict[str, list[str] | None]:
    def atoms(state: State | None) -> list[str] | None:
        return None if state is None else sorted(map(str, state))

    return {
        "state": atoms(difference.state),
        "system": atoms(difference.system),
        "model": atoms(difference.model),
    }
