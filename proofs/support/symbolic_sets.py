"""Run the methods of `VersionSpace` unchanged on stand-ins for sets, which record formulas.

A loop over a set of literals runs for one arbitrary literal, `ONE`, if that is a member. That
covers every round, since a round may write nothing but that literal's own entries. Each question
that Python asks, such as whether a set is empty, is answered both ways, on separate paths.
Any other operation raises, and so loses the proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from types import MethodType, SimpleNamespace
from typing import Any

import z3

from consam.proofs.translation.terms import BOOL, CANDIDATE, LITERAL, Term, opposite, some


class _SymbolicLiteral(z3.ExprRef):  # type: ignore[misc]
    """A term that can be negated with `~`, as a `Literal` can."""

    def __invert__(self) -> Term:
        return opposite(self)


_one = z3.Const("one", LITERAL)
ONE: Any = _SymbolicLiteral(_one.as_ast(), _one.ctx)


class Paths:
    """Holds the answers to the questions of one symbolic run, and what those answers assume."""

    def __init__(self, answers: list[bool]) -> None:
        self.answers = answers
        self.assumed: list[Term] = []
        self.in_loop = False

    def decide(self, question: Term) -> bool:
        """Answer a question as this path does, and assume that answer from now on."""
        if len(self.assumed) == len(self.answers):
            self.answers.append(True)
        answer = self.answers[len(self.assumed)]
        self.assumed.append(question == answer)
        return answer

    @staticmethod
    def all_of(run: Callable[[Paths], Term]) -> Term:
        """Return the formula that what `run` returns is true on each of its paths."""
        found = []
        answers: list[bool] = []
        while True:
            paths = Paths(answers)
            conclusion = run(paths)
            found.append(z3.Implies(z3.And(*paths.assumed, True), conclusion))
            while answers and not answers[-1]:
                answers.pop()
            if not answers:
                return z3.And(found)
            answers[-1] = False


class SymbolicSet:
    """Stands for any set of one sort. `has` gives the formula that a term is a member."""

    def __init__(self, paths: Paths, sort: Any, has: Callable[[Term], Term]) -> None:
        self._paths = paths
        self._sort = sort
        self.has = has
        self.space: Any = None

    def _combined(self, other: SymbolicSet, inside: bool) -> SymbolicSet:
        ours = self.has
        theirs = other.has
        result = SymbolicSet(
            self._paths, self._sort, lambda x: z3.And(ours(x), theirs(x) == inside)
        )
        result.space = self.space
        return result

    def __and__(self, other: SymbolicSet) -> SymbolicSet:
        return self._combined(other, inside=True)

    def __sub__(self, other: SymbolicSet) -> SymbolicSet:
        return self._combined(other, inside=False)

    def __bool__(self) -> bool:
        return self._paths.decide(some(self._sort, self.has))

    def __iter__(self) -> Iterator[Term]:
        if self._paths.in_loop:
            raise TypeError("a loop inside a loop")
        if self._paths.decide(self.has(ONE)):
            self._paths.in_loop = True
            yield ONE
            self._paths.in_loop = False

    def add(self, member: Term) -> None:
        old = self.has
        self.has = lambda x: z3.Or(old(x), x == member)


class SymbolicSpace:
    """Stands for any version space at all, and has the methods of `space_class`.

    Two helpers enter by their contracts: `possible` and `satisfied` give their results.
    """

    def __init__(
        self,
        space_class: type,
        paths: Paths,
        possible: Mapping[SymbolicSet, SymbolicSet],
        satisfied: Mapping[SymbolicSet, Callable[[Term], Term]],
    ) -> None:
        def any_set(name: str, sort: Any) -> SymbolicSet:
            return SymbolicSet(paths, sort, z3.Function(name, sort, BOOL))

        candidates = SimpleNamespace(
            satisfied_in=lambda state: SymbolicSet(paths, CANDIDATE, satisfied[state])
        )
        pos_fail = any_set("pos_fail", CANDIDATE)
        pos_fail.space = candidates
        vars(self).update(
            {name: any_set(name, LITERAL) for name in ("pre", "results", "must_be_result")},
            pos_ante={ONE: any_set("pos_ante", CANDIDATE)},
            pos_fail=pos_fail,
            candidates=candidates,
            possible=possible.__getitem__,
            _class=space_class,
            _paths=paths,
        )

    def __getattr__(self, name: str) -> Any:
        return MethodType(getattr(self._class, name), self)

    def __setattr__(self, name: str, value: Any) -> None:
        if self._paths.in_loop:
            raise TypeError(f"a loop that writes {name}")
        vars(self)[name] = value
