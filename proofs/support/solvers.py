"""Z3 decides the claims' queries. Where cvc5 is installed, it decides each proved one again."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import z3

from consam.checkers.certificates.second_solver import ask, has_cvc5, require_agreement

_MILLISECONDS = 60_000
_tallies: list[Counter[str]] = []


def z3_says(script: str) -> str:
    solver = z3.Solver(ctx=z3.Context())  # a context of its own keeps runs repeatable
    solver.set(timeout=_MILLISECONDS, ctrl_c=False)
    solver.from_string(script)
    return str(solver.check())


def is_unsatisfiable(script: str) -> bool:
    """Tell whether Z3 answers "unsat". Raises if cvc5 is installed and disagrees."""
    if z3_says(script) != "unsat":
        return False
    answer = "not asked"
    if has_cvc5():
        logic = "" if "(set-logic" in script else "(set-logic ALL)\n"
        options = {
            "tlimit-per": str(_MILLISECONDS // 6),
            "enum-inst": "true",
        }
        answer = ask(logic + script, options).verdict
        require_agreement("a claim's query", "unsat", answer)
    for tally in _tallies:
        tally[answer] += 1
    return True


@contextmanager
def second_solver_results() -> Iterator[Counter[str]]:
    """Count cvc5's answers to the queries that Z3 proves meanwhile."""
    tally: Counter[str] = Counter()
    _tallies.append(tally)
    try:
        yield tally
    finally:
        _tallies.pop()


def proved(theorem: Any) -> bool:
    """Try to prove a theorem. A small countermodel is sought first, since that is quick."""
    return not refuted(theorem) and is_unsatisfiable(_negation(theorem))


def refuted(theorem: Any) -> bool:
    """Tell whether Z3 has a countermodel with four elements of each sort."""
    sorts = r"\(declare-sort (\w+) 0\)"
    small = re.sub(sorts, r"(define-sort \1 () (_ BitVec 2))", _negation(theorem))
    return z3_says(small) == "sat"


def _negation(theorem: Any) -> str:
    solver = z3.Solver()
    solver.add(z3.Not(theorem))
    return str(solver.to_smt2())
