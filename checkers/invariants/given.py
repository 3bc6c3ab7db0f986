"""Hold states and plans against the invariants that a user has given."""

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
from consam.simulation.plans import run_plan


def breaches(
    given: Sequence[Invariant],
    signature: Signature,
    objects: Objects,
    state: State | PartialState,
) -> Iterator[str]:
    """Yield the end of a sentence for each invariant that a state breaks."""
    world = World(signature, objects)
    facts = PartialFacts(world, state) if isinstance(state, PartialState) else Facts(world, state)
    for formula, location in given:
        objects_at_fault = next(Breaches(formula).over(facts), None)
        if objects_at_fault is None:
            continue
        names = dict(formula.variables) if isinstance(formula, Forall) else {}
        pairs = ", ".join(f"{name} = {o}" for name, o in zip(names, objects_at_fault, strict=True))
        cause = f"breaks the invariant at {location}, {as_written(formula)}"
        yield f"{cause}, with {pairs}" if pairs else cause


def require_met(
    given: Sequence[Invariant], signature: Signature, objects: Objects, state: State, file: str
) -> None:
    """Refuse an initial state that breaks an invariant."""
    cause = next(breaches(given, signature, objects, state), None)
    if cause is not None:
        raise InputError(f"the initial state {cause}", file)


def require_kept(
    given: Sequence[Invariant], domain: Domain, problem: Problem, plan: Sequence[Call]
) -> None:
    """Refuse a plan that breaks an invariant, since the model is safe only where they hold."""
    if not given:
        return
    steps = run_plan(World(domain.signature, problem.objects), domain, plan, problem.init)
    for number, step in enumerate(steps, 1):
        changed = {atom.predicate for atom in step.before ^ step.after}
        at_risk = [one for one in given if not changed.isdisjoint(predicates_in(one.formula))]
        cause = next(breaches(at_risk, domain.signature, problem.objects, step.after), None)
        if cause is not None:
            raise InputError(f"step {number} of the plan found, {step.call}, {cause}")
