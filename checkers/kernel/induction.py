"""Check facts about all the states that are reached before the first unsafe step.

If some plan of the first domain goes wrong, there is a first step at which it does, and both
domains agree on every step before it. So an obligation may assume whatever those steps keep true.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from consam.checkers.kernel.obligations import may_falsify
from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.encoding import by_position
from consam.checkers.smt.solver import Answer, Solver
from consam.reference.logic import (
    Atom,
    Comparison,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    functions_in,
    substitute,
)
from consam.reference.model import Action, Domain, Problem, values_in
from consam.system.deadline import Deadline

Support = Mapping[tuple[str, Formula], Sequence[Formula]]
"""A hint: for an action and an invariant, the invariants that suffice to show that it is kept."""


def agreed_steps(pair: Pair) -> Domain:
    """Restrict the first domain to the calls that the second permits too."""
    actions = {}
    for name, action in pair.learned.actions.items():
        other = pair.real.actions[name]
        our_names = dict(zip(dict(other.parameters), dict(action.parameters), strict=True))
        other_permits = substitute(conjoin([other.precondition, other.well_defined]), our_names)
        if action.effects or action.updates:
            precondition = conjoin([action.precondition, other_permits])
            actions[name] = replace(action, precondition=precondition)
    return Domain(pair.signature, actions)


def are_inductive(
    pair: Pair, invariants: Sequence[Formula], support: Support, deadline: Deadline
) -> bool:
    """Tell whether Z3 proves that each step on which the domains agree keeps the invariants."""
    actions = agreed_steps(pair).actions.values()
    return all(_keeps(pair, action, invariants, support, deadline) for action in actions)


def _keeps(
    pair: Pair, action: Action, invariants: Sequence[Formula], support: Support, deadline: Deadline
) -> bool:
    at_risk = [invariant for invariant in invariants if may_falsify(action, invariant)]
    if not at_risk:
        return True
    true_before = [*invariants, *pair.given]
    encoder = pair.encoder.about([action], true_before)
    symbols = by_position(action.parameters)
    solver = Solver(encoder.declarations() + encoder.declare_objects(symbols.values()))
    solver.declare(encoder.define_successor("next", action, symbols))
    if functions_in(*at_risk):
        if any(update.is_unbounded for update in action.updates):
            return False
        solver.declare(encoder.arithmetic.define_successor("next", action, symbols))
    solver.add(encoder.permits(action, symbols))
    texts = {formula: encoder.formula(formula, {}) for formula in true_before}
    for invariant in at_risk:
        hinted = support.get((action.name, invariant), true_before)
        assumed = [texts[formula] for formula in hinted if formula in texts]
        broken = f"(not {encoder.formula(invariant, {}, 'next')})"
        if solver.check(deadline, *assumed, broken) is not Answer.UNSAT:
            return False
    return True


def with_static_facts(pair: Pair, start: Problem) -> tuple[Pair, list[Formula]]:
    """Return the pair with a start's objects as constants, and what no step can change about it."""
    constants = {**pair.signature.constants, **start.objects}
    signature = replace(pair.signature, constants=constants)
    named = replace(
        pair,
        learned=replace(pair.learned, signature=signature),
        real=replace(pair.real, signature=signature),
    )
    facts = [forall((Variable("?o"),), disjoin(equal("?o", name) for name in sorted(constants)))]

    for predicate in sorted(signature.predicates.keys() - pair.learned.changing_predicates()):
        names = tuple(f"?{i}" for i in range(len(signature.predicates[predicate])))
        true = sorted(atom for atom in start.init if atom.predicate == predicate)
        is_listed = [conjoin(map(equal, names, atom.args)) for atom in true]
        only_those = disjoin([Literal(Atom(predicate, names), False), *is_listed])
        facts += [*map(Literal, true), forall(tuple(map(Variable, names)), only_those)]

    updated = {f for action in pair.learned.actions.values() for f in action.updated_functions()}
    for fluent, value in sorted(values_in(start.init).items()):
        if fluent.function in signature.functions and fluent.function not in updated:
            facts.append(Comparison("=", fluent, value))
    return named, facts
