"""Give searches what they need of Z3 beyond an answer: models, cores, and limits on effort.

The kernel uses none of this. Whatever is found here is only a proposal.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

from consam.checkers.smt.solver import Answer, Solver
from consam.reference.arithmetic import MAX_DIGITS
from consam.reference.errors import HugeNumberError
from consam.system.deadline import Deadline

_EFFORT = 3_000_000
"""The work that Z3 may spend on one small question. Unlike time, no machine changes it."""

_FEW_INVARIANTS = 8


class SearchSolver(Solver):
    """A solver whose models and cores can be read, through Boolean indicators of formulas."""

    def __init__(self, declarations: str) -> None:
        super().__init__(declarations)
        self._indicators: dict[str, Any] = {}

    @staticmethod
    def for_quick_proofs(declarations: str, invariants: int) -> SearchSolver:
        """Make a solver for many small questions, where "no proof" is as good as "false".

        To build a model of many invariants is most of Z3's work, so then it only matches terms.
        """
        solver = SearchSolver(declarations)
        solver._z3.set(rlimit=_EFFORT)
        solver._z3.set("smt.mbqi", invariants <= _FEW_INVARIANTS)
        return solver

    def indicators(self, formulas: Sequence[str]) -> list[str]:
        """Name each formula, so that `truth_values` can read it from a model."""
        return self._named(formulas, "=")

    def switches(self, formulas: Sequence[str]) -> list[str]:
        """Name each formula, so that `check_with` can assert it."""
        return self._named(formulas, "=>")

    def _named(self, formulas: Sequence[str], relation: str) -> list[str]:
        names = [f"flag{len(self._indicators) + i}" for i in range(len(formulas))]
        self.declare("".join(f"(declare-const {name} Bool)" for name in names))
        self.add(*(f"({relation} {name} {f})" for name, f in zip(names, formulas, strict=True)))
        self._indicators |= {name: z3.Bool(name, self._context) for name in names}
        return names

    def check_with(self, deadline: Deadline, switches: Sequence[str]) -> Answer:
        return self._check(deadline, [self._indicators[switch] for switch in switches])

    def core(self) -> set[str]:
        """Return the switches that made the last check unsatisfiable."""
        return {switch.decl().name() for switch in self._z3.unsat_core()}

    def truth_values(self, indicators: Sequence[str]) -> list[bool]:
        model = self._z3.model()
        terms = (self._indicators[indicator] for indicator in indicators)
        return [z3.is_true(model.eval(term, model_completion=True)) for term in terms]

    def unknowns(self, terms: Sequence[str]) -> list[str]:
        """Name each real term, so that `numbers` can read it from a model."""
        names = [f"number{i}" for i in range(len(terms))]
        self.declare("".join(f"(declare-const {name} Real)" for name in names))
        self.add(*(f"(= {name} {term})" for name, term in zip(names, terms, strict=True)))
        return names

    def numbers(self, names: Sequence[str]) -> list[Fraction]:
        """Read the values of unknowns from the model, rounding those that are irrational."""
        model = self._z3.model()
        values = (model.eval(z3.Real(name, self._context), model_completion=True) for name in names)
        return [_as_fraction(v.approx(20) if z3.is_algebraic_value(v) else v) for v in values]


def _as_fraction(value: Any) -> Fraction:
    parts = value.as_string().lstrip("-").split("/")
    if max(map(len, parts)) > MAX_DIGITS:
        raise HugeNumberError(f"Z3 found a value that is past the limit of {MAX_DIGITS:,} digits")
    return Fraction(value.as_string())


def at_most(indicators: Sequence[str], count: int) -> str:
    return f"((_ at-most {count}) {' '.join(indicators)})"
