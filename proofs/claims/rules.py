"""Each of the four inductive rules is sound (Definition 2)."""

from z3 import And, Implies, Not

from consam.proofs.support.claim import Claim
from consam.proofs.support.symbolic import (
    Real,
    Term,
    all_candidates,
    all_literals,
    any_state,
    part_of,
    proved,
    refuted,
    satisfied,
)


def soundness(rule: int, real: Real) -> Term:
    """What the rule concludes from a triplet is true of the real action."""
    before, after = any_state("before"), any_state("after")
    fires = real.fires(before)

    def new(*m: Term) -> Term:
        return And(after(*m), Not(before(*m)))

    def no_false_part(*m: Term) -> Term:
        whole = real.antecedent(*m)
        return all_candidates(lambda c: Implies(part_of(c, whole), satisfied(c, before)))

    conclusions = {
        1: lambda *m: Implies(Not(before(*m)), Not(real.pre(*m))),
        2: lambda *m: Implies(Not(after(*m)), Not(fires(*m))),
        3: lambda *m: Implies(new(*m), fires(*m)),
        4: lambda *m: Implies(new(*m), no_false_part(*m)),
    }
    return Implies(real.leads(before, after), all_literals(conclusions[rule]))


def check(thorough: bool) -> list[Claim]:
    rules = {f"rule {rule}": proved(soundness(rule, Real())) for rule in (1, 2, 3, 4)}
    controls = {
        "Rule 1 with noise": refuted(soundness(1, Real(no_noise=False))),
        "Rule 2 with conflicting effects": refuted(soundness(2, Real(no_conflicts=False))),
        "Rule 3 with noise": refuted(soundness(3, Real(no_noise=False))),
        "Rule 4 without Assumption 2": refuted(soundness(4, Real(one_antecedent=False))),
    }
    statement = "Each of the four rules is sound, given no conflicting effects."
    return [
        Claim("rules", statement, "proved", "for all sizes", all(rules.values()), controls, rules)
    ]
