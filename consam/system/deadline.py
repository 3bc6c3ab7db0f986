"""Share one time limit among the parts of a long job."""

import time


class Deadline:
    """A moment by which some work must end."""

    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return self.left == 0

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves the rest of the time for later work."""
        return Deadline(self.left * fraction)

    def half(self) -> "Deadline":
        """Return a deadline for one try of several, which leaves as much time for the others."""
        return Deadline(self.left / 2)

    def at_most(self, seconds: float) -> "Deadline":
        return Deadline(min(self.left, seconds))
