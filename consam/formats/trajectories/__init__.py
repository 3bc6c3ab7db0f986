"""Read trajectories in each of the `dialects`, and write them."""

from consam.formats.trajectories.reader import TrajectoryReader, read_trajectory
from consam.formats.trajectories.writer import format_trajectory

__all__ = ["TrajectoryReader", "format_trajectory", "read_trajectory"]
