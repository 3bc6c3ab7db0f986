"""Run the learner OffLAM as a command. It removes action costs from the file DOMAIN, in place.

Its arguments are DOMAIN OUTPUT TRAJECTORY... [--partial], in the dialect `offlam`.
"""

import sys
from pathlib import Path

from offlam.algorithm import learn

if __name__ == "__main__":
    # In this dialect an atom that is not listed is always unknown, so the flag adds nothing.
    domain, output, *trajectories = (word for word in sys.argv[1:] if word != "--partial")
    text = Path(domain).read_text().replace("(increase (total-cost) 1)", "")  # it has no costs
    Path(domain).write_text(text.replace("(:functions (total-cost) - number)", ""))
    Path(output).write_text(learn(domain, trajectories))
