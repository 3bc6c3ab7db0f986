"""Run the learner NOLAM, told of no noise, as a command.

Its arguments are DOMAIN OUTPUT TRAJECTORY..., with trajectories in the dialect `offlam`.
"""

import sys
from pathlib import Path

from nolam.algorithm.Learner import Learner

if __name__ == "__main__":
    domain, output, *trajectories = sys.argv[1:]
    Path(output).write_text(str(Learner().learn(domain, trajectories, 0.0)))
