"""On partial states, the general learner's rules and its filling in are sound, for all sizes.

The methods of `VersionSpace` that ship are run on symbolic sets, for one arbitrary literal and one
arbitrary candidate. `filled_in` works on each bit alone, so it is run on truth values. Together
they keep two invariants: the version space holds the real action, and each literal that is taken
for known is true. Algorithm 2 is safe for any version space that holds the real action.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, combinations, product
from types import SimpleNamespace
from typing import Any, cast

import z3
from z3 import And, Implies, Not, Or

from consam.learning import state_completion
from consam.learning.candidates import Candidates
from consam.learning.rules import VersionSpace
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.planting import Fault, replaced
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.support.symbolic_sets import ONE, Paths, SymbolicSet, SymbolicSpace
from consam.proofs.translation.terms import BOOL, CANDIDATE, LITERAL, NO, Term, every
from consam.reference.logic import Atom, Literal


def _sets(sort: Any, names: str) -> list[Any]:
    """Declare an arbitrary set of this sort for each of the names."""
    return [z3.Function(name, sort, BOOL) for name in names.split()]


was, known_before, possible_before = _sets(LITERAL, "was known_before possible_before")
now, known_after, possible_after = _sets(LITERAL, "now known_after possible_after")
holds, surely_holds, may_hold = _sets(CANDIDATE, "holds surely_holds may_hold")
required, is_result = _sets(LITERAL, "required is_result")
(forbids,) = _sets(CANDIDATE, "forbids")
"""The real action has these literals in its precondition, these results, and these negated
clauses."""
antecedent = z3.Const("antecedent", CANDIDATE)
"""The real antecedent of the arbitrary literal, if that is a result."""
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

Method = Callable[..., Any]


def _rule_1_on_unknown(observe: Method, space: VersionSpace, before: Any, after: Any) -> None:
    observe(space, before, after)
    space.pre &= before


def _rule_2_on_unknown(observe: Method, space: VersionSpace, before: Any, after: Any) -> None:
    observe(space, before, after)
    for literal in space.results - after:
        space.pos_ante[literal] -= space.candidates.satisfied_in(before)


def _rule_3_on_unknown(observe: Method, space: VersionSpace, before: Any, after: Any) -> None:
    observe(space, before, after)
    for literal in (after - before) & space.results:
        space.must_be_result.add(literal)


def _rule_4_on_unknown(observe: Method, space: VersionSpace, before: Any, after: Any) -> None:
    observe(space, before, after)
    for literal in (after - space.possible(before)) & space.results:
        space.pos_ante[literal] &= space.candidates.satisfied_in(before)


def _only_what_surely_fires(may_cause: Method, space: VersionSpace, state: Any) -> Any:
    surely_holding = space.candidates.satisfied_in(state)
    return {result for result in may_cause(space, state) if space.pos_ante[result] & surely_holding}


def _unseen_results_too(must_cause: Method, space: VersionSpace, state: Any) -> Any:
    space.must_be_result = cast(Any, space.results)
    return must_cause(space, state)


def _nothing_is_undone(
    fill_in: Method, before: Any, after: Any, outcome: state_completion.PossibleEffects
) -> Any:
    return fill_in(before, after, outcome._replace(may_undo=NO))


def _nothing_is_caused(
    fill_in: Method, before: Any, after: Any, outcome: state_completion.PossibleEffects
) -> Any:
    return fill_in(before, after, outcome._replace(may_cause=NO))


def _no_precondition_at_the_start(initialise: Method, space: VersionSpace, *args: Any) -> None:
    initialise(space, *args)
    space.pre = frozenset()


CONTROLS = {
    "no precondition at the start": Fault(VersionSpace.__init__, _no_precondition_at_the_start),
    "Rule 1 on what is unknown": Fault(VersionSpace.observe, _rule_1_on_unknown),
    "Rule 2 on a result that is unknown": Fault(VersionSpace.observe, _rule_2_on_unknown),
    "Rule 3 on a literal that was unknown": Fault(VersionSpace.observe, _rule_3_on_unknown),
    "Rule 4 on an antecedent that is unknown": Fault(VersionSpace.observe, _rule_4_on_unknown),
    "an effect is impossible unless it surely fires": Fault(
        VersionSpace.may_cause, _only_what_surely_fires
    ),
    "a result that was never seen is filled in": Fault(
        VersionSpace.must_cause, _unseen_results_too
    ),
    "a literal is carried past what may undo it": Fault(
        state_completion.filled_in, _nothing_is_undone
    ),
    "a literal is carried back past its cause": Fault(
        state_completion.filled_in, _nothing_is_caused
    ),
}


def _holds_the_real_action(space: VersionSpace) -> Term:
    """Return the invariant that the version space has not ruled out the real action."""

    def has(members: Any, member: Term) -> Term:
        if isinstance(members, set | frozenset):
            return Or(NO, *(other == member for other in members))
        return members.has(member)

    antecedents: Any = space.pos_ante.get(ONE, frozenset())
    keeps_antecedent = And(has(space.results, ONE), has(antecedents, antecedent))
    return And(
        Implies(required(ONE), has(space.pre, ONE)),
        every(CANDIDATE, lambda c: Implies(forbids(c), has(space.pos_fail, c))),
        Implies(has(space.must_be_result, ONE), is_result(ONE)),
        Implies(is_result(ONE), keeps_antecedent),
    )


def _holds_it_at_the_start(paths: Paths) -> Term:
    """Construct a space from any sets that have the real action's parts, as the learner does."""
    literals, results = (SymbolicSet(paths, LITERAL, f) for f in _sets(LITERAL, "literals results"))
    antecedents, failures = (
        SymbolicSet(paths, CANDIDATE, f) for f in _sets(CANDIDATE, "antecedents failures")
    )
    is_within = And(
        Implies(required(ONE), literals.has(ONE)),
        every(CANDIDATE, lambda c: Implies(forbids(c), failures.has(c))),
        Implies(is_result(ONE), And(results.has(ONE), antecedents.has(antecedent))),
    )
    arguments: Any = (
        literals,
        results,
        SimpleNamespace(all=antecedents),
        SimpleNamespace(all=failures),
    )
    return Implies(is_within, _holds_the_real_action(VersionSpace(*arguments)))


def _on_every_path(run: Callable[[Any, Any, Any], Term]) -> Term:
    """Return the formula that what `run` returns is true, for any space and partial states."""

    def one_path(paths: Paths) -> Term:
        before, after = (SymbolicSet(paths, LITERAL, f) for f in (known_before, known_after))
        may_be, may_become = (
            SymbolicSet(paths, LITERAL, f) for f in (possible_before, possible_after)
        )
        space: Any = SymbolicSpace(
            VersionSpace,
            paths,
            possible={before: may_be, after: may_become},
            satisfied={before: surely_holds, may_be: may_hold},
        )
        premises = And(_A_STEP, _WHAT_IS_KNOWN_IS_TRUE, _holds_the_real_action(space))
        return Implies(premises, run(space, before, after))

    return Paths.all_of(one_path)


def lemmas() -> dict[str, Term]:
    def observing(space: VersionSpace, before: Any, after: Any) -> Term:
        space.observe(before, after)
        return _holds_the_real_action(space)

    def may_cause(space: VersionSpace, before: Any, _: Any) -> Term:
        return Implies(fires, bool(space.may_cause(before)))

    def must_cause(space: VersionSpace, before: Any, _: Any) -> Term:
        return Implies(bool(space.must_cause(before)), fires)

    outcome = state_completion.PossibleEffects(*z3.Bools("may_cause may_undo must_cause"))
    before, after = state_completion.filled_in(known_before(ONE), known_after(ONE), outcome)
    is_sound = And(
        Implies(fires, outcome.may_cause),
        Implies(outcome.must_cause, fires),
        Or(now(ONE), Not(was(ONE)), outcome.may_undo),  # its opposite is caused
    )
    return {
        "a new space holds the real action": Paths.all_of(_holds_it_at_the_start),
        "the rules keep the real action": _on_every_path(observing),
        "each real effect may be caused": _on_every_path(may_cause),
        "what must be caused is a real effect": _on_every_path(must_cause),
        "what is filled in is true": Implies(
            And(_A_STEP, _WHAT_IS_KNOWN_IS_TRUE, is_sound),
            And(Implies(before, was(ONE)), Implies(after, now(ONE))),
        ),
    }


def _helpers_keep_their_contracts() -> Iterator[bool]:
    """Check that `possible` and `satisfied_in` bracket the truth of a partial state.

    Each part of each state of 3 fluents is tried.
    """
    literals = frozenset(Literal(Atom(name), sign) for name in "pqr" for sign in (False, True))
    candidates = Candidates(literals, 2, disjunctive=True)
    space = VersionSpace(literals, literals, candidates)
    for signs in product((False, True), repeat=3):
        state = frozenset(map(Literal, map(Atom, "pqr"), signs))
        true = {c for c in candidates.all if all(state.intersection(clause) for clause in c)}
        for known in map(frozenset, chain(*(combinations(state, size) for size in range(4)))):
            possible = space.possible(known)
            yield state <= possible
            yield {*candidates.satisfied_in(known)} <= true <= {*candidates.satisfied_in(possible)}


def _is_lost(fault: Fault) -> bool:
    with replaced(fault):
        return any(map(refuted, lemmas().values()))


def check(thorough: bool) -> list[Claim]:
    outcomes = {name: proved(lemma) for name, lemma in lemmas().items()}
    outcomes["the helpers keep their contracts"] = all(_helpers_keep_their_contracts())
    faults = [f"not proved: {name}" for name, is_proved in outcomes.items() if not is_proved]
    return [
        Claim(
            name="partial",
            statement=(
                "On partial states the four rules are sound, and each literal that is filled in is "
                "true."
            ),
            kind="proved",
            extent=(
                "for all sizes of a grounded action, from two helpers' contracts, which are "
                "checked on 3 fluents"
            ),
            code="`VersionSpace` and `filled_in` of the general learner",
            confirmed=not faults,
            controls=(
                {}
                if faults
                else tried({name: partial(_is_lost, fault) for name, fault in CONTROLS.items()})
            ),
            details=outcomes,
            fault="; ".join(faults),
        )
    ]
