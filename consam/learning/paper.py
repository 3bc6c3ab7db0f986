"""Run the paper's own algorithms, on a task that is within the paper's assumptions.

This module checks those assumptions, puts the trajectories in the form that Algorithm 3 takes, and
calls `reference.algorithms`. A UQV is a universally quantified variable. As in the paper, a triplet
is written (s, a, a_G, s_next), where a_G is the grounded form of the action a.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import prod

from consam.learning.candidates import count_candidates
from consam.learning.settings import Settings, listed
from consam.reference.algorithms.algorithm_3 import Triplet, conditional_sam
from consam.reference.algorithms.binding import GroundedAction, Schema, bindings
from consam.reference.assumption_errors import AmbiguousBindingError
from consam.reference.errors import InputError, LimitError
from consam.reference.logic import Variable, fresh
from consam.reference.model import Domain, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.system.wording import counted

MAX_ENTRIES = 3_000_000
MAX_TESTS = 1_000_000_000
"""The most antecedents in all sets of one action, and the most tests of one against a state."""

_WITHOUT = "without --paper, the general learner takes this"


def learn_as_printed(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> Domain:
    """Run Algorithms 3 and 4. Actions that were never observed are left out."""
    triplets, schemas = require_supported(signature, trajectories, settings)
    actions = conditional_sam(triplets, signature, schemas, settings.n, settings.disjunctive)
    return Domain(signature, actions)


def require_supported(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> tuple[list[Triplet], dict[str, Schema]]:
    """Return the task as Algorithm 3 takes it, and refuse what the paper does not cover."""
    causes = [*lacking_options(settings), *unsupported_declarations(signature)]
    if causes:
        raise InputError(f"--paper: {causes[0]}; {_WITHOUT}")
    every = {action: schema(action, signature, settings) for action in signature.actions}
    triplets = list(triplets_of(signature, trajectories, every))
    if settings.silent_failures:
        triplets = [(s, a, a_G, s_next) for s, a, a_G, s_next in triplets if s != s_next]
    observed = {name for _, name, _, _ in triplets}
    schemas = {name: found for name, found in every.items() if name in observed}
    _check_size(signature, schemas, triplets, settings)
    return triplets, schemas


def narrowed(signature: Signature, settings: Settings) -> Settings:
    """Return the promise under which the general learner quantifies over the paper's UQVs."""
    universal = {action: uqv_types(action, signature, settings) for action in signature.actions}
    return replace(settings, universal=universal)


def lacking_options(settings: Settings) -> Iterator[str]:
    """Yield a reason for each option in use that the paper's algorithms do not have."""
    if settings.clauses > 1:
        yield "the paper has no --clauses"
    for option in ("antecedents", "uniform", "partial"):
        if getattr(settings, option):
            yield f"the paper has no --{option}"


def unsupported_declarations(signature: Signature) -> Iterator[str]:
    """Yield a reason for each subtype and constant, which the paper does not have."""
    for type_, parents in signature.types.items():
        if parents != ("object",):
            yield f"the paper has no type hierarchy, and {type_} is a kind of {parents[0]}"
    for name, parameters in (*signature.predicates.items(), *signature.actions.items()):
        for _, type_ in parameters:
            if len(signature.below(type_)) > 1:
                yield f"the paper has no type hierarchy, and {name} takes any {type_}"
    for constant in signature.constants:
        yield f"the paper's literals name no constants, and the domain declares {constant}"


def uqv_types(action: str, signature: Signature, settings: Settings) -> list[str]:
    """Return the listed types, or else each that no parameter has, so that no two terms meet."""
    if action in settings.universal:
        return sorted(set(settings.universal[action]))
    taken = {parameter.type for parameter in signature.actions[action]}
    return sorted({*(signature.types or ["object"])} - taken) if settings.k else []


def schema(action: str, signature: Signature, settings: Settings) -> Schema:
    """Return an action's parameters and UQVs, or refuse if two could name one object."""
    parameters = signature.actions[action]
    uqvs: list[Variable] = []
    for type_ in uqv_types(action, signature, settings):
        if type_ in (p.type for p in parameters) or len(signature.below(type_)) > 1:
            raise InputError(
                f"--paper: a variable of {action} over {type_} would name the same objects as "
                f"another term, against the inductive binding assumption; {_WITHOUT}"
            )
        name = "?other" if type_ == "object" else f"?{type_}"
        uqvs.append(Variable(fresh(name, dict((*parameters, *uqvs))), type_))
    return Schema(parameters, tuple(uqvs), settings.variable_count(action))


def triplets_of(
    signature: Signature, trajectories: Iterable[Trajectory], schemas: dict[str, Schema]
) -> Iterator[Triplet]:
    """Yield a triplet for each step that surely succeeded. Repeated arguments are refused."""
    for trajectory in trajectories:
        world = World(signature, trajectory.objects)
        for before, call, after, place, in_doubt in trajectory.steps:
            if in_doubt:
                continue
            if len(set(call.args)) < len(call.args):
                cause = "repeats an argument, against the paper's inductive binding assumption"
                raise AmbiguousBindingError(f"{place}: {call} {cause}; {_WITHOUT}", [place])
            action = schemas[call.action]
            binding = dict(zip(dict(action.parameters), call.args, strict=True))
            yield before, call.action, GroundedAction(action, binding, world), after


def _check_size(
    signature: Signature, schemas: dict[str, Schema], triplets: list[Triplet], settings: Settings
) -> None:
    """Refuse a task whose sets of antecedents would take too much memory or time."""
    tests = 0
    steps = Counter((a, a_G.world) for _, a, a_G, _ in triplets)
    for name, action in schemas.items():
        groups = Counter(map(action.uqvs_in, bindings(signature, action)))
        entries = {}
        for uqvs, results in groups.items():
            usable = sum(count for other, count in groups.items() if {*other} <= {*uqvs})
            antecedents = count_candidates(usable, min(settings.n, 64), settings.disjunctive)
            entries[uqvs] = results * antecedents
        tests += sum(
            count * size * prod(len(world.of_type(u.type)) for u in uqvs)
            for (a, world), count in steps.items()
            for uqvs, size in entries.items()
            if a == name
        )
        total = sum(entries.values())
        if total > MAX_ENTRIES or tests > MAX_TESTS:
            raise LimitError(
                f"--paper: too large for plain sets, with {total:,} antecedents for {name} and "
                f"{counted(len(triplets), 'step')}; lower -n, or use fewer steps; {_WITHOUT}"
            )


def assumptions(signature: Signature, settings: Settings) -> list[str]:
    """Return the paper's assumptions, in words."""
    shape = "a CNF formula" if settings.disjunctive else "a conjunction"
    failed = "is marked or changes nothing" if settings.silent_failures else "is marked"
    return [
        "states are fully observed and free of noise (Assumption 1)",
        "each result has at most one effect in an action (Assumption 2)",
        f"an antecedent is {shape} of at most n = {counted(settings.n, 'literal')} (Assumption 3)",
        "one parameter-bound literal names each grounded one (the inductive binding assumption)",
        "preconditions are conjunctions of literals, and each variable is in its literal or result",
        f"a literal lies under at most k = {counted(settings.k, 'quantified variable')}",
        *(
            f"{action} quantifies only over: {listed(uqv_types(action, signature, settings))}"
            for action in signature.actions
            if settings.variable_count(action)
        ),
        f"any failed step {failed}",
        "no action adds and deletes one atom at once, which the paper leaves unsaid",
    ]
