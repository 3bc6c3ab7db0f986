"""Write a trajectory in one of the dialects."""

from collections.abc import Sequence
from typing import Any

from consam.formats.arithmetic import as_decimal
from consam.formats.trajectories.status import Status
from consam.reference.logic import Atom
from consam.reference.model import State, values_in
from consam.reference.trajectories import AnyTrajectory, Failure, PartialState, Step

_KEYWORDS = {
    "sam": ("(:init", "operator:"),
    "amlgym": (":trajectory\n(:state", ":action"),
    "offlam": ("observation\n(:state", ":action"),
}
"""How each dialect opens a trajectory, and how it opens an action."""


def format_trajectory(
    trajectory: AnyTrajectory,
    dialect: str = "sam",
    atoms: Sequence[Atom] = (),
    mark_unchanged: bool = False,
) -> str:
    """Return the trajectory's text. A complete state also lists which of `atoms` are false.

    A failure and a step in doubt always have a status. With `mark_unchanged`, a step that succeeded
    and changed nothing has one too.
    """
    opening, action = _KEYWORDS[dialect]
    lines = [f"({opening} {_listing(trajectory.init, atoms)})"]
    for event in trajectory.events():
        status = _status(event, mark_unchanged)
        call = f"({action} {event.call})"
        lines.append(f"{call} {status}" if status else call)
        after = event.state if isinstance(event, Failure) else event.after
        lines.append(f"(:state {_listing(after, atoms)})")
    return "\n".join(lines) + "\n)\n"


def _status(event: Step[Any] | Failure[Any], mark_unchanged: bool) -> Status | None:
    if isinstance(event, Failure):
        return Status.FAILURE
    if event.in_doubt:
        return Status.UNKNOWN
    if mark_unchanged and event.before == event.after:
        return Status.SUCCESS
    return None


def _listing(state: State | PartialState, atoms: Sequence[Atom]) -> str:
    if isinstance(state, PartialState):
        true = state.true
        listed = sorted(true | state.false)
    else:
        true = state
        listed = [*sorted(true), *(atom for atom in atoms if atom not in true)]
    literals = [str(atom) if atom in true else f"(not {atom})" for atom in listed]
    values = sorted(values_in(true).items())
    assignments = [f"(= {fluent} {as_decimal(number)})" for fluent, number in values]
    return " ".join([*assignments, *literals])
