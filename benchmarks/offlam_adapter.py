"""OffLAM as a command: DOMAIN OUTPUT TRAJECTORY..., in the dialect `offlam`."""

import sys
from pathlib import Path

from offlam.algorithm import learn

if __name__ == "__main__":
    domain, output, *trajectories = sys.argv[1:]
    text = Path(domain).read_text().replace("(increase (total-cost) 1)", "")  # it has no costs
    Path(domain).write_text(text.replace("(:functions (total-cost) - number)", ""))
    Path(output).write_text(learn(domain, trajectories))
