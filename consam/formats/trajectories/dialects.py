"""List the dialects of trajectories. They differ in their first word, and share their entries.

SAM tools  ((:init ATOM...) (operator: CALL) [(:transition_status (success))] (:state ATOM...) ...)
AMLGym     (:trajectory (:state ATOM...) (:action CALL) (:state ATOM...) ...)
FAMA       (trajectory (:objects NAME - TYPE ...) (:init ATOM...) (:action CALL) ...)
OffLAM     (observation (:state LITERAL...) (:action CALL) (:state LITERAL...) ...)
"""

from typing import NamedTuple


class Dialect(NamedTuple):
    """Names one tool's way of writing trajectories."""

    name: str
    open_world: bool = False
    """An atom that a state does not list is unknown, not false."""


DIALECTS = {
    "": Dialect("SAM tools"),
    ":trajectory": Dialect("AMLGym"),
    "trajectory": Dialect("FAMA"),
    "observation": Dialect("OffLAM", open_world=True),
}
