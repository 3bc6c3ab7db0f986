"""Z3, spoken to in SMT-LIB text, which is far quicker to build than Z3's Python terms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import z3

from consam.system.deadline import Deadline


def all_of(parts: Iterable[str]) -> str:
    return f"(and true {' '.join(parts)})"


def any_of(parts: Iterable[str]) -> str:
    return f"(or false {' '.join(parts)})"


def apply(function: str, args: Sequence[str]) -> str:
    return f"({function} {' '.join(args)})" if args else function


class Solver:
    def __init__(self, declarations: str) -> None:
        self._context = z3.Context()
        self._z3 = z3.Solver(ctx=self._context)
        self._flags = 0
        self.declare(declarations)

    def declare(self, commands: str) -> None:
        self._z3.from_string(commands)

    def add(self, *formulas: str) -> None:
        self.declare("".join(f"(assert {formula})" for formula in formulas))

    @contextmanager
    def assuming(self, *formulas: str) -> Iterator[None]:
        self._z3.push()
        try:
            self.add(*formulas)
            yield
        finally:
            self._z3.pop()

    def satisfiable(self, deadline: Deadline, *formulas: str) -> bool | None:
        """With these formulas added for now. None means that Z3 gave up."""
        if formulas:
            with self.assuming(*formulas):
                return self.satisfiable(deadline)
        if deadline.passed:
            return None
        self._z3.set(timeout=int(min(deadline.left * 1000 + 1, 2**31)))
        answer = self._z3.check()
        if answer != z3.unknown:
            return bool(answer == z3.sat)
        if "keyboard" in self._z3.reason_unknown():
            raise KeyboardInterrupt
        return None

    def flags(self, formulas: Sequence[str]) -> list[Any]:
        """Name each formula, so that `values` can read it from a model."""
        names = [f"flag{self._flags + i}" for i in range(len(formulas))]
        self._flags += len(names)
        self.declare("".join(f"(declare-const {name} Bool)" for name in names))
        self.add(*(f"(= {name} {f})" for name, f in zip(names, formulas, strict=True)))
        return [z3.Bool(name, self._context) for name in names]

    def values(self, flags: Sequence[Any]) -> list[bool]:
        model = self._z3.model()
        return [z3.is_true(model.eval(flag, model_completion=True)) for flag in flags]

    def at_most(self, flags: Sequence[Any], count: int) -> str:
        return f"((_ at-most {count}) {' '.join(map(str, flags))})"
