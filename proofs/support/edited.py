"""The code that ships, with a line changed: as the paper prints it, or as a negative control.

The change is made to a copy of the source text, so that the code itself needs no switches.
"""

import builtins
import hashlib
import inspect
import linecache
from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from consam.reference.model import Action

Algorithm = Callable[..., dict[str, Action]]
Edits = Mapping[str, str]
"""Each text to replace, with its replacement. It must occur just once."""


def edited(edits: Edits, package: str, *modules: str) -> Any:
    """A copy of the last of these modules. Each imports the copies of those before it."""
    originals = [import_module(f"consam.{package}.{name}") for name in modules]
    sources = list(map(inspect.getsource, originals))
    for old, new in edits.items():
        if sum(source.count(old) for source in sources) != 1:
            raise LookupError(f"{package} does not have {old!r} just once")
        sources = [source.replace(old, new) for source in sources]
    copies: dict[str, ModuleType] = {}

    def import_a_copy(name: str, *args: Any) -> ModuleType:
        return copies.get(name) or builtins.__import__(name, *args)

    for name, original, source in zip(modules, originals, sources, strict=True):
        file = f"edited-{hashlib.sha256(source.encode()).hexdigest()[:8]}/{name}.py"
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        copy = copies[original.__name__] = ModuleType(original.__name__)
        vars(copy)["__builtins__"] = {**vars(builtins), "__import__": import_a_copy}
        exec(compile(source, file, "exec"), vars(copy))
    return copy


def grounded_with(edits: Edits) -> Algorithm:
    """Algorithms 1 and 2, and their helpers."""
    modules = "antecedents", "algorithm_2", "algorithm_1"
    algorithm: Algorithm = edited(edits, "reference.algorithms", *modules).conditional_sam
    return algorithm


def lifted_with(edits: Edits) -> Algorithm:
    """Algorithms 3 and 4, and their bindings."""
    modules = "binding", "algorithm_4", "algorithm_3"
    algorithm: Algorithm = edited(edits, "reference.algorithms", *modules).conditional_sam
    return algorithm


RULE_2_INVERTED = {"if holds(c, s)}": "if not holds(c, s)}"}
WITHOUT_LINE_13 = {"if len(PA) != 1:": "if False:"}
WITHOUT_LINE_15 = {"pre_star.append(disjoin([l, formula(NotAnte)]))": "pass"}
EFFECTS_ALWAYS_FIRE = {"Effect(l, formula(Ante))": "Effect(l, conjoin([]))"}
