"""Invariants that a user gives: can they hold at all, and does a state meet them?"""

from collections.abc import Iterator, Sequence

from consam.checkers.invariants.samples import Breaches
from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.solver import Solver
from consam.extensions.numeric_world import world_of
from consam.formats.invariants import Invariant
from consam.reference.errors import InputError
from consam.reference.logic import Forall, predicates_in
from consam.reference.model import Call, Domain, Objects, Problem, Signature, State
from consam.reference.trajectories import PartialState
from consam.simulation.grounding import Facts
from consam.simulation.partial_states import PartialFacts
from consam.system.deadline import Deadline

_MOST_OBJECTS = 12
_FOR_ONE_SIZE = 0.3
"""Of the time left: a hard size must not starve the larger ones."""


def require_possible(given: Sequence[Invariant], pair: Pair, deadline: Deadline) -> None:
    """From formulas that no state meets, anything could be proved. So a state must be shown.

    It is sought in the pair that is proved, with its constants and its conditions.
    """
    facts = [*pair.facts, *(c.unassumed for c in pair.conditions if c.met)]
    for size in (0, None, *range(1, _MOST_OBJECTS + 1)) if given else ():
        encoder = pair.encoder if size is None else pair.encoder.finite(size)
        solver = Solver(encoder.declarations())
        solver.add(*(encoder.formula(fact, {}) for fact in facts))
        switches = solver.switches([encoder.formula(formula, {}) for formula in pair.given])
        answer = solver.check(deadline.share(_FOR_ONE_SIZE), switches)
        if answer and size is not None:
            return
        if answer is False and size is None:
            core = solver.core()
            places = [place for (_, place), s in zip(given, switches, strict=True) if s in core]
            lines = ", ".join(str(place.line) for place in places)
            cause = f"the formulas on lines {lines}" if places[1:] else "this formula"
            if pair.conditions:
                cause += f", given that {' and '.join(c.sentence for c in pair.conditions)}"
            raise InputError(f"no state meets {cause}", *places[0])
    if given and not deadline.passed:
        cause = f"no state of up to {_MOST_OBJECTS} objects was found that meets these formulas"
        raise InputError(cause, *given[0].place)


def breaches(
    given: Sequence[Invariant],
    signature: Signature,
    objects: Objects,
    state: State | PartialState,
) -> Iterator[str]:
    """The end of a sentence for each invariant that a state breaks."""
    world = world_of(signature, objects)
    facts = PartialFacts(world, state) if isinstance(state, PartialState) else Facts(world, state)
    for formula, place in given:
        if (found := next(Breaches(formula).over(facts), None)) is not None:
            names = dict(formula.variables) if isinstance(formula, Forall) else {}
            pairs = ", ".join(f"{name} = {o}" for name, o in zip(names, found, strict=True))
            cause = f"breaks the invariant at {place}, {formula}"
            yield f"{cause}, with {pairs}" if pairs else cause


def require_met(
    given: Sequence[Invariant], signature: Signature, objects: Objects, state: State, file: str
) -> None:
    for cause in breaches(given, signature, objects, state):
        raise InputError(f"the initial state {cause}", file)


def require_kept(
    given: Sequence[Invariant], domain: Domain, problem: Problem, plan: Sequence[Call]
) -> None:
    """A model is safe only where the invariants hold, so a plan must not leave those states."""
    steps = world_of(domain.signature, problem.objects).run(domain, plan, problem.init)
    for number, step in enumerate(steps if given else (), 1):
        changed = {atom.predicate for atom in step.before ^ step.after}
        at_risk = [one for one in given if not changed.isdisjoint(predicates_in(one.formula))]
        for cause in breaches(at_risk, domain.signature, problem.objects, step.after):
            raise InputError(f"step {number} of the plan found, {step.call}, {cause}")
