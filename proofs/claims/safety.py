"""The learned model is safe (the safety theorem), by induction on the triplets."""

import z3
from z3 import And, Implies, Not, Or

from consam.proofs.support.claim import Claim
from consam.proofs.support.symbolic import (
    ANY_SPACE,
    BOOL,
    CANDIDATE,
    FLUENT,
    SIGNS,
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
    satisfied,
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


STATE = any_state("state")
_short = z3.Function("short", FLUENT, BOOL, CANDIDATE)
"""The real antecedent of a result, less the literals of `pre`."""


def implies_equation_1(
    real: Real, *, line_13: bool = True, line_15: bool = True, shortened: bool = True
) -> Term:
    state = STATE
    built = Built(ANY_SPACE, state, line_13, line_15)
    ours, theirs = successor(state, built.fires), successor(state, real.fires(state))
    # A candidate less some of its literals is a candidate, whatever n is.
    closed = all_literals(
        lambda *m: all_literals(
            lambda *x: (
                contains(_short(*m), *x)
                == And(contains(real.antecedent(*m), *x), Not(ANY_SPACE.pre(*x)))
            )
        )
    )
    given = And(closed, invariant(ANY_SPACE, real, shortened), real.behaves(state), built.permits())
    return Implies(given, And(real.permits(state), all_literals(lambda *m: ours(*m) == theirs(*m))))


def equation_1_is_proved(real: Real) -> bool:
    """Z3 needs no help. For cvc5, each lemma is proved by itself, and then their sum."""
    (given, conclusion), built = implies_equation_1(real).children(), Built(ANY_SPACE, STATE)
    fires = real.fires(STATE)

    def stands_in(*m: Term) -> Term:
        alike = satisfied(_short(*m), STATE) == satisfied(real.antecedent(*m), STATE)
        return Implies(real.is_result(*m), And(built.possible(_short(*m), *m), alike))

    def misses_nothing(*m: Term) -> Term:
        return Implies(And(fires(*m), Not(STATE(*m))), built.fires(*m))

    def invents_nothing(*m: Term) -> Term:
        return Implies(built.fires(*m), fires(*m))

    f = z3.Const("any_fluent", FLUENT)
    steps = [
        Implies(given, all_literals(stands_in)),
        *(Implies(And(given, stands_in(f, sign)), misses_nothing(f, sign)) for sign in SIGNS),
        Implies(And(given, all_literals(stands_in)), all_literals(invents_nothing)),
        Implies(And(given, *map(all_literals, (misses_nothing, invents_nothing))), conclusion),
    ]
    return all(map(proved, steps))


def check(thorough: bool) -> list[Claim]:
    real = Real()
    steps = {
        "the invariant holds at the start": proved(invariant(START, real)),
        "it survives a triplet": proved(survives_a_triplet(real)),
        "it implies Equation 1": equation_1_is_proved(real),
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
