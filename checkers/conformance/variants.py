"""Derive other cases from a case: with types, with complete states, or with fewer steps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from consam.checkers.conformance.case import Case
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.pairing.usage import used_names
from consam.checkers.safety.translation import translated_action
from consam.learning.learner import learn
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import InputError
from consam.reference.logic import Variable, fresh
from consam.reference.model import Call, Domain
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline


def with_types(case: Case) -> Case:
    """Return the same case, for learners that need types and parameters.

    What was of type `object` gets a type, and an action with no parameter gets one that it ignores.
    There are k further agents, or the data could not show that those do no harm.
    """
    old = case.real.signature
    names = {
        *old.types,
        *old.predicates,
        *old.actions,
        *(o for run in case.trajectories for o in run.objects),
    }
    root, agent = fresh("thing", names), fresh("agent", names)
    agents = [fresh(f"{agent}{i + 1}", names) for i in range(case.settings.k + 1)]
    someone, extra = agents[0], (Variable("?agent", agent),)
    uses_object = "object" in used_types(case)
    rename = Renaming({"object": root} if uses_object else {})
    bare = {name for name, parameters in old.actions.items() if not parameters}
    if case.numeric:
        if uses_object or bare:
            cause = "--typed cannot change a numeric case; give it types and parameters in its file"
            raise InputError(f"{case.name}: {cause}")
        return case
    types = {t: tuple(map(rename.type, parents)) for t, parents in old.types.items()}
    types |= {t: ("object",) for t, needed in ((root, uses_object), (agent, bare)) if needed}
    signature = replace(
        old,
        types=types,
        constants={c: rename.type(t) for c, t in old.constants.items()},
        predicates={p: rename.variables(declared) for p, declared in old.predicates.items()},
        actions={a: rename.variables(parameters) or extra for a, parameters in old.actions.items()},
    )
    actions = {
        a: replace(translated_action(action, rename), parameters=signature.actions[a])
        for a, action in case.real.actions.items()
    }

    def typed(run: Trajectory) -> Trajectory:
        objects = {o: rename.type(t) for o, t in run.objects.items()}
        objects |= dict.fromkeys(agents if bare else (), agent)
        steps = (s._replace(call=Call(s.call.action, s.call.args or (someone,))) for s in run.steps)
        failures = (
            f._replace(call=Call(f.call.action, f.call.args or (someone,))) for f in run.failures
        )
        return Trajectory(objects, run.init, tuple(steps), tuple(failures))

    universal = {a: [*map(rename.type, types)] for a, types in case.settings.universal.items()}
    return replace(
        case,
        settings=replace(case.settings, universal=universal),
        real=Domain(signature, actions),
        trajectories=tuple(map(typed, case.trajectories)),
    )


def used_types(case: Case) -> set[str]:
    """Return the types that a declaration, a quantifier or an object of the case has."""
    signature = case.real.signature
    parameters = (one for declared in signature.predicates.values() for one in declared)
    return {
        *used_names(case.real).types,
        *(parameter.type for parameter in parameters),
        *(t for run in case.trajectories for t in run.objects.values()),
    }


def completions(case: Case, deadline: Deadline) -> Iterator[Case]:
    """Yield the case with complete states, in each way that a domain within the promise explains.

    There are up to 2^u of them, for u unknown truth values. It stops when the deadline passes.
    """
    signature = case.real.signature
    settings = replace(case.settings, partial=False)
    unknown = [
        (number, position, atom)
        for number, run in enumerate(case.trajectories)
        for position, state in enumerate(run.states)
        for atom in World(signature, run.objects).atoms()
        if atom not in state.true and atom not in state.false
    ]
    for values in product((False, True), repeat=len(unknown)):
        if deadline.passed:
            return
        states = [[state.true for state in run.states] for run in case.trajectories]
        for (number, position, atom), value in zip(unknown, values, strict=True):
            if value:
                states[number][position] |= {atom}
        runs = [run.with_states(own) for run, own in zip(case.trajectories, states, strict=True)]
        try:
            learn(signature, runs, settings)
        except AssumptionError:
            continue
        yield replace(case, settings=settings, trajectories=tuple(runs))


def without_offending_steps(case: Case) -> tuple[Trajectory, ...]:
    """Keep as many steps as still fit the assumptions. A run is cut where one is left out."""
    kept: list[Trajectory] = []
    for run in case.trajectories:
        piece = replace(run, steps=(), failures=())
        for step in run.steps:
            longer = replace(piece, steps=(*piece.steps, step))
            try:
                learn(case.real.signature, [*kept, longer], case.settings)
                piece = longer
            except AssumptionError:
                kept.append(piece)
                piece = Trajectory(run.objects, step.after, ())
        kept.append(piece)
    return tuple(run for run in kept if run.steps) or tuple(kept[:1])
