"""The learned model is safe (the safety theorem), by induction on the triplets."""

from functools import partial

import z3
from z3 import And, Implies, Not

from consam.proofs.support.claim import Claim, Control
from consam.proofs.support.mutants import EFFECTS_ALWAYS_FIRE, WITHOUT_LINE_13, WITHOUT_LINE_15
from consam.proofs.support.real_action import (
    RealAction,
    agree,
    antecedent,
    holds_afterwards,
    is_result,
    requires,
)
from consam.proofs.support.solvers import refuted
from consam.proofs.support.source_proofs import installed, is_lost, source_claim
from consam.proofs.translation import terms
from consam.proofs.translation.algorithms import ANY_SETS, NEXT, Sets, Translation
from consam.proofs.translation.contracts import lacks_all
from consam.proofs.translation.terms import ACTION, CANDIDATE, LITERAL, NOW, Term, every

A = z3.Const("a", ACTION)
"""Any action."""
_REAL = RealAction()
_short = z3.Function("short", LITERAL, CANDIDATE)
"""The real antecedent of a result, less its conjuncts that are in `pre`."""


def is_observed(action: Term) -> Term:
    """Return the formula that some triplet of the data has this action."""
    return terms.some(terms.TRIPLET, lambda t: And(terms.in_data(t), terms.action_of(t) == action))


def invariant(sets: Sets, a: Term, shortened: bool = True) -> Term:
    """Return the invariant of the induction, for the action `a`.

    The real precondition is within `pre`, each must-be result is real, and the real antecedent is
    in `PosAnte`. So is each antecedent that agrees with it where `pre` holds: line 6 of Algorithm 2
    may drop the real one, and leave only such a `shortened` one.
    """

    def keeps_antecedents(l: Term) -> Term:
        def stands_for_it(c: Term) -> Term:
            return agree(c, antecedent(a, l), lambda m: sets.pre(a, m))

        stand_ins = every(CANDIDATE, lambda c: Implies(stands_for_it(c), sets.PosAnte(l, a, c)))
        return And(sets.PosAnte(l, a, antecedent(a, l)), Implies(shortened, stand_ins))

    return every(
        LITERAL,
        lambda l: And(
            Implies(requires(a, l), sets.pre(a, l)),
            Implies(sets.MustBeResult(a, l), is_result(a, l)),
            Implies(is_result(a, l), keeps_antecedents(l)),
        ),
    )


def is_explained(a: Term) -> Term:
    """Return the formula that each result that was seen has an antecedent left."""

    def has_an_antecedent(l: Term) -> Term:
        return terms.some(CANDIDATE, lambda c: ANY_SETS.PosAnte(l, a, c))

    return every(LITERAL, lambda l: Implies(ANY_SETS.MustBeResult(a, l), has_an_antecedent(l)))


def raises_only_on_unexplained_data(code: Translation) -> dict[str, Term]:
    explained = every(ACTION, lambda a: Implies(is_observed(a), is_explained(a)))
    return {"the code raises only on unexplained data": Implies(explained, Not(code.raises))}


def induction(code: Translation, real: RealAction = _REAL) -> dict[str, Term]:
    """Return the lemmas by which the invariant holds after any number of triplets."""
    one_more = And(invariant(ANY_SETS, A), terms.in_data(NEXT), real.gives(NEXT))
    return {
        "the invariant holds at the start": Implies(is_observed(A), invariant(code.start, A)),
        "it survives a triplet": Implies(one_more, invariant(code.stepped, A)),
        "it explains the data": Implies(invariant(ANY_SETS, A), is_explained(A)),
        **raises_only_on_unexplained_data(code),
        "the model has just the observed actions": code.has_action(A) == is_observed(A),
    }


def equation_1(code: Translation, shortened: bool = True) -> dict[str, Term]:
    """Return the lemmas by which the invariant implies Equation 1. One query would be too hard."""

    def required(l: Term) -> Term:
        return ANY_SETS.pre(A, l)

    def is_short(l: Term) -> Term:
        """Say that `_short(l)` is the real antecedent, less its conjuncts in `pre`.

        There is such a candidate for each n, by the contract of `antecedents`.
        """
        return And(lacks_all(_short(l), required), agree(_short(l), antecedent(A, l), required))

    def stands_in(l: Term) -> Term:
        alike = terms.satisfied_in(NOW, _short(l)) == terms.satisfied_in(NOW, antecedent(A, l))
        possible = And(ANY_SETS.PosAnte(l, A, _short(l)), lacks_all(_short(l), required))
        return Implies(is_result(A, l), And(possible, alike))

    def misses_nothing(l: Term) -> Term:
        return Implies(And(_REAL.fires(A, NOW, l), Not(terms.true_in(NOW, l))), code.fires(A, l))

    def invents_nothing(l: Term) -> Term:
        return Implies(code.fires(A, l), _REAL.fires(A, NOW, l))

    def same_outcome(l: Term) -> Term:
        return holds_afterwards(l, NOW, lambda m: code.fires(A, m)) == _REAL.outcome(A, NOW, l)

    given = And(is_observed(A), invariant(ANY_SETS, A, shortened), code.permits(A))
    pre_holds = every(LITERAL, lambda l: Implies(required(l), terms.true_in(NOW, l)))
    stand_ins = every(LITERAL, stands_in)
    exact = And(every(LITERAL, misses_nothing), every(LITERAL, invents_nothing))
    return {
        "the model requires pre": Implies(given, And(pre_holds, _REAL.permits(A, NOW))),
        "line 6 leaves a stand-in for the real antecedent": Implies(
            And(given, pre_holds, every(LITERAL, is_short)), stand_ins
        ),
        "the model misses no change": Implies(
            And(given, pre_holds, stand_ins), every(LITERAL, misses_nothing)
        ),
        "it invents no effect": Implies(And(given, stand_ins), every(LITERAL, invents_nothing)),
        "so the next states are equal": Implies(
            And(terms.is_a_state(NOW), _REAL.permits(A, NOW), _REAL.behaves(A, NOW), exact),
            every(LITERAL, same_outcome),
        ),
    }


def theorem(code: Translation) -> dict[str, Term]:
    return induction(code) | equation_1(code)


def _controls() -> dict[str, Control]:
    def fails(real: RealAction) -> bool:
        return refuted(induction(installed(), real)["it survives a triplet"])

    edits = {
        "without the guard of line 13": WITHOUT_LINE_13,
        "without the guard of line 15": WITHOUT_LINE_15,
        "with effects that always fire": EFFECTS_ALWAYS_FIRE,
        "with no precondition at the start": {"pre[a] = set(L)": "pre[a] = set()"},
        "with an exception on entry": {"model = {}": "raise KeyError; model = {}"},
    }
    return {
        **{name: partial(is_lost, theorem, edit) for name, edit in edits.items()},
        "without Assumption 2": partial(fails, RealAction(one_antecedent=False)),
        "with conflicting effects": partial(fails, RealAction(no_conflicts=False)),
    }


def check(thorough: bool) -> list[Claim]:
    statement = "The grounded model is safe, for any fluents, any n and any number of steps."
    return [source_claim("safety", statement, theorem, _controls())]
