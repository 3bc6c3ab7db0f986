"""The translator is right: on small data, its formulas say what Python does."""

import ast
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import z3

from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.grounded import (
    ACTION,
    all_literals,
    copied,
    fresh_knowledge,
    frozen,
    literals_of,
    observe,
)
from consam.proofs.support.planting import Fault, is_rejected
from consam.proofs.support.small_data_sets import DataSet, on_two_fluents, sweep
from consam.proofs.support.source_proofs import installed
from consam.proofs.translation.algorithms import Sets, Translation
from consam.proofs.translation.interpreter import Frame
from consam.proofs.translation.store import Store
from consam.reference.algorithms.algorithm_2 import Knowledge, build_action_model
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.model import Signature
from consam.reference.semantics import World

_CONNECTIVES: dict[str, Callable[..., str]] = {
    "true": lambda: "True",
    "false": lambda: "False",
    "not": lambda x: f"(not {x})",
    "and": lambda *parts: f"({' and '.join(parts)})",
    "or": lambda *parts: f"({' or '.join(parts)})",
    "=": lambda x, y: f"({x} == {y})",
    "if": lambda test, x, y: f"({x} if {test} else {y})",
}
_WORLD = World(Signature("tiny", {}, {}, {}, {}), {})


def _as_python(term: Any, bound: Sequence[str]) -> str:
    """Return a Python expression for a formula's truth, in a universe whose sorts are listed."""
    if z3.is_var(term):
        return bound[-1 - int(z3.get_var_index(term))]
    if z3.is_quantifier(term):
        names = [f"v{len(bound) + i}" for i in range(term.num_vars())]
        loops = " ".join(f"for {v} in {term.var_sort(i)}" for i, v in enumerate(names))
        body = _as_python(term.body(), [*bound, *names])
        return f"{'all' if term.is_forall() else 'any'}({body} {loops})"
    name = term.decl().name()
    args = [_as_python(part, bound) for part in term.children()]
    if name in _CONNECTIVES:
        return _CONNECTIVES[name](*args)
    return f"{name}({', '.join(args)})" if args else name.replace("!", "_")


class Evaluation:
    """Evaluates the formulas of a translation on concrete sets."""

    def __init__(self, code: Translation) -> None:
        self.known = fresh_knowledge(0, 0)
        self.universe: dict[str, Any] = {
            "Action": [ACTION],
            "true_in": lambda state, l: l in state,
            "satisfied_in": cache(lambda state, c: all(clause & state for clause in c)),
            "has_conjunct": lambda c, l: frozenset([l]) in c,
            "in_data": lambda triplet: True,
            "before": lambda triplet: triplet[0],
            "action_of": lambda triplet: ACTION,
            "after": lambda triplet: triplet[1],
            "pre": lambda a, l: l in self.known.pre[a],
            "MustBeResult": lambda a, l: l in self.known.MustBeResult[a],
            "PosAnte": lambda l, a, c: c in self.known.PosAnte[l, a],
        }
        self.start = Sets(*(self._compiled(*relation) for relation in code.start))
        self.stepped = Sets(*(self._compiled(*relation) for relation in code.stepped))
        self.permits, self.fires = self._compiled(*code.permits), self._compiled(*code.fires)
        self.raises = self._compiled((), code.raises)

    def _compiled(self, parameters: Sequence[Any], formula: Any) -> Callable[..., bool]:
        names = ", ".join(_as_python(parameter, []) for parameter in parameters)
        function: Callable[..., bool] = eval(
            f"lambda {names}: {_as_python(formula, [])}", self.universe
        )
        return function

    def agrees(self, fluents: int, n: int, data_sets: Sequence[DataSet]) -> Iterator[bool]:
        first = fresh_knowledge(fluents, n)
        states = [literals_of(state, fluents) for state in range(2**fluents)]
        self.universe["Literal"] = all_literals(fluents)
        self.universe["Candidate"] = next(iter(first.PosAnte.values()))
        self.universe["Triplet"] = [(states[0], states[0])]
        yield self._holds(self.start, first)
        seen = set()
        for data_set in data_sets:
            self.known = first
            for before, after in data_set.data.pairs():
                stepped = copied(self.known)
                observe(stepped, before, after)
                key = (frozen(self.known), before, after)
                if key not in seen:
                    seen.add(key)
                    self.universe["next"] = states[before], states[after]
                    yield self._holds(self.stepped, stepped)
                self.known = stepped
            yield self._builds_the_same(states)

    def _holds(self, sets: Sets, known: Knowledge) -> bool:
        """Tell whether the translated sets have just the members that Python's have."""
        return all(
            sets.pre(ACTION, l) == (l in known.pre[ACTION])
            and sets.MustBeResult(ACTION, l) == (l in known.MustBeResult[ACTION])
            and known.PosAnte[l, ACTION]
            == {c for c in self.universe["Candidate"] if sets.PosAnte(l, ACTION, c)}
            for l in self.universe["Literal"]
        )

    def _builds_the_same(self, states: Sequence[Any]) -> bool:
        """Tell whether the translated model equals Python's in each state, or both raise."""
        try:
            action = build_action_model(self.known)[ACTION]
        except UnexplainedChangeError:
            return bool(self.raises())
        for state in states:
            self.universe["now"] = state
            atoms = frozenset(l.atom for l in state if l.positive)
            fired = {e.result for e in action.effects if _WORLD.holds(e.antecedent, atoms, {})}
            if fired != {l for l in self.universe["Literal"] if self.fires(ACTION, l)}:
                return False
            if self.permits(ACTION) != _WORLD.permits(action, (), atoms):
                return False
        return not self.raises()


def agrees_with_python(code: Translation, data_sets: Sequence[DataSet]) -> bool:
    evaluation = Evaluation(code)
    sizes = {(len(e.data.after), e.n) for e in data_sets}
    return all(
        all(evaluation.agrees(*size, [e for e in data_sets if (len(e.data.after), e.n) == size]))
        for size in sorted(sizes)
    )


def _misreading(written: type[ast.AST], read: type[ast.AST]) -> Callable[..., Any]:
    """Return a faulty method of the translator, which takes one operator for another."""

    def faulty(shipped: Callable[..., Any], *args: Any) -> Any:
        return shipped(*(read() if isinstance(arg, written) else arg for arg in args))

    return faulty


CONTROLS = {
    "set difference read as intersection": Fault(Frame.combined, _misreading(ast.Sub, ast.BitAnd)),
    "!= read as ==": Fault(Frame.compared, _misreading(ast.NotEq, ast.Eq)),
    "raise skipped": Fault(Store.fail_if, lambda *_: None),
}


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")

    def agrees() -> bool:
        return agrees_with_python(installed(), data_sets)

    return [
        Claim(
            name="translation",
            statement=(
                "The translated source has Python's sets after each step, and Python's model."
            ),
            kind="exhaustive",
            extent=f"{extent} ({len(data_sets):,} data sets)",
            code="the translator, and Algorithms 1 and 2",
            confirmed=agrees(),
            controls=tried({name: is_rejected(agrees, fault) for name, fault in CONTROLS.items()}),
            details={"data sets": len(data_sets)},
        )
    ]
