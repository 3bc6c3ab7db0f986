"""Load a domain in unified-planning, the `pddl` library and Fast Downward."""

import os
import subprocess
import sys
import tempfile
from functools import cache

from consam.planning.fast_downward import driver


def refusals(domain, problem):
    """What each tool that refuses the domain says."""
    return _refusals(os.path.abspath(domain), os.path.abspath(problem))


@cache
def _refusals(domain, problem):
    found = {}
    for tool in (_unified_planning, _pddl_library, _fast_downward):
        try:
            tool(domain, problem)
        except Exception as error:
            found[tool.__name__] = repr(error)
    return found


def _unified_planning(domain, problem):
    from unified_planning.io import PDDLReader

    PDDLReader().parse_problem(domain, problem)


def _pddl_library(domain, _):
    import pddl

    pddl.parse_domain(domain)


def _fast_downward(domain, problem):
    with tempfile.TemporaryDirectory() as folder:
        argv = [sys.executable, driver(), "--translate", domain, problem, "--translate-options"]
        argv += ["--invariant-generation-max-candidates", "0"]  # that search is not loading
        subprocess.run(argv, cwd=folder, check=True, capture_output=True)
