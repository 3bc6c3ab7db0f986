"""The paper's authors' learner as a command: DOMAIN OUTPUT N TRAJECTORY... [--universal A=T,...]"""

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
    observations = [
        TrajectoryParser(
            domain, ProblemParser(path.with_suffix(".pddl"), domain).parse_problem()
        ).parse_trajectory(path)
        for path in options.trajectories
    ]
    learner = UniversallyConditionalSAM(domain, options.n, universals_map=types)
    options.output.write_text(learner.learn_action_model(observations)[0].to_pddl())
