"""Invariants that a user gives: does a state meet them, and does a plan keep them?"""

from collections.abc import Iterator, Sequence

from consam.checkers.invariants.samples import Breaches
from consam.formats.invariants import Invariant
from consam.reference.errors import InputError
from consam.reference.logic import Forall, predicates_in
from consam.reference.model import Call, Domain, Objects, Problem, Signature, State
from consam.reference.semantics import World
from consam.reference.trajectories import PartialState
from consam.simulation.explain import as_written
from consam.simulation.grounding import Facts
from consam.simulation.partial_states import PartialFacts


def breaches(
    given: Sequence[Invariant],
    signature: Signature,
    objects: Objects,
    state: State | PartialState,
) -> Iterator[str]:
    """The end of a sentence for each invariant that a state breaks."""
    world = World(signature, objects)
    facts = PartialFacts(world, state) if isinstance(state, PartialState) else Facts(world, state)
    for formula, place in given:
        if (found := next(Breaches(formula).over(facts), None)) is not None:
            names = dict(formula.variables) if isinstance(formula, Forall) else {}
            pairs = ", ".join(f"{name} = {o}" for name, o in zip(names, found, strict=True))
            cause = f"breaks the invariant at {place}, {as_written(formula)}"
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
    steps = World(domain.signature, problem.objects).run(domain, plan, problem.init)
    for number, step in enumerate(steps if given else (), 1):
        changed = {atom.predicate for atom in step.before ^ step.after}
        at_risk = [one for one in given if not changed.isdisjoint(predicates_in(one.formula))]
        for cause in breaches(at_risk, domain.signature, problem.objects, step.after):
            raise InputError(f"step {number} of the plan found, {step.call}, {cause}")
