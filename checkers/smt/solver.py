"""Z3, spoken to in SMT-LIB text, which is far quicker to build than Z3's Python terms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import Any

import z3

from consam.system.deadline import Deadline

_context = ContextVar[Any]("z3")
"""Z3's context is slow to make, and shapes its answers. So each job, and each thread, has one."""


_EFFORT = 3_000_000
"""The work that Z3 may spend on one small question. Unlike time, no machine changes it."""

_FEW_INVARIANTS = 8


def all_of(parts: Iterable[str]) -> str:
    return _joined("and", list(parts), "true")


def any_of(parts: Iterable[str]) -> str:
    return _joined("or", list(parts), "false")


def _joined(connective: str, parts: Sequence[str], if_none: str) -> str:
    """The standard's connectives take two parts or more."""
    return apply(connective, parts) if parts[1:] else parts[0] if parts else if_none


def apply(function: str, args: Sequence[str]) -> str:
    return f"({function} {' '.join(args)})" if args else function


class Solver:
    def __init__(self, declarations: str) -> None:
        if _context.get(None) is None:
            _context.set(z3.Context())
        self._context = _context.get()
        self._z3 = z3.Solver(ctx=self._context)
        self._z3.set(ctrl_c=False)  # Z3 would take Ctrl-C for a time-out
        self._flags: dict[str, Any] = {}
        self.declare(declarations)

    @staticmethod
    def for_quick_proofs(declarations: str, invariants: int) -> "Solver":
        """For many small questions, where "no proof" is as good as "false".

        To build a model of many invariants is most of Z3's work, so then it only matches terms.
        """
        solver = Solver(declarations)
        solver._z3.set(rlimit=_EFFORT)
        solver._z3.set("smt.mbqi", invariants <= _FEW_INVARIANTS)
        return solver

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
        return self.check(deadline)

    def check(self, deadline: Deadline, raised: Sequence[str] = ()) -> bool | None:
        """Is it satisfiable with these flags true? None means that Z3 gave up."""
        if deadline.passed:
            return None
        self._z3.set(timeout=int(min(deadline.left * 1000 + 1, 2**31)))
        terms = (z3.Ast * len(raised))(*(self._flags[flag].ast for flag in raised))
        answer = z3.Z3_solver_check_assumptions(
            self._context.ref(), self._z3.solver, len(raised), terms
        )
        return {z3.Z3_L_TRUE: True, z3.Z3_L_FALSE: False}.get(answer)

    def flags(self, formulas: Sequence[str], relation: str = "=") -> list[str]:
        """Name each formula, so that `values` can read it from a model."""
        names = [f"flag{len(self._flags) + i}" for i in range(len(formulas))]
        self.declare("".join(f"(declare-const {name} Bool)" for name in names))
        self.add(*(f"({relation} {name} {f})" for name, f in zip(names, formulas, strict=True)))
        self._flags |= {name: z3.Bool(name, self._context) for name in names}
        return names

    def switches(self, formulas: Sequence[str]) -> list[str]:
        """Flags that assert their formulas where `check` raises them."""
        return self.flags(formulas, "=>")

    def core(self) -> set[str]:
        """Those of the raised flags that made the last check unsatisfiable."""
        return {flag.decl().name() for flag in self._z3.unsat_core()}

    def values(self, flags: Sequence[str]) -> list[bool]:
        model = self._z3.model()
        return [z3.is_true(model.eval(self._flags[flag], model_completion=True)) for flag in flags]

    def unknowns(self, terms: Sequence[str]) -> list[str]:
        """Name each real term, so that `numbers` can read it from a model."""
        names = [f"number{i}" for i in range(len(terms))]
        self.declare("".join(f"(declare-const {name} Real)" for name in names))
        self.add(*(f"(= {name} {term})" for name, term in zip(names, terms, strict=True)))
        return names

    def numbers(self, names: Sequence[str]) -> list[Fraction]:
        """An irrational one is rounded."""
        model = self._z3.model()
        values = (model.eval(z3.Real(name, self._context), model_completion=True) for name in names)
        return [(v.approx(20) if z3.is_algebraic_value(v) else v).as_fraction() for v in values]

    def at_most(self, flags: Sequence[str], count: int) -> str:
        return f"((_ at-most {count}) {' '.join(flags)})"
