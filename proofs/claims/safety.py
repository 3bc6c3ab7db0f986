"""The learned model is safe (the safety theorem), by induction on the triplets."""

import z3
from z3 import And, Implies, Not, Or

from consam.proofs.support.claim import Claim
from consam.proofs.support.symbolic import (
    ANY_SPACE,
    BOOL,
    CANDIDATE,
    FLUENT,
    START,
    Built,
    Real,
    Space,
    Term,
    all_candidates,
    all_literals,
    any_state,
    contains,
    part_of,
    proved,
    refuted,
    successor,
)


def invariant(space: Space, real: Real, shortened: bool = True) -> Term:
    """The real precondition is within `pre`, must-be results are real, and the real antecedent
    is in `pos_ante`. So is that antecedent `shortened` by literals of `pre`, for line 6.
    """

    def stands_for(c: Term, whole: Term) -> Term:
        rest = all_literals(
            lambda *m: Implies(contains(whole, *m), Or(contains(c, *m), space.pre(*m)))
        )
        return And(part_of(c, whole), rest) if shortened else c == whole

    def kept(*m: Term) -> Term:
        whole = real.antecedent(*m)
        return all_candidates(lambda c: Implies(stands_for(c, whole), space.pos_ante(c, *m)))

    return all_literals(
        lambda *m: And(
            Implies(real.pre(*m), space.pre(*m)),
            Implies(space.must_be_result(*m), real.is_result(*m)),
            Implies(real.is_result(*m), kept(*m)),
        )
    )


def survives_a_triplet(real: Real) -> Term:
    before, after = any_state("before"), any_state("after")
    given = And(invariant(ANY_SPACE, real), real.leads(before, after))
    return Implies(given, invariant(ANY_SPACE.observe(before, after), real))


def implies_equation_1(
    real: Real, *, line_13: bool = True, line_15: bool = True, shortened: bool = True
) -> Term:
    state = any_state("state")
    built = Built(ANY_SPACE, state, line_13, line_15)
    ours, theirs = successor(state, built.fires), successor(state, real.fires(state))
    # A candidate less some of its literals is a candidate, whatever n is.
    short = z3.Function("short", FLUENT, BOOL, CANDIDATE)
    closed = all_literals(
        lambda *m: all_literals(
            lambda *x: (
                contains(short(*m), *x)
                == And(contains(real.antecedent(*m), *x), Not(ANY_SPACE.pre(*x)))
            )
        )
    )
    given = And(closed, invariant(ANY_SPACE, real, shortened), real.behaves(state), built.permits())
    return Implies(given, And(real.permits(state), all_literals(lambda *m: ours(*m) == theirs(*m))))


def check(thorough: bool) -> list[Claim]:
    real = Real()
    steps = {
        "the invariant holds at the start": proved(invariant(START, real)),
        "it survives a triplet": proved(survives_a_triplet(real)),
        "it implies Equation 1": proved(implies_equation_1(real)),
    }
    controls = {
        "without Assumption 2": refuted(survives_a_triplet(Real(one_antecedent=False))),
        "with conflicting effects": refuted(survives_a_triplet(Real(no_conflicts=False))),
        "without the guard of line 13": refuted(implies_equation_1(real, line_13=False)),
        "without the guard of line 15": refuted(implies_equation_1(real, line_15=False)),
    }
    statement = "The grounded model is safe, for any fluents, any n and any number of steps."
    return [
        Claim("safety", statement, "proved", "for all sizes", all(steps.values()), controls, steps)
    ]
