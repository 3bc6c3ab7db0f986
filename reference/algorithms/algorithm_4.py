"""Algorithm 4: BuildActionModel, for lifted actions."""

from collections.abc import Mapping
from itertools import combinations

from consam.reference.algorithms.algorithm_2 import Knowledge, require_antecedents
from consam.reference.algorithms.antecedents import all_of, conjunction, formula, minimize, negation
from consam.reference.algorithms.binding import Schema
from consam.reference.logic import Formula, conjoin, disjoin, equal, forall
from consam.reference.model import Action, Effect, Parameters


def build_action_model(known: Knowledge, A: Mapping[str, Schema]) -> dict[str, Action]:
    L_pb, pre, MustBeResult, PosAnte = known
    require_antecedents(known)  # erratum empty-pos-ante
    model = {}
    for a, schema in A.items():  # line 3
        pre_star = distinct(schema.parameters)  # line 4; erratum repeated-arguments
        eff: list[Effect] = []  # erratum effects-reset: line 6 empties this for each u
        required = conjunction(pre[a])
        for u in [(), *_uqvs(schema)]:  # line 5; erratum no-variable
            L_u = {l for l in L_pb[a] if schema.uqvs_in(l) == u}
            pre_u_star: list[Formula] = [*sorted(pre[a] & L_u)]  # line 6
            for l in sorted(l for l in L_u - pre[a] if PosAnte[l, a]):  # line 7
                PA = {c for c in PosAnte[l, a] if c.isdisjoint(required)}  # line 8
                NotAnte = all_of(negation(c) for c in PA)  # line 9
                Ante = all_of(PA)  # line 10
                Ante, NotAnte = minimize(Ante), minimize(NotAnte)  # line 11
                if l in MustBeResult[a]:  # line 12
                    eff.append(Effect(l, formula(Ante), u))  # line 13
                    if len(PA) != 1:  # line 14
                        pre_u_star.append(disjoin([l, formula(NotAnte), formula(Ante)]))  # line 15
                else:  # line 16
                    pre_u_star.append(disjoin([l, formula(NotAnte)]))  # line 17
            pre_star.append(forall(u, conjoin(pre_u_star)))  # line 18
        model[a] = Action(a, schema.parameters, conjoin(pre_star), tuple(eff))
    return model  # line 19


def _uqvs(a: Schema) -> list[Parameters]:
    """Each UQV; and for k above 1, each set of up to k."""
    return [u for size in range(1, a.k + 1) for u in combinations(a.uqvs, size)]


def distinct(parameters: Parameters) -> list[Formula]:
    """A call that repeats an argument breaks the inductive binding assumption."""
    return [~equal(x.name, y.name) for x, y in combinations(parameters, 2) if x.type == y.type]
