"""Propositional formulas as SMT-LIB text, with constants folded away, and Z3 to decide them."""

from collections.abc import Iterable, Sequence

import z3

from consam.checkers.certifier.promise import NotCertifiedError
from consam.system.deadline import Deadline
from consam.system.timeouts import TIME

Term = str
TRUE, FALSE = "true", "false"


def all_of(parts: Iterable[Term]) -> Term:
    return _joined("and", parts, neutral=TRUE, decisive=FALSE)


def any_of(parts: Iterable[Term]) -> Term:
    return _joined("or", parts, neutral=FALSE, decisive=TRUE)


def _joined(connective: str, parts: Iterable[Term], neutral: Term, decisive: Term) -> Term:
    kept = []
    for part in parts:
        if part == decisive:
            return decisive
        if part != neutral:
            kept.append(part)
    if len(kept) > 1:
        return f"({connective} {' '.join(kept)})"
    return kept[0] if kept else neutral


def negation(term: Term) -> Term:
    if term == TRUE:
        return FALSE
    if term == FALSE:
        return TRUE
    return f"(not {term})"


def constant(value: object) -> Term:
    return TRUE if value else FALSE


class Circuit:
    """Collects the declarations and the side conditions of one query."""

    def __init__(self) -> None:
        self._commands: list[str] = []

    def bit(self, meaning: str = "") -> Term:
        """Declare a free truth value. Its meaning becomes a comment."""
        name = f"b{len(self._commands)}"
        comment = f"; {name}: {meaning}\n" if meaning else ""
        self._commands.append(f"{comment}(declare-const {name} Bool)")
        return name

    def named(self, term: Term) -> Term:
        """Return a short term that equals this one."""
        if not term.startswith("("):
            return term
        name = self.bit()
        self.require(f"(= {name} {term})")
        return name

    def require(self, term: Term) -> None:
        self._commands.append(f"(assert {term})")

    def require_at_most(self, count: int, bits: Sequence[Term]) -> None:
        """Require that at most `count` of the bits are true, by counting them one at a time."""
        if count >= len(bits):
            return
        at_least = [TRUE] + [FALSE] * (count + 1)
        for bit in bits:
            for number in range(count + 1, 0, -1):
                one_more = all_of([at_least[number - 1], bit])
                at_least[number] = self.named(any_of([at_least[number], one_more]))
        self.require(negation(at_least[count + 1]))

    def script(self, goal: Term) -> str:
        """Return the script that is satisfiable just if the goal can be true."""
        return "\n".join(
            ["(set-logic QF_UF)", *self._commands, f"(assert {goal})", "(check-sat)\n"]
        )


class Solver:
    """Decides scripts until a deadline. Any answer but sat or unsat raises `NotCertifiedError`."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._context = z3.Context()

    def is_satisfiable(self, script: str) -> bool:
        require_time(self._deadline)
        solver = z3.SolverFor("QF_FD", ctx=self._context)
        solver.set(timeout=int(min(1000 * self._deadline.left + 1, 2**31)))
        solver.from_string(script)
        answer = solver.check()
        if answer == z3.sat:
            return True
        if answer == z3.unsat:
            return False
        require_time(self._deadline)
        raise NotCertifiedError("the solver gave up")


def require_time(deadline: Deadline) -> None:
    if deadline.passed:
        raise NotCertifiedError(TIME)
