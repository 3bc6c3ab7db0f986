"""Algorithm 2: BuildActionModel, for grounded actions."""

from typing import NamedTuple

from consam.reference.algorithms.antecedents import (
    CNF,
    all_of,
    conjunction,
    formula,
    minimize,
    negation,
)
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.logic import Formula, Literal, Literals, conjoin, disjoin
from consam.reference.model import Action, Effect


class Knowledge(NamedTuple):
    """The literals of each action, and the three data structures that the rules update."""

    L: dict[str, Literals]
    pre: dict[str, set[Literal]]
    MustBeResult: dict[str, set[Literal]]
    PosAnte: dict[tuple[Literal, str], set[CNF]]


def build_action_model(known: Knowledge) -> dict[str, Action]:
    L, pre, MustBeResult, PosAnte = known
    require_antecedents(known)  # erratum empty-pos-ante
    model = {}
    for a in pre:  # line 3
        eff: list[Effect] = []  # line 4
        pre_star: list[Formula] = [*sorted(pre[a])]
        required = conjunction(pre[a])
        for l in sorted(l for l in L[a] - pre[a] if PosAnte[l, a]):  # line 5
            PA = {c for c in PosAnte[l, a] if c.isdisjoint(required)}  # line 6
            NotAnte = all_of(negation(c) for c in PA)  # line 7
            Ante = all_of(PA)  # line 8
            Ante, NotAnte = minimize(Ante), minimize(NotAnte)  # line 9
            if l in MustBeResult[a]:  # line 10
                eff.append(Effect(l, formula(Ante)))  # line 11
                if len(PA) != 1:  # line 12
                    pre_star.append(disjoin([l, formula(NotAnte), formula(Ante)]))  # line 13
            else:  # line 14
                pre_star.append(disjoin([l, formula(NotAnte)]))  # line 15
        model[a] = Action(a, (), conjoin(pre_star), tuple(eff))
    return model  # line 16


def require_antecedents(known: Knowledge) -> None:
    """A result that was seen and has no antecedent left shows that an assumption is false."""
    for a, results in sorted(known.MustBeResult.items()):
        for l in sorted(l for l in results if not known.PosAnte[l, a]):
            raise UnexplainedChangeError(f"{a}: no antecedent tells when {l} results")
