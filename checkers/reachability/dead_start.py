"""Notice an initial state in which no action applies, since any model is safe from there."""

from itertools import islice

from consam.reference.logic import conjuncts
from consam.reference.model import Action, Call, Domain, Problem, State
from consam.reference.semantics import World, bind
from consam.simulation.explain import why_forbidden
from consam.simulation.grounding import Facts, Grounder

_ACTIONS_SHOWN, _CALLS_TRIED = 3, 2000


def dead_start(model: Domain, start: Problem, name: str = "model") -> str:
    """Say that no action of the model applies at the start, and why; or return ""."""
    world = World(model.signature, start.objects)
    if next(Grounder(model).calls(Facts(world, start.init)), None) is not None:
        return ""
    lines = [f"No action of the {name} applies in the initial state, so no step was judged."]
    for action in islice(model.actions.values(), _ACTIONS_SHOWN):
        lines.append(f"  {_nearest_miss(world, action, start.init)}")
    return "\n".join(lines)


def _nearest_miss(world: World, action: Action, state: State) -> str:
    def conjuncts_met(args: tuple[str, ...]) -> int:
        binding = bind(action, args)
        return sum(world.holds(part, state, binding) for part in conjuncts(action.precondition))

    options = islice(world.tuples(action.parameters), _CALLS_TRIED)
    args = max(options, key=conjuncts_met, default=None)
    if args is None:
        return f"{action.name}: the problem has no objects of the types that it takes"
    because = why_forbidden(world, action, args, state) or "its precondition is false"
    return f"{Call(action.name, args)}: {because}"
