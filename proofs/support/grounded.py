"""Algorithms 1 and 2 on many fluents, and the model's precondition on many states at once.

A state is a number whose bit f is fluent f. A column has one bit for each state of a list.
"""

from collections.abc import Sequence
from functools import cache, reduce
from operator import and_, or_

from consam.reference.algorithms.algorithm_1 import apply_rules, initialize
from consam.reference.algorithms.algorithm_2 import Knowledge, build_action_model
from consam.reference.logic import And, Atom, Formula, Literal, Literals, Or

ACTION = "a"


@cache
def _signs(fluents: int) -> list[tuple[Literal, Literal]]:
    return [(Literal(Atom(f"f{f}"), False), Literal(Atom(f"f{f}"), True)) for f in range(fluents)]


def literals_of(state: int, fluents: int) -> Literals:
    return frozenset(signs[state >> f & 1] for f, signs in enumerate(_signs(fluents)))


def all_literals(fluents: int) -> Literals:
    return frozenset(literal for signs in _signs(fluents) for literal in signs)


def fresh_knowledge(fluents: int, n: int) -> Knowledge:
    """Of one action, before any triplet, when `pre` and `PosAnte` are at their largest."""
    return initialize([ACTION], all_literals(fluents), n)


def observe(known: Knowledge, before: int, after: int) -> None:
    fluents = len(known.L[ACTION]) // 2
    apply_rules(known, [(literals_of(before, fluents), ACTION, literals_of(after, fluents))])


class States:
    def __init__(self, columns: Sequence[int], count: int) -> None:
        self.count, self.everywhere = count, (1 << count) - 1
        pairs = zip(_signs(len(columns)), columns, strict=True)
        self.true_in = {
            literal: column ^ self.everywhere * (not literal.positive)
            for signs, column in pairs
            for literal in signs
        }

    @staticmethod
    def of(states: Sequence[int], fluents: int) -> "States":
        return States(
            [sum((s >> f & 1) << i for i, s in enumerate(states)) for f in range(fluents)],
            len(states),
        )

    def permitted(self, known: Knowledge) -> int:
        """In how many of them the learned action applies."""
        return self._column(build_action_model(known)[ACTION].precondition).bit_count()

    def _column(self, formula: Formula) -> int:
        match formula:
            case Literal():
                return self.true_in[formula]
            case And(parts):
                return reduce(and_, map(self._column, parts), self.everywhere)
            case Or(parts):
                return reduce(or_, map(self._column, parts), 0)
        raise TypeError(formula)
