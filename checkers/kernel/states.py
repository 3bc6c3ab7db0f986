"""Hold one concrete state against the premises of a claim. The simulator decides, and not Z3."""

from collections.abc import Iterable

from consam.checkers.pairing.pair import Pair
from consam.reference.logic import Forall, Formula, negate
from consam.reference.model import Objects, State
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Query


def all_hold(formulas: Iterable[Formula], world: World, state: State) -> bool:
    """Tell whether closed formulas hold, by joining the state's atoms to find an exception."""
    facts = Facts(world, state)
    for formula in formulas:
        if isinstance(formula, Forall):
            exceptions = Query(formula.variables, negate(formula.body))
        else:
            exceptions = Query((), negate(formula))
        if next(exceptions.over(facts), None) is not None:
            return False
    return True


def meets_premises(pair: Pair, objects: Objects, state: State) -> bool:
    """Tell whether a state is one of those that the pair's queries cover."""
    world = World(pair.signature, objects)
    for predicate, args in state:
        if predicate not in pair.signature.predicates:
            return False
        for arg, types in zip(args, pair.encoder.argument_types[predicate], strict=True):
            if world.objects.get(arg) not in types:
                return False
    unassumed = [condition.unassumed for condition in pair.conditions]
    return all_hold([*pair.facts, *unassumed, *pair.given], world, state)
