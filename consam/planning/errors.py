"""Define the error of a command that needs a plan."""

from consam.reference.errors import ConsamError


class NoPlanError(ConsamError):
    """A plan was needed, and the planner gave none."""

    def __init__(self, message: str, status: str = "failed") -> None:
        super().__init__(message)
        self.status = status
