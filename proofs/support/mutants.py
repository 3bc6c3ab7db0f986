"""Copy `reference/algorithms` with a line changed: as the paper prints it, or as a control.

An edit is matched against the tokens of the source. So it does not depend on comments or layout,
and it follows a local variable that has been renamed. Faults in any other code are planted with
`planting.replaced`, which does not read source at all.
"""

import ast
import builtins
import hashlib
import inspect
import keyword
import linecache
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from consam.proofs.support.claim import EditDoesNotApplyError
from consam.reference.model import Action

Algorithm = Callable[..., dict[str, Action]]
Edits = Mapping[str, str]
"""Each piece of code to replace, with its replacement. The piece must occur just once."""

RULE_2_INVERTED = {"if holds(c, s)}": "if not holds(c, s)}"}
WITHOUT_LINE_13 = {"if len(PA) != 1:": "if False:"}
WITHOUT_LINE_15 = {"pre_star.append(disjoin([l, formula(NotAnte)]))": "pass"}
LINE_13_AS_STRICT_AS_LINE_15 = {"formula(NotAnte), formula(Ante)": "formula(NotAnte)"}
EFFECTS_ALWAYS_FIRE = {"Effect(l, formula(Ante))": "Effect(l, conjoin([]))"}
WITHOUT_LINE_17 = {"pre_u_star.append(disjoin([l, formula(NotAnte)]))": "pass"}

_TOKEN = re.compile(r'#.*|"""(?s:.*?)"""|"[^"\n]*"|\w+|\S')


class _Occurrence(NamedTuple):
    """Locates a stretch of source that equals a piece of code, once names are changed."""

    module: str
    start: int
    end: int
    renaming: dict[str, str]


def grounded_with(edits: Edits) -> Algorithm:
    """Return Algorithm 1, with these edits to it, to Algorithm 2 or to their helpers."""
    algorithm: Algorithm = grounded_module_with(edits).conditional_sam
    return algorithm


def grounded_module_with(edits: Edits) -> Any:
    """Return a copy of the whole module of Algorithm 1, with these edits."""
    return _edited_copy(edits, ["antecedents", "algorithm_2", "algorithm_1"])


def lifted_with(edits: Edits) -> Algorithm:
    """Return Algorithm 3, with these edits to it, to Algorithm 4 or to their bindings."""
    module = _edited_copy(edits, ["binding", "algorithm_4", "algorithm_3"])
    algorithm: Algorithm = module.conditional_sam
    return algorithm


def edited_sources(sources: Mapping[str, str], edits: Edits) -> dict[str, str]:
    """Apply the edits to the sources of some modules, or raise `EditDoesNotApplyError`."""
    edited = dict(sources)
    for old, new in edits.items():
        module, start, end, renaming = _only_occurrence(old, edited)
        source = edited[module]
        edited[module] = source[:start] + _renamed(new, renaming) + source[end:]
        undefined = _undefined_names(edited[module]) - _undefined_names(source)
        if undefined:
            raise EditDoesNotApplyError(f"`{new}` uses {min(undefined)}, which {module} lacks")
    return edited


def _edited_copy(edits: Edits, modules: Sequence[str]) -> Any:
    """Return a copy of the last of these modules. Each imports the copies of those before it."""
    originals = {name: import_module(f"consam.reference.algorithms.{name}") for name in modules}
    sources = {name: inspect.getsource(module) for name, module in originals.items()}
    copies: dict[str, ModuleType] = {}

    def import_a_copy(name: str, *args: Any) -> ModuleType:
        return copies.get(name) or builtins.__import__(name, *args)

    for name, source in edited_sources(sources, edits).items():
        file = f"edited-{hashlib.sha256(source.encode()).hexdigest()[:8]}/{name}.py"
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        copy = ModuleType(originals[name].__name__)
        vars(copy)["__builtins__"] = {**vars(builtins), "__import__": import_a_copy}
        exec(compile(source, file, "exec"), vars(copy))
        copies[copy.__name__] = copy
    return copy


def _only_occurrence(code: str, sources: Mapping[str, str]) -> _Occurrence:
    """Find the one place that has this code with the fewest variables renamed."""
    found = [
        occurrence
        for module, source in sources.items()
        for occurrence in _occurrences(code, module, source)
    ]
    fewest = min((len(occurrence.renaming) for occurrence in found), default=0)
    closest = [occurrence for occurrence in found if len(occurrence.renaming) == fewest]
    if len(closest) != 1:
        raise EditDoesNotApplyError(f"reference/algorithms does not have `{code}` just once")
    return closest[0]


def _occurrences(code: str, module: str, source: str) -> Iterator[_Occurrence]:
    wanted = [token[0] for token in _tokens(code)]
    tokens = _tokens(source)
    variables = _variables(source)
    for first in range(len(tokens) - len(wanted) + 1):
        stretch = tokens[first : first + len(wanted)]
        renaming = _renaming(wanted, stretch, variables)
        if renaming is not None:
            yield _Occurrence(module, stretch[0].start(), stretch[-1].end(), renaming)


def _renaming(
    wanted: Sequence[str], stretch: Sequence[re.Match[str]], variables: set[str]
) -> dict[str, str] | None:
    """Return the one-to-one change of variables that makes the tokens equal, if there is one."""
    names: dict[str, str] = {}
    for old, token in zip(wanted, stretch, strict=True):
        new = token[0]
        may_be_renamed = old.isidentifier() and not keyword.iskeyword(old) and new in variables
        if old != new and not may_be_renamed:
            return None
        if names.setdefault(old, new) != new:
            return None
    if len(set(names.values())) != len(names):
        return None
    return {old: new for old, new in names.items() if old != new}


def _renamed(code: str, renaming: Mapping[str, str]) -> str:
    return _TOKEN.sub(lambda token: renaming.get(token[0], token[0]), code)


def _tokens(code: str) -> list[re.Match[str]]:
    return [token for token in _TOKEN.finditer(code) if not token[0].startswith("#")]


def _variables(source: str) -> set[str]:
    """Return the names that the source assigns to, or has as parameters."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, ast.arg):
            names.add(node.arg)
    return names


def _undefined_names(source: str) -> set[str]:
    """Return the names that the source uses, and defines nowhere."""
    used = set()
    defined = _variables(source) | set(vars(builtins))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name):
            used.add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            defined.add(node.name)
    return used - defined
