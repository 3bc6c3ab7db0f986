"""Call Z3 with SMT-LIB text, which is far quicker to build than Z3's Python terms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum
from typing import Any, NoReturn

import z3

from consam.system.deadline import Deadline

_context = ContextVar[Any]("z3")
"""Z3's context is slow to make, and shapes its answers. So each job, and each thread, has one."""


class Answer(Enum):
    """A solver's answer. Only UNSAT is a proof; UNKNOWN means it gave up or ran out of time."""

    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"

    def __bool__(self) -> NoReturn:
        raise TypeError("an answer has three values, so compare it with one of them")


def all_of(parts: Iterable[str]) -> str:
    return _joined("and", list(parts), "true")


def any_of(parts: Iterable[str]) -> str:
    return _joined("or", list(parts), "false")


def _joined(connective: str, parts: Sequence[str], if_none: str) -> str:
    """Join the parts, given that the standard's connectives take two or more."""
    if len(parts) > 1:
        return apply(connective, parts)
    return parts[0] if parts else if_none


def apply(function: str, args: Sequence[str]) -> str:
    return f"({function} {' '.join(args)})" if args else function


class Solver:
    """Decides whether formulas can hold together. `search_solver.py` also reads Z3's models."""

    def __init__(self, declarations: str) -> None:
        if _context.get(None) is None:
            _context.set(z3.Context())
        self._context = _context.get()
        self._z3 = z3.Solver(ctx=self._context)
        self._z3.set(ctrl_c=False)  # Z3 would take Ctrl-C for a time-out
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

    def check(self, deadline: Deadline, *formulas: str) -> Answer:
        """Decide what was added so far, together with these formulas, which are then dropped."""
        if not formulas:
            return self._check(deadline, [])
        with self.assuming(*formulas):
            return self._check(deadline, [])

    def _check(self, deadline: Deadline, assumptions: Sequence[Any]) -> Answer:
        if deadline.passed:
            return Answer.UNKNOWN
        self._z3.set(timeout=int(min(deadline.left * 1000 + 1, 2**31)))
        terms = (z3.Ast * len(assumptions))(*(term.ast for term in assumptions))
        answer = z3.Z3_solver_check_assumptions(
            self._context.ref(), self._z3.solver, len(assumptions), terms
        )
        return {z3.Z3_L_TRUE: Answer.SAT, z3.Z3_L_FALSE: Answer.UNSAT}.get(answer, Answer.UNKNOWN)
