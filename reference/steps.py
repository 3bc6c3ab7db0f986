"""Define one step from a state to the next, which the paper calls an action triplet."""

from typing import TYPE_CHECKING, Generic, NamedTuple

from consam.reference.errors import SourceLocation
from consam.reference.model import Call, State

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    S = TypeVar("S", default=State)
    """The kind of state in a trajectory. States are complete unless an annotation says not."""
else:  # `typing.TypeVar` takes a default only from Python 3.13 on.
    from typing import TypeVar

    S = TypeVar("S")


class Step(NamedTuple, Generic[S]):
    """Holds an action triplet, and where it was read."""

    before: S
    call: Call
    after: S
    location: SourceLocation = SourceLocation()
    in_doubt: bool = False
    """The step is not seen to change anything, and its source says that it may have failed."""
