"""Every way to take one thing out of a domain, or out of its trajectories."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from consam.reference.logic import conjoin, conjuncts, literals_in
from consam.reference.model import Action, Call, Domain, Objects, State
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.plans import run_plan

T = TypeVar("T")
Runs = tuple[Trajectory, ...]


def rerun(real: Domain, run: Trajectory) -> Trajectory:
    """Repeat the calls as far as they go, without the atoms and objects that no longer exist."""
    return _run_from(real, run.objects, run.init, [step.call for step in run.steps])


def _run_from(real: Domain, objects: Objects, init: State, calls: list[Call]) -> Trajectory:
    world = World(real.signature, objects)
    init = init.intersection(world.atoms())
    steps = run_plan(world, real, calls, init)
    return Trajectory(world.objects, init, tuple(steps))


def smaller_runs(real: Domain, runs: Runs) -> Iterator[Runs]:
    if len(runs) > 1:
        yield from (runs[: len(runs) // 2], runs[len(runs) // 2 :], *_each_without_one(runs))
    for i, run in enumerate(runs):
        calls = [step.call for step in run.steps]
        options = []
        if run.steps:
            options.append((run.objects, run.steps[0].after, calls[1:]))
            options.append((run.objects, run.init, calls[:-1]))
        options += [(_without(run.objects, name), run.init, calls) for name in run.objects]
        options += [(run.objects, run.init - {atom}, calls) for atom in sorted(run.init)]
        for option in (_run_from(real, *start) for start in options):
            if option != run:
                yield (*runs[:i], option, *runs[i + 1 :])


def smaller_domains(real: Domain) -> Iterator[Domain]:
    signature, used = real.signature, set()
    for name, action in real.actions.items():
        if len(real.actions) > 1:
            fewer = replace(signature, actions=_without(signature.actions, name))
            yield Domain(fewer, _without(real.actions, name))
        for smaller in _smaller_actions(action):
            yield replace(real, actions={**real.actions, name: smaller})
        parts = [
            action.precondition,
            *(p for e in action.effects for p in (e.result, e.antecedent)),
        ]
        used |= {literal.atom.predicate for part in parts for literal in literals_in(part)}
    for predicate in sorted(signature.predicates.keys() - used):
        if predicates := _without(signature.predicates, predicate):
            yield replace(real, signature=replace(signature, predicates=predicates))


def _smaller_actions(action: Action) -> Iterator[Action]:
    for effects in _each_without_one(action.effects):
        yield replace(action, effects=effects)
    for parts in _each_without_one(conjuncts(action.precondition)):
        yield replace(action, precondition=conjoin(parts))
    for effect in action.effects:
        for parts in _each_without_one(conjuncts(effect.antecedent)):
            shorter = replace(effect, antecedent=conjoin(parts))
            yield replace(
                action, effects=tuple(shorter if e is effect else e for e in action.effects)
            )


def _each_without_one(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    return (items[:i] + items[i + 1 :] for i in range(len(items)))


def _without(mapping: Mapping[str, T], key: str) -> dict[str, T]:
    return {other: value for other, value in mapping.items() if other != key}
