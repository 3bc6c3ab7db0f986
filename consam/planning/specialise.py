"""Remove the guards that are proved to hold in every state that one problem can reach."""

from collections.abc import Iterator

from consam.checkers.reachability.invariants import find_invariants
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Solver
from consam.planning.guards import Guard, guards_of, keep_only, with_guards
from consam.reference.logic import (
    Forall,
    Formula,
    Literal,
    conjuncts,
    disjoin,
    disjuncts,
    forall,
    free_variables,
    literals_in,
)
from consam.reference.model import Domain, Problem
from consam.system.deadline import Deadline


def specialise(domain: Domain, problem: Problem, deadline: Deadline) -> tuple[Domain, int, int]:
    """The domain for this problem alone, with the counts of guards removed and kept.

    From the problem's initial state it permits exactly the plans that `domain` permits.
    """
    hints = list(dict.fromkeys(_static_hints(domain)))
    invariants = find_invariants(domain, problem, deadline.share(0.7), hints)
    encoder = Encoder(domain.signature, domain.actions.values())
    facts = [encoder.formula(invariant, {}) for invariant in invariants]
    kept: set[Guard] = set()
    removed = 0
    for action in domain.actions.values():
        symbols = by_position(action.parameters)
        solver = Solver(encoder.declarations() + encoder.declare_objects(symbols.values()))
        solver.add(*facts, encoder.permits(keep_only(action, ()), symbols))
        needed = set(guards_of(action))
        for guard in sorted(needed):
            alone = encoder.permits(keep_only(action, {guard}), symbols)
            if solver.satisfiable(deadline.share(0.1), f"(not {alone})") is False:
                needed.remove(guard)
        # Guards that hold one by one need not hold together under a disjunction, so check.
        rest, whole = (encoder.permits(a, symbols) for a in (keep_only(action, needed), action))
        if solver.satisfiable(deadline.share(0.5), rest, f"(not {whole})") is not False:
            needed = set(guards_of(action))
        kept |= needed
        removed += len(guards_of(action)) - len(needed)
    return with_guards(domain, kept), removed, len(kept)


def _static_hints(domain: Domain) -> Iterator[Formula]:
    """For each guard: its unchanging part follows from the action's unchanging literals."""
    changing = domain.changing_predicates()

    def is_static(formula: Formula) -> bool:
        return all(literal.atom.predicate not in changing for literal in literals_in(formula))

    for action in domain.actions.values():
        for guard in guards_of(action):
            bare = {
                p for case in disjuncts(keep_only(action, ()).precondition) for p in conjuncts(case)
            }
            for case in disjuncts(keep_only(action, {guard}).precondition):
                given = [~p for p in conjuncts(case) if isinstance(p, Literal) and is_static(p)]
                for part in (part for part in conjuncts(case) if part not in bare):
                    more, body = (
                        (part.variables, part.body) if isinstance(part, Forall) else ((), part)
                    )
                    static = disjoin(filter(is_static, disjuncts(body)))
                    used = free_variables(static)
                    clause = disjoin([static, *(g for g in given if free_variables(g) <= used)])
                    variables = (v for v in action.parameters + more if v.name in used)
                    yield forall(tuple(variables), clause)
