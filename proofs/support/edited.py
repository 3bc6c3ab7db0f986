"""The reference with a line changed: as the paper prints it, or as a negative control.

The change is made to the source text, so that `reference` itself needs no switches.
"""

import inspect
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from consam.reference.algorithms import algorithm_1, algorithm_2, algorithm_3, algorithm_4
from consam.reference.model import Action

Algorithm = Callable[..., dict[str, Action]]


def grounded_with(edits: Mapping[str, str]) -> Algorithm:
    """Algorithms 1 and 2, with each text replaced. It must occur just once."""
    return _edited(algorithm_1, algorithm_2, edits)


def lifted_with(edits: Mapping[str, str]) -> Algorithm:
    """The same for Algorithms 3 and 4."""
    return _edited(algorithm_3, algorithm_4, edits)


def _edited(rules: ModuleType, building: ModuleType, edits: Mapping[str, str]) -> Algorithm:
    sources = [inspect.getsource(module) for module in (rules, building)]
    for old, new in edits.items():
        if sum(source.count(old) for source in sources) != 1:
            raise LookupError(f"the reference does not have {old!r} just once")
        sources = [source.replace(old, new) for source in sources]
    spaces: list[dict[str, Any]] = [{"__name__": __name__}, {"__name__": __name__}]
    for source, space in zip(sources, spaces, strict=True):
        exec(source, space)
    spaces[0]["build_action_model"] = spaces[1]["build_action_model"]
    algorithm: Algorithm = spaces[0]["conditional_sam"]
    return algorithm
