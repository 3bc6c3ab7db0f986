"""Within the promise, all that an action does in a large world can be seen in its views.

A view is a world cut down to a call's arguments, the constants and a few further objects. The
certifier's argument for any number of objects rests on this claim. Here the simulator runs random
real actions in a world that is larger than any view, and again in each view that the certifier
lists.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from random import Random
from typing import NamedTuple

from consam.checkers.certificates.learned_models import promise_of
from consam.checkers.certifier.promise import Promise
from consam.checkers.certifier.views import Vocabulary, by_argument, further_objects, pattern_of
from consam.checkers.conformance.generation.wide import wide_domain
from consam.proofs.claims import lifted_safety
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.planting import Fault, is_rejected
from consam.reference.logic import Atom
from consam.reference.model import Action, Call, State
from consam.reference.semantics import World

OBJECTS = 6


class Situation(NamedTuple):
    """Holds a call of a real action that keeps a promise, in one state of a large world."""

    vocabulary: Vocabulary
    action: Action
    world: World
    state: State
    args: tuple[str, ...]


def situations(seed: int) -> Iterator[Situation]:
    """Yield a few calls of one random action."""
    rng = Random(seed)
    signature = lifted_safety.signature_of(rng.choice([*lifted_safety.SIGNATURES.values()]))
    settings = rng.choice(list(lifted_safety.promises(signature, uniform=rng.random() < 0.3)))
    (action,) = wide_domain(rng, signature, settings).actions.values()
    types = sorted(signature.below("object"))
    world = World(signature, {f"o{i}": rng.choice(types) for i in range(OBJECTS)})
    calls = list(world.tuples(action.parameters))
    vocabulary = Vocabulary(signature, promise_of(settings))
    for args in rng.sample(calls, min(len(calls), 3)):
        density = rng.choice([0.1, 0.5, 0.9])
        state = frozenset(atom for atom in world.atoms() if rng.random() < density)
        yield Situation(vocabulary, action, world, state, args)


def _views(situation: Situation) -> Iterator[tuple[World, list[Atom]]]:
    """Yield each choice of objects for a view as a world, with the results that the view names."""
    vocabulary, action, world, _, args = situation
    constants = world.signature.constants
    pattern = pattern_of(Call(action.name, args), world.objects, constants)
    others = [name for name in world.objects if name not in args and name not in constants]
    for view in vocabulary.views(vocabulary.families(pattern)[0]):
        for chosen in permutations(others, len(view.further)):
            if tuple(world.objects[name] for name in chosen) == view.further:
                binding = by_argument(args)
                binding.update(zip(further_objects(view.further), chosen, strict=True))
                objects = {name: world.objects[name] for name in binding.values()}
                results = [atom.bind(binding) for atom in vocabulary.results(view)]
                yield World(world.signature, objects), results


def views_show_all(situation: Situation) -> bool:
    """Tell whether the views alone give the action's applicability and its next state."""
    _, action, world, state, args = situation
    permitted_in_every_view = True
    after = set(state)
    for view, results in _views(situation):
        visible = frozenset(atom for atom in state if view.objects.keys() >= set(atom.args))
        permitted_in_every_view &= view.permits(action, args, visible)
        after.difference_update(results)
        after.update(view.successor(action, args, visible).intersection(results))
    if not world.permits(action, args, state):
        return not permitted_in_every_view
    return permitted_in_every_view and after == world.successor(action, args, state)


def holds_on(domains: int) -> bool:
    return all(views_show_all(one) for seed in range(domains) for one in situations(seed))


def _one_fewer(shipped: Callable[[Promise, str], int], promise: Promise, action: str) -> int:
    return max(shipped(promise, action) - 1, 0)


CONTROLS = {
    "views with one object too few": Fault(Promise.most_variables, _one_fewer),
    "arguments without their exact types": Fault(Promise.may_depend_on_subtypes, lambda *_: False),
}


def check(thorough: bool) -> list[Claim]:
    domains = 3000 if thorough else 300
    holds = partial(holds_on, domains)
    return [
        Claim(
            name="views",
            statement=(
                "Within the promise, a call applies just if it does in each of its views, and each "
                "atom's next value is the one in its view."
            ),
            kind="sampled",
            extent=f"on {domains} seeded actions, in worlds of {OBJECTS} objects",
            code="the certifier's views, and the simulator",
            confirmed=holds(),
            controls=tried({name: is_rejected(holds, fault) for name, fault in CONTROLS.items()}),
            details={"actions": domains},
        )
    ]
