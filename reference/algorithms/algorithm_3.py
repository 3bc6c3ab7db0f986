"""Algorithm 3: Conditional-SAM, for lifted actions with universally quantified variables (UQVs).

With no UQVs, the rules here are those of Definition 3; with some, those of Definition 4.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from consam.reference.algorithms.algorithm_2 import Knowledge
from consam.reference.algorithms.algorithm_4 import build_action_model
from consam.reference.algorithms.antecedents import antecedents, holds
from consam.reference.algorithms.binding import GroundedAction, Schema, bindings, is_in, select
from consam.reference.logic import Binding, Literal
from consam.reference.model import Action, Signature, State

Triplet = tuple[State, str, GroundedAction, State]


def conditional_sam(
    T: Sequence[Triplet],
    signature: Signature,
    A: Mapping[str, Schema],
    n: int,
    disjunctive: bool = False,
) -> dict[str, Action]:
    """A safe action model. `A` has the actions that occur in `T`."""
    known = initialize(signature, A, n, disjunctive)  # lines 3-6
    for s, a, a_G, s_next in T:  # line 7
        apply_rules(known, s, a, a_G, s_next)  # lines 8-20
    return build_action_model(known, A)  # line 21


def initialize(
    signature: Signature, A: Mapping[str, Schema], n: int, disjunctive: bool
) -> Knowledge:
    L_pb, pre, MustBeResult, PosAnte = known = Knowledge({}, {}, {}, {})
    for a, schema in A.items():  # line 3
        L_pb[a] = bindings(signature, schema)  # observed or not: erratum observed-literals
        pre[a] = set(L_pb[a])  # line 4
        MustBeResult[a] = set()  # line 5
        for l in L_pb[a]:
            # The result of a universal effect includes the UQVs of its antecedent.
            usable = {m for m in L_pb[a] if {*schema.uqvs_in(m)} <= {*schema.uqvs_in(l)}}
            PosAnte[l, a] = antecedents(usable, n, disjunctive)  # line 6
    return known


def apply_rules(known: Knowledge, s: State, a: str, a_G: GroundedAction, s_next: State) -> None:
    L_pb, pre, MustBeResult, PosAnte = known
    g = {l: a_G.g(l) for l in sorted(L_pb[a])}
    matching: dict[Literal, list[Literal]] = defaultdict(list)  # each l with l_G in g(a_G, l)
    for l in g:
        for l_G in g[l]:
            matching[l_G].append(l)
    new = sorted(Literal(f, f in s_next) for f in s ^ s_next)  # the l_G in s' and not in s

    for l in [l for l in g if any(not is_in(l_G, s) for l_G in g[l])]:  # line 8
        pre[a] -= {l}  # line 9: Rule 1, not a precondition
    for l_G in new:  # line 10
        l = select(l_G, matching[l_G])  # line 11
        MustBeResult[a] |= {l}  # line 12: Rule 3, must be an effect
    for l_G in [l_G for l_G in matching if not is_in(l_G, s_next)]:  # line 13
        l = select(l_G, matching[l_G])  # line 14
        true = _true_in(s, L_pb[a], g[l][l_G])
        for c in [c for c in PosAnte[l, a] if holds(c, true)]:  # line 15
            PosAnte[l, a] -= {c}  # line 16: Rule 2, not a result
    for l_G in new:  # line 17
        l = select(l_G, matching[l_G])  # line 18
        true = _true_in(s, L_pb[a], g[l][l_G])
        for c in [c for c in PosAnte[l, a] if not holds(c, true)]:  # line 19
            PosAnte[l, a] -= {c}  # line 20: Rule 4, not an antecedent


def _true_in(s: State, literals: Iterable[Literal], b: Binding) -> set[Literal]:
    """Those whose grounding by b is in s. So c_G is consistent with s just if c holds in these."""
    return {l for l in literals if is_in(l.bind(b), s)}
