"""Algorithm 1: Conditional-SAM, for grounded actions."""

from collections.abc import Iterable, Sequence

from consam.reference.algorithms.algorithm_2 import Knowledge, build_action_model
from consam.reference.algorithms.antecedents import antecedents, holds
from consam.reference.logic import Literals
from consam.reference.model import Action

Triplet = tuple[Literals, str, Literals]


def conditional_sam(
    T: Sequence[Triplet], L: Literals, n: int, disjunctive: bool = False
) -> dict[str, Action]:
    """A safe action model. `L` is every literal, observed or not: erratum observed-literals."""
    known = initialize({a for _, a, _ in T}, L, n, disjunctive)  # lines 3-6
    apply_rules(known, T)  # lines 7-15
    return build_action_model(known)  # line 16


def initialize(A: Iterable[str], L: Literals, n: int, disjunctive: bool = False) -> Knowledge:
    L_T, pre, MustBeResult, PosAnte = known = Knowledge({}, {}, {}, {})
    for a in A:  # line 3
        L_T[a] = L
        pre[a] = set(L)  # line 4
        MustBeResult[a] = set()  # line 5
        every = antecedents(L, n, disjunctive)
        PosAnte |= {(l, a): set(every) for l in L}  # line 6
    return known


def apply_rules(known: Knowledge, T: Iterable[Triplet]) -> None:
    """The four rules of Definition 2."""
    L, pre, MustBeResult, PosAnte = known
    for s, a, s_next in T:  # line 7
        for l in L[a] - s:  # line 8
            pre[a] -= {l}  # line 9: Rule 1, not a precondition
        for l in s_next - s:  # line 10
            MustBeResult[a] |= {l}  # line 11: Rule 3, must be an effect
        for l in L[a] - s_next:  # line 12
            PosAnte[l, a] -= {c for c in PosAnte[l, a] if holds(c, s)}  # line 13: Rule 2
        for l in s_next - s:  # line 14
            PosAnte[l, a] -= {c for c in PosAnte[l, a] if not holds(c, s)}  # line 15: Rule 4
