"""Each of the four inductive rules is sound (Definition 2), as `apply_rules` has it.

Whatever one round of its loop takes out of a set, or puts in, is right for the real action.
"""

from functools import partial

from z3 import And, Implies, Not

from consam.proofs.claims.safety import raises_only_on_unexplained_data
from consam.proofs.support.claim import Claim, Control
from consam.proofs.support.mutants import RULE_2_INVERTED
from consam.proofs.support.real_action import RealAction, antecedent, is_result, requires
from consam.proofs.support.solvers import refuted
from consam.proofs.support.source_proofs import installed, is_lost, source_claim
from consam.proofs.translation import terms
from consam.proofs.translation.algorithms import ANY_SETS, NEXT, Translation
from consam.proofs.translation.terms import LITERAL, Term, every, true_in

_REAL = RealAction()


def soundness(code: Translation, real: RealAction = _REAL) -> dict[str, Term]:
    """Return a lemma for each rule, which says that it keeps the real action possible."""
    old = ANY_SETS
    new = code.stepped
    a = terms.action_of(NEXT)

    def keeps_preconditions(l: Term) -> Term:
        return Implies(And(requires(a, l), old.pre(a, l)), new.pre(a, l))

    def adds_only_results(l: Term) -> Term:
        return Implies(And(new.MustBeResult(a, l), Not(old.MustBeResult(a, l))), is_result(a, l))

    def keeps_the_antecedent(holds_afterwards: bool, l: Term) -> Term:
        """Rule 2 is about the literals that are false afterwards, and Rule 4 about the others."""
        is_covered = true_in(terms.after(NEXT), l) == holds_afterwards
        was_there = And(is_result(a, l), old.PosAnte(l, a, antecedent(a, l)))
        return Implies(And(is_covered, was_there), new.PosAnte(l, a, antecedent(a, l)))

    conclusions = {
        "rule 1": every(LITERAL, keeps_preconditions),
        "rule 2": every(LITERAL, partial(keeps_the_antecedent, False)),
        "rule 3": every(LITERAL, adds_only_results),
        "rule 4": every(LITERAL, partial(keeps_the_antecedent, True)),
    }
    is_observed = And(terms.in_data(NEXT), real.gives(NEXT))
    return {
        **{rule: Implies(is_observed, conclusion) for rule, conclusion in conclusions.items()},
        **raises_only_on_unexplained_data(code),
    }


def _controls() -> dict[str, Control]:
    def fails(rule: str, real: RealAction) -> bool:
        return refuted(soundness(installed(), real)[rule])

    edits = {
        "line 8 on the next state": {"in L[a] - s:": "in L[a] - s_next:"},
        "line 10 for all that holds afterwards": {
            "s_next - s: MustBeResult": "s_next: MustBeResult"
        },
        "line 13 inverted": RULE_2_INVERTED,
        "line 15 inverted": {"if not holds(c, s)}": "if holds(c, s)}"},
        "a helper that breaks its contract": {"not any(map(s.isdisjoint": "any(map(s.isdisjoint"},
    }
    return {
        **{name: partial(is_lost, soundness, edit) for name, edit in edits.items()},
        "Rule 1 with noise": partial(fails, "rule 1", RealAction(no_noise=False)),
        "Rule 2 with conflicting effects": partial(fails, "rule 2", RealAction(no_conflicts=False)),
        "Rule 3 with noise": partial(fails, "rule 3", RealAction(no_noise=False)),
        "Rule 4 without Assumption 2": partial(fails, "rule 4", RealAction(one_antecedent=False)),
    }


def check(thorough: bool) -> list[Claim]:
    statement = "Each of the four rules is sound, given no conflicting effects."
    return [source_claim("rules", statement, soundness, _controls())]
