"""The paper's bound on the number of trajectories follows from an Occam argument.

A hypothesis is the contents of `pre`, `MustBeResult` and `PosAnte`. It *settles* a triplet if the
triplet has nothing left to teach it. By three lemmas, the learner ends with a hypothesis that
settles all its data, and its model permits each step that the hypothesis settles. The count of
hypotheses is checked here too. docs/claims.md has the union bound that joins the two.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from math import log

import z3
from z3 import And, Implies, Not

from consam.proofs.claims.safety import is_observed
from consam.proofs.support import bounds
from consam.proofs.support.claim import Claim, Control
from consam.proofs.support.grounded import ACTION, copied, fresh_knowledge, frozen, observe
from consam.proofs.support.mutants import LINE_13_AS_STRICT_AS_LINE_15
from consam.proofs.support.source_proofs import is_lost, source_claim
from consam.proofs.translation import terms
from consam.proofs.translation.algorithms import ANY_SETS, NEXT, Sets, Translation
from consam.proofs.translation.terms import CANDIDATE, LITERAL, NOW, Term, every, true_in

_OTHER = z3.Const("other", terms.TRIPLET)
Bound = Callable[[int, int, int, float, float], int]


def settles(sets: Sets, triplet: Term) -> Term:
    """Return the formula that the triplet has nothing left to teach these sets."""
    a = terms.action_of(triplet)
    old = terms.before(triplet)
    new = terms.after(triplet)

    def predicts(l: Term) -> Term:
        def all_antecedents(value: bool) -> Term:
            def has_it(c: Term) -> Term:
                return Implies(sets.PosAnte(l, a, c), terms.satisfied_in(old, c) == value)

            return every(CANDIDATE, has_it)

        results = And(sets.MustBeResult(a, l), all_antecedents(True))
        outcome = z3.If(true_in(new, l), results, all_antecedents(False))
        return Implies(Not(true_in(old, l)), And(Not(sets.pre(a, l)), outcome))

    return every(LITERAL, predicts)


def lemmas(code: Translation) -> dict[str, Term]:
    is_settled = settles(ANY_SETS, _OTHER)
    a = terms.action_of(_OTHER)
    return {
        "a step just seen is settled": Implies(terms.in_data(NEXT), settles(code.stepped, NEXT)),
        "what is settled stays so": Implies(is_settled, settles(code.stepped, _OTHER)),
        "what is settled is permitted": Implies(
            And(is_settled, is_observed(a), terms.before(_OTHER) == NOW), code.permits(a)
        ),
    }


def _controls() -> dict[str, Control]:
    edits = {
        "without Rule 1": {"pre[a] -= {l}": "pass"},
        "without Rule 3": {"MustBeResult[a] |= {l}": "pass"},
        "with a rule that puts literals back": {"pre[a] -= {l}": "pre[a] |= {l}"},
        "with line 13 as strict as line 15": LINE_13_AS_STRICT_AS_LINE_15,
    }
    return {name: partial(is_lost, lemmas, edit) for name, edit in edits.items()}


def log_capacity(fluents: int, n: int) -> float:
    """Return the logarithm of how many hypotheses one action's data structures can hold.

    After a step, `pre` is part of a state. The two other sets are subsets of what they range over.
    With n = 0, `MustBeResult` follows from the rest. Before any step `PosAnte` is whole, which it
    never is afterwards, so that hypothesis adds nothing to the count.
    """
    known = fresh_knowledge(fluents, n)
    entries = sum(map(len, known.PosAnte.values())) + (len(known.L[ACTION]) if n else 0)
    return len(known.pre[ACTION]) / 2 * log(3) + entries * log(2)


def reachable_hypotheses(fluents: int, n: int) -> int:
    """Count the hypotheses that the rules can reach on accepted data, the first included."""
    queue = [fresh_knowledge(fluents, n)]
    seen = {frozen(queue[0])}
    for known in queue:
        for before, after in product(range(2**fluents), repeat=2):
            copy = copied(known)
            observe(copy, before, after)
            is_accepted = all(copy.PosAnte[l, ACTION] for l in copy.MustBeResult[ACTION])
            if is_accepted and frozen(copy) not in seen:
                seen.add(frozen(copy))
                queue.append(copy)
    return len(seen)


def _count(thorough: bool) -> Claim:
    """Check that the bound on trajectories allows for every hypothesis."""
    most = 16 if thorough else 8
    capacities = {size: log_capacity(*size) for size in product(range(1, most + 1), range(4))}
    reached = {size: reachable_hypotheses(*size) for size in product((1, 2), range(3))}

    def covers(bound: Bound) -> bool:
        """Tell whether a bound is at least the union bound's (ln |H| + ln 1/delta) / epsilon."""
        return all(
            bound(fluents, actions, n, epsilon, delta)
            >= (actions * capacity - log(delta)) / epsilon - 1e-6
            for (fluents, n), capacity in capacities.items()
            for actions, epsilon, delta in product((1, 3, 50), (0.2, 0.01), (0.2, 1e-9))
        )

    shipped = bounds.upper_bound
    too_low: dict[str, Bound] = {
        "1% fewer trajectories": lambda *sizes: int(0.99 * shipped(*sizes)),
        "the bound for n - 1": lambda f, a, n, e, d: shipped(f, a, max(n - 1, 0), e, d),
        "no term for delta": lambda f, a, n, e, _: shipped(f, a, n, e, 1 - 1e-12),
    }
    return Claim(
        name="hypothesis-count",
        statement="The bound's m covers all the hypotheses that the data structures can hold.",
        kind="exhaustive",
        extent=f"up to {most} fluents and n = 3; each hypothesis that can be reached, on 2 fluents",
        code="`initialize` and `apply_rules` of Algorithm 1, and `sample-bound`",
        confirmed=(
            covers(bounds.upper_bound) and all(log(c) <= capacities[s] for s, c in reached.items())
        ),
        controls={name: not covers(bound) for name, bound in too_low.items()},
        details={
            "reachable": [{"fluents": f, "n": n, "count": c} for (f, n), c in reached.items()]
        },
    )


def check(thorough: bool) -> list[Claim]:
    statement = (
        "The lemmas of the sample bound: a step just seen is settled, what is settled stays so, "
        "and what is settled is permitted."
    )
    return [source_claim("sample-bound", statement, lemmas, _controls()), _count(thorough)]
