"""Run Algorithms 1 and 2 on many fluents, and evaluate their model on many steps at once.

A state is a number whose bit f is fluent f. A column has one bit for each step of a list.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from operator import and_, or_

from consam.reference.algorithms.algorithm_1 import apply_rules, initialize
from consam.reference.algorithms.algorithm_2 import Knowledge
from consam.reference.logic import And, Atom, Formula, Literal, Literals, Or
from consam.reference.model import Action

ACTION = "a"
Step = tuple[int, str, int]


@cache
def _signs(fluents: int) -> list[tuple[Literal, Literal]]:
    """List the negative and the positive literal of each fluent, so that its bit is the index."""
    return [(Literal(Atom(f"f{f}"), False), Literal(Atom(f"f{f}"), True)) for f in range(fluents)]


def literals_of(state: int, fluents: int) -> Literals:
    return frozenset(signs[state >> f & 1] for f, signs in enumerate(_signs(fluents)))


def all_literals(fluents: int) -> Literals:
    return frozenset(literal for signs in _signs(fluents) for literal in signs)


def as_triplets(steps: Iterable[Step], fluents: int) -> list[tuple[Literals, str, Literals]]:
    return [(literals_of(s, fluents), a, literals_of(t, fluents)) for s, a, t in steps]


def fresh_knowledge(fluents: int, n: int) -> Knowledge:
    """Return one action's sets before any triplet, when `pre` and `PosAnte` are largest."""
    return initialize([ACTION], all_literals(fluents), n)


def observe(known: Knowledge, before: int, after: int) -> None:
    """Apply the inductive rules to one triplet, which changes `known` in place."""
    apply_rules(known, as_triplets([(before, ACTION, after)], len(known.L[ACTION]) // 2))


def copied(known: Knowledge) -> Knowledge:
    return Knowledge(
        known.L,
        {a: set(literals) for a, literals in known.pre.items()},
        {a: set(literals) for a, literals in known.MustBeResult.items()},
        {key: set(antecedents) for key, antecedents in known.PosAnte.items()},
    )


def frozen(known: Knowledge) -> object:
    """Return a hashable value that is equal for sets with equal contents."""
    tables = known.pre.items(), known.MustBeResult.items(), known.PosAnte.items()
    return tuple(frozenset((key, frozenset(found)) for key, found in table) for table in tables)


class Steps:
    """Holds a list of steps as columns, so that a model is tested on all of them at once."""

    def __init__(self, steps: Sequence[Step], fluents: int) -> None:
        def column(values: Iterable[int]) -> int:
            return int("".join(map(str, values))[::-1], 2)

        self.everywhere = (1 << len(steps)) - 1
        names = {name for _, name, _ in steps}
        self.taken = {name: column(int(a == name) for _, a, _ in steps) for name in names}
        self.true_before: dict[Literal, int] = {}
        self.true_after: dict[Literal, int] = {}
        for f, (false, true) in enumerate(_signs(fluents)):
            self.true_before[true] = column(before >> f & 1 for before, _, _ in steps)
            self.true_before[false] = self.everywhere ^ self.true_before[true]
            self.true_after[true] = column(after >> f & 1 for _, _, after in steps)

    def predicted_by(self, model: Mapping[str, Action]) -> int:
        """Return the column of the steps that the model permits, with the right next state."""
        known = (name for name in self.taken if name in model)
        return reduce(or_, (self.taken[a] & self._is_right(model[a]) for a in known), 0)

    def _is_right(self, action: Action) -> int:
        """Return the column of the steps in which the action applies and gives the next state."""
        fires = dict.fromkeys(self.true_before, 0)
        for effect in action.effects:
            fires[effect.result] |= self._column(effect.antecedent)
        right = self._column(action.precondition)
        for true, expected in self.true_after.items():
            stays = self.true_before[true] & ~fires[~true]
            predicted = fires[true] | stays
            right &= ~(expected ^ predicted)
        return right

    def _column(self, formula: Formula) -> int:
        """Return the column of the steps before which the formula holds."""
        match formula:
            case Literal():
                return self.true_before[formula]
            case And(parts):
                return reduce(and_, map(self._column, parts), self.everywhere)
            case Or(parts):
                return reduce(or_, map(self._column, parts), 0)
        raise TypeError(formula)
