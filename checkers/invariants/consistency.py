"""Keep guesses sensible where states are partial, and so fail to refute most of them."""

from collections.abc import Sequence

from consam.checkers.invariants.samples import Samples
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.search_solver import SearchSolver
from consam.checkers.smt.solver import Answer
from consam.reference.logic import Formula, Literal, conjuncts
from consam.reference.model import Domain, Signature
from consam.reference.semantics import bind
from consam.reference.trajectories import PartialState, PartialTrajectory
from consam.system.deadline import Deadline

_SECONDS_FOR_A_CHECK = 5


def with_preconditions_met(model: Domain, run: PartialTrajectory) -> PartialTrajectory:
    """Add to each state the unseen literals that the model requires for the step taken there."""
    states = run.states
    for position, step in enumerate(run.steps):
        action = model.actions.get(step.call.action)
        if action is None:
            continue
        literals = [part for part in conjuncts(action.precondition) if isinstance(part, Literal)]
        ground = [literal.bind(bind(action, step.call.args)) for literal in literals]
        unseen = [g for g in ground if g.atom.predicate != "=" and not states[position].knows(~g)]
        true = frozenset(atom for atom, positive in unseen if positive)
        false = frozenset(atom for atom, positive in unseen if not positive)
        states[position] = states[position].merged(PartialState(true, false))
    return run.with_states(states)


def possible_together(
    guesses: Sequence[Formula], signature: Signature, samples: Samples, deadline: Deadline
) -> list[Formula]:
    """Drop each set of guesses that Z3 refutes in a world with the samples' types of objects.

    A complete state that meets all the guesses already shows that they are consistent.
    """
    if samples.starts:
        return list(guesses)
    types = sorted({type_ for facts in samples.states for type_ in facts.world.objects.values()})
    objects = {f"w{i}": type_ for i, type_ in enumerate(types)}
    encoder = Encoder(signature)
    solver = SearchSolver(encoder.declarations() + encoder.declare_objects(objects))
    solver.add(*(encoder.has_type(symbol, type_) for symbol, type_ in objects.items()))
    switches = solver.switches([encoder.formula(guess, {}) for guess in guesses])
    kept = dict(zip(switches, guesses, strict=True))
    while solver.check_with(deadline.half().at_most(_SECONDS_FOR_A_CHECK), [*kept]) is Answer.UNSAT:
        contradictory = solver.core()
        if not contradictory:
            return []
        kept = {switch: guess for switch, guess in kept.items() if switch not in contradictory}
    return list(kept.values())
