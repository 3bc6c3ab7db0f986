"""Run N-SAM, the numeric learner of the paper's authors, as a command.

Its arguments are DOMAIN OUTPUT TRAJECTORY..., and each trajectory has its problem beside it.
"""

import os
import sys
from pathlib import Path

from pddl_plus_parser.lisp_parsers import DomainParser, ProblemParser, TrajectoryParser
from sam_learning.learners import NumericSAMLearner

if __name__ == "__main__":
    signature, output, *trajectories = map(Path, sys.argv[1:])
    os.environ.setdefault("CONVEX_HULL_ERROR_PATH", str(output.with_name("hull-errors.txt")))
    domain = DomainParser(signature, partial_parsing=True).parse_domain()
    observations = []
    for path in trajectories:
        problem = ProblemParser(path.with_suffix(".pddl"), domain).parse_problem()
        observations.append(TrajectoryParser(domain, problem).parse_trajectory(path))
    learned, _ = NumericSAMLearner(domain).learn_action_model(observations)
    output.write_text(learned.to_pddl())
