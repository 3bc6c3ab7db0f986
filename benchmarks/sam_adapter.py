"""Run the Conditional-SAM learner of the paper's authors as a command.

Its arguments are DOMAIN OUTPUT N TRAJECTORY... [--universal A=T,...].
"""

import argparse
from pathlib import Path

from pddl_plus_parser.lisp_parsers import DomainParser, ProblemParser, TrajectoryParser
from sam_learning.learners import UniversallyConditionalSAM

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("domain", "output"):
        parser.add_argument(name, type=Path)
    parser.add_argument("n", type=int)
    parser.add_argument("trajectories", type=Path, nargs="+")
    parser.add_argument("--universal", action="append", default=[])
    options = parser.parse_args()

    domain = DomainParser(options.domain, partial_parsing=True).parse_domain()
    types: dict[str, list[str]] = {action: [] for action in domain.actions}
    for action, _, listed in (option.partition("=") for option in options.universal):
        types[action] = listed.split(",") if listed else []
    observations = []
    for path in options.trajectories:
        problem = ProblemParser(path.with_suffix(".pddl"), domain).parse_problem()
        observations.append(TrajectoryParser(domain, problem).parse_trajectory(path))
    learner = UniversallyConditionalSAM(domain, options.n, universals_map=types)
    learned = learner.learn_action_model(observations)[0]
    options.output.write_text(learned.to_pddl())
