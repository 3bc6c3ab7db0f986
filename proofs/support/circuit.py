"""Build propositional formulas as SMT-LIB text, with constants folded away."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

YES = "true"
NO = "false"


def both(*parts: str) -> str:
    return every(parts)


def every(parts: Iterable[str]) -> str:
    return _joined("and", parts, YES, NO)


def some(parts: Iterable[str]) -> str:
    return _joined("or", parts, NO, YES)


def _joined(connective: str, parts: Iterable[str], neutral: str, decisive: str) -> str:
    """Join formulas by a connective, which drops its `neutral` and stops at its `decisive`."""
    kept = []
    for part in parts:
        if part == decisive:
            return decisive
        if part != neutral:
            kept.append(part)
    if len(kept) > 1:
        return f"({connective} {' '.join(kept)})"
    return kept[0] if kept else neutral


def no(part: str) -> str:
    if part == YES:
        return NO
    if part == NO:
        return YES
    return f"(not {part})"


def implies(premise: str, conclusion: str) -> str:
    return some([no(premise), conclusion])


class Circuit:
    """Collects the declarations, definitions and assertions of one SMT-LIB script."""

    def __init__(self) -> None:
        self.commands: list[str] = []

    def bit(self) -> str:
        """Declare a new Boolean variable, and return its name."""
        name = f"b{len(self.commands)}"
        self.commands.append(f"(declare-const {name} Bool)")
        return name

    def named(self, formula: str) -> str:
        """Define a name for a compound formula, so that its text is not repeated."""
        if formula[0] != "(":
            return formula
        name = f"d{len(self.commands)}"
        self.commands.append(f"(define-fun {name} () Bool {formula})")
        return name

    def require(self, formula: str) -> None:
        self.commands.append(f"(assert {formula})")

    def at_most(self, count: int, bits: Sequence[str]) -> str:
        """Return the formula that at most `count` of the bits are true, by a sequential counter."""
        reached = [YES] + [NO] * (count + 1)  # at least so many of the bits so far
        for bit in (self.named(bit) for bit in bits if bit != NO):
            reached[1:] = [
                self.named(some([more, both(less, bit)])) for less, more in pairwise(reached)
            ]
        return no(reached[-1])

    def script(self, *facts: str) -> str:
        """Return the script that asks whether the assertions and these facts are satisfiable."""
        return "\n".join(
            ["(set-logic QF_UF)", *self.commands, *(f"(assert {f})" for f in facts), "(check-sat)"]
        )
