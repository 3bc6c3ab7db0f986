"""Build the command that runs Fast Downward, and interpret its exit codes."""

import importlib.util
import os
import sys
from typing import Literal

from consam.reference.errors import InputError
from consam.system.memory import memory_cap

Status = Literal["solved", "unsolvable", "timed out", "out of memory", "failed"]

LAZY_GREEDY = "let(f,ff(),let(c,cea(),lazy_greedy([f,c],preferred=[f,c])))"
"""The paper's search, with the FF and context-enhanced additive heuristics."""

_RANDOMISED = (
    "let(c,cea(),lazy(alt([single(c),single(c,pref_only=true),type_based([c,g()])]),"
    "preferred=[c],randomize_successors=true{}))"
)
COMPLETE = "let(f,ff(),lazy_greedy([f],preferred=[f]))"
SEARCHES = (
    _RANDOMISED.format(""),
    _RANDOMISED.format(",random_seed=1"),
    COMPLETE,
    "let(f,ff(),let(c,cea(),lazy_greedy([f,c],preferred=[f,c],randomize_successors=true)))",
)
"""Searches that get stuck on different problems, to be tried in turn. A new seed may do."""

_SIGKILL, _SIGXCPU = 9, 24
EXIT_CODES: dict[int, Status] = {
    **dict.fromkeys((10, 11), "unsolvable"),
    # Its driver passes on the death of a search by signal N as the status 256 - N.
    **dict.fromkeys((20, 22, 24, -_SIGKILL, 256 - _SIGKILL), "out of memory"),
    **dict.fromkeys((21, 23, -_SIGXCPU, 256 - _SIGXCPU), "timed out"),
}
NO_PLAN_FOUND = 12
"""A search ran dry that cannot prove a task unsolvable, as with the heuristic `cea`."""

ENVIRONMENT = {"PYTHONSAFEPATH": ""}
"""Fast Downward's driver imports from its own folder."""

MEMORY_TO_START = 128
"""MiB. With less, its translator may die before it can say that it ran out."""


def command(search: str, memory: int) -> list[str]:
    """Return the planner's command, to be run in a folder with domain.pddl and problem.pddl."""
    return [
        *(sys.executable, driver(), "--plan-file", "plan", *memory_limit(memory)),
        *("domain.pddl", "problem.pddl", "--search", search),
    ]


def memory_limit(mebibytes: int) -> list[str]:
    """Return the option that limits memory.

    The driver cannot set a limit on macOS, and must not raise one that consam runs under.
    """
    if sys.platform == "darwin":
        return []
    if ours := memory_cap():
        mebibytes = min(mebibytes, ours // 2**20)
    return ["--overall-memory-limit", f"{mebibytes}M"]


def driver() -> str:
    """Find the driver's path. Importing its package would need unified-planning."""
    spec = importlib.util.find_spec("up_fast_downward")
    for folder in (spec and spec.submodule_search_locations) or ():
        path = os.path.join(folder, "downward", "fast-downward.py")
        if os.path.isfile(path):
            return path
    raise InputError("Fast Downward is missing: install the [plan] extra, or give --planner")
