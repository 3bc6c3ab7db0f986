"""OffLAM as a command: DOMAIN OUTPUT TRAJECTORY..., in the dialect `offlam`."""

import sys
from pathlib import Path

from offlam.algorithm import learn

if __name__ == "__main__":
    domain, output, *trajectories = sys.argv[1:]
    Path(output).write_text(learn(domain, trajectories))
