"""On partial states, the general learner's rules and its filling in are sound, for all sizes.

The methods of `VersionSpace` that ship are run on symbolic sets, for one arbitrary literal and one
arbitrary candidate. `filled_in` works on each bit alone, so it is run on truth values. Together
they keep two invariants: the version space holds the real action, and each literal that is taken
for known is true. Algorithm 2 is safe for any version space that holds the real action.
"""

from collections.abc import Callable, Iterator
from itertools import chain, combinations, product
from typing import Any

import z3
from z3 import And, Implies, Not, Or

from consam.learning import filling, rules
from consam.learning.candidates import Candidates
from consam.proofs.support.claim import Claim
from consam.proofs.support.edited import Edits, edited
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.support.symbolic_sets import ONE, Paths, SymbolicSet, SymbolicSpace
from consam.proofs.translation.terms import BOOL, CANDIDATE, LITERAL, Term, every
from consam.reference.logic import Atom, Literal


def _sets(sort: Any, names: str) -> list[Any]:
    return [z3.Function(name, sort, BOOL) for name in names.split()]


was, known_before, possible_before = _sets(LITERAL, "was known_before possible_before")
now, known_after, possible_after = _sets(LITERAL, "now known_after possible_after")
holds, surely_holds, may_hold = _sets(CANDIDATE, "holds surely_holds may_hold")
required, is_result = _sets(LITERAL, "required is_result")
(forbids,) = _sets(CANDIDATE, "forbids")
"""The real action has these literals in its precondition, these results, and these negated
clauses."""
antecedent = z3.Const("antecedent", CANDIDATE)
"""The real one of the literal, if that is a result."""
fires = And(is_result(ONE), holds(antecedent))

_A_STEP = And(
    Implies(required(ONE), was(ONE)),
    every(CANDIDATE, lambda c: Implies(forbids(c), Not(holds(c)))),
    Implies(fires, now(ONE)),
    Implies(And(now(ONE), Not(was(ONE))), fires),
)
_WHAT_IS_KNOWN_IS_TRUE = And(
    *(Implies(a(ONE), b(ONE)) for a, b in [(known_before, was), (was, possible_before)]),
    *(Implies(a(ONE), b(ONE)) for a, b in [(known_after, now), (now, possible_after)]),
    every(
        CANDIDATE, lambda c: And(Implies(surely_holds(c), holds(c)), Implies(holds(c), may_hold(c)))
    ),
)

CONTROLS: dict[str, Edits] = {
    "Rule 1 on what is unknown": {"self.pre &= possible ": "self.pre &= before "},
    "Rule 2 on a result that is unknown": {
        "self.results - self.possible(after)": "self.results - after"
    },
    "Rule 3 on a literal that was unknown": {"(after - possible) &": "(after - before) &"},
    "Rule 4 on an antecedent that is unknown": {
        "&= self.candidates.satisfied_in(possible)": "&= holding"
    },
    "an effect is impossible unless it surely fires": {
        "may_hold = self.candidates.satisfied_in(self.possible(state))": (
            "may_hold = self.candidates.satisfied_in(state)"
        )
    },
    "a result that was never seen is filled in": {
        "for result in self.must_be_result if not": "for result in self.results if not"
    },
    "a literal is carried past what may undo it": {"before & ~outcome.may_undo": "before"},
    "a literal is carried back past its cause": {"after & ~outcome.may_cause": "after"},
}


def _holds_the_real_action(space: Any) -> Term:
    return And(
        Implies(required(ONE), space.pre.has(ONE)),
        every(CANDIDATE, lambda c: Implies(forbids(c), space.pos_fail.has(c))),
        Implies(space.must_be_result.has(ONE), is_result(ONE)),
        Implies(is_result(ONE), And(space.results.has(ONE), space.pos_ante[ONE].has(antecedent))),
    )


def _on_every_path(space_class: type, run: Callable[[Any, Any, Any], Term]) -> Term:
    """`run` calls a method on a space and two partial states, and says what must then be true."""

    def one_path(paths: Paths) -> Term:
        before, after = (SymbolicSet(paths, LITERAL, f) for f in (known_before, known_after))
        may_be, may_become = (
            SymbolicSet(paths, LITERAL, f) for f in (possible_before, possible_after)
        )
        space = SymbolicSpace(
            space_class,
            paths,
            possible={before: may_be, after: may_become},
            satisfied={before: surely_holds, may_be: may_hold},
        )
        premises = And(_A_STEP, _WHAT_IS_KNOWN_IS_TRUE, _holds_the_real_action(space))
        return Implies(premises, run(space, before, after))

    return Paths.all_of(one_path)


def lemmas(space_class: type, module: Any) -> dict[str, Term]:
    def observing(space: Any, before: Any, after: Any) -> Term:
        space.observe(before, after)
        return _holds_the_real_action(space)

    def may_cause(space: Any, before: Any, _: Any) -> Term:
        return Implies(fires, bool(space.may_cause(before)))

    def must_cause(space: Any, before: Any, _: Any) -> Term:
        return Implies(bool(space.must_cause(before)), fires)

    outcome = module.Outcome(*z3.Bools("may_cause may_undo must_cause"))
    before, after = module.filled_in(known_before(ONE), known_after(ONE), outcome)
    is_sound = And(
        Implies(fires, outcome.may_cause),
        Implies(outcome.must_cause, fires),
        Or(now(ONE), Not(was(ONE)), outcome.may_undo),  # its opposite is caused
    )
    return {
        "the rules keep the real action": _on_every_path(space_class, observing),
        "each real effect may be caused": _on_every_path(space_class, may_cause),
        "what must be caused is a real effect": _on_every_path(space_class, must_cause),
        "what is filled in is true": Implies(
            And(_A_STEP, _WHAT_IS_KNOWN_IS_TRUE, is_sound),
            And(Implies(before, was(ONE)), Implies(after, now(ONE))),
        ),
    }


def _helpers_keep_their_contracts() -> Iterator[bool]:
    """`possible` and `satisfied_in` bracket the truth, for each part of each state of 3 fluents."""
    literals = frozenset(Literal(Atom(name), sign) for name in "pqr" for sign in (False, True))
    candidates = Candidates(literals, 2, disjunctive=True)
    space = rules.VersionSpace(literals, literals, candidates)
    for signs in product((False, True), repeat=3):
        state = frozenset(map(Literal, map(Atom, "pqr"), signs))
        true = {c for c in candidates.all if all(state.intersection(clause) for clause in c)}
        for known in map(frozenset, chain(*(combinations(state, size) for size in range(4)))):
            possible = space.possible(known)
            yield state <= possible
            yield {*candidates.satisfied_in(known)} <= true <= {*candidates.satisfied_in(possible)}


def _is_lost(edits: Edits) -> bool:
    module = edited(edits, "learning", "rules", "filling")
    return any(map(refuted, lemmas(module.VersionSpace, module).values()))


def check(thorough: bool) -> list[Claim]:
    outcomes = {name: proved(lemma) for name, lemma in lemmas(rules.VersionSpace, filling).items()}
    outcomes["the helpers keep their contracts"] = all(_helpers_keep_their_contracts())
    faults = [f"not proved: {name}" for name, is_proved in outcomes.items() if not is_proved]
    return [
        Claim(
            "partial",
            "On partial states the four rules are sound, and each literal that is filled in is "
            "true.",
            "proved",
            "for all sizes of a grounded action, from two helpers' contracts, which are checked "
            "on 3 fluents",
            "`VersionSpace` and `filled_in` of the general learner",
            not faults,
            {} if faults else {name: _is_lost(edits) for name, edits in CONTROLS.items()},
            outcomes,
            "; ".join(faults),
        )
    ]
