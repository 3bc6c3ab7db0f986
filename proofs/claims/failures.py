"""What a failed step teaches, for any number of possible preconditions. This is not in the paper.

The real precondition is a conjunction of some of the possible ones: literals, or with --clauses
and -k, clauses over a scope. One that was false in a successful step is not among them. A failure
gives a failure clause: one of the possible ones that were false then is real.
"""

import z3
from z3 import And, ForAll, Implies, Not

from consam.proofs.support.claim import Claim
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.translation.terms import BOOL, Term

_CONDITION = z3.DeclareSort("Condition")
_c = z3.Const("c", _CONDITION)
real, possible, at_failure, at_success, now = (
    z3.Function(name, _CONDITION, BOOL)
    for name in ("real", "possible", "at_failure", "at_success", "now")
)
"""The first two are sets of conditions. The others say which conditions hold in three states."""


def applies(holds: Term) -> Term:
    """Return the formula that every real precondition holds in a state."""
    return ForAll([_c], Implies(real(_c), holds(_c)))


def forbids(*, keeps_promise: bool = True, all_again: bool = True) -> Term:
    """Return the lemma that a call fails wherever a whole failure clause is false again.

    It allows for any later success. Each argument that is false gives a negative control.
    """
    in_clause = And(possible(_c), at_success(_c), Not(at_failure(_c)))
    again = (
        ForAll([_c], Implies(in_clause, Not(now(_c))))
        if all_again
        else z3.Exists([_c], And(in_clause, Not(now(_c))))
    )
    promise = Implies(keeps_promise, ForAll([_c], Implies(real(_c), possible(_c))))
    return Implies(
        And(promise, Not(applies(at_failure)), applies(at_success), again), Not(applies(now))
    )


def check(thorough: bool) -> list[Claim]:
    return [
        Claim(
            name="failures",
            statement=(
                "A call fails wherever all the possible preconditions that were false at some "
                "failure are false again."
            ),
            kind="proved",
            extent="for all sizes",
            code="none: this is a lemma, which `explorer` holds the code to",
            confirmed=proved(forbids()),
            controls={
                "where just one is false again": refuted(forbids(all_again=False)),
                "with a precondition outside the promise": refuted(forbids(keeps_promise=False)),
            },
        )
    ]
