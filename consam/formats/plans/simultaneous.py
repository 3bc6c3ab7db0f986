"""Decide whether steps that a plan puts at one time give the same result in every order.

Two steps commute in every state if neither changes what the other uses. So the steps are first
parted into groups with no conflict between them, and only within a group is every order tried.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import product

from consam.reference.arithmetic import Fluent, fluents_in
from consam.reference.errors import LimitError
from consam.reference.logic import (
    And,
    Atom,
    Binding,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
)
from consam.reference.model import Call, Domain, State
from consam.reference.semantics import World, bind

MAX_TRIES = 50_000
"""The most steps to simulate for one group. That covers any 12 steps that commute."""


class _Use(Enum):
    """Says what a step may do with an atom or a fluent."""

    READS = auto()
    ADDS = auto()
    DELETES = auto()
    NEEDS_A_VALUE = auto()
    INCREASES = auto()
    """Increases and decreases add up, in any order."""
    ASSIGNS = auto()


_CONFLICTS = [
    (_Use.READS, _Use.ADDS),
    (_Use.READS, _Use.DELETES),
    (_Use.ADDS, _Use.DELETES),
    (_Use.READS, _Use.INCREASES),
    *product([_Use.READS, _Use.NEEDS_A_VALUE, _Use.INCREASES, _Use.ASSIGNS], [_Use.ASSIGNS]),
]

_Access = tuple[Atom | Fluent, _Use]


def dependent_groups(world: World, domain: Domain, calls: Sequence[Call]) -> list[list[int]]:
    """Group the positions of the calls whose order may matter. Groups of one are left out."""
    users: dict[Atom | Fluent, dict[_Use, set[int]]] = defaultdict(lambda: defaultdict(set))
    for position, call in enumerate(calls):
        for subject, use in _accesses(world, domain, call):
            users[subject][use].add(position)

    group_of = {position: frozenset([position]) for position in range(len(calls))}
    for by_use, (one, other) in product(users.values(), _CONFLICTS):
        if one in by_use and other in by_use:
            groups = {group_of[position] for position in by_use[one] | by_use[other]}
            joined = frozenset[int]().union(*groups)
            group_of.update(dict.fromkeys(joined, joined))
    return sorted(sorted(group) for group in set(group_of.values()) if len(group) > 1)


def order_matters(world: World, domain: Domain, calls: Sequence[Call], state: State) -> bool:
    """Tell whether two orders end in different states, or one applies and another does not.

    It is false if every order fails. Past `MAX_TRIES` simulated steps, `LimitError` is raised.
    """
    # Orders that have taken the same calls to the same state are followed only once.
    frontier = {(tuple(sorted(calls)), state)}
    some_order_fails = False
    tries = 0
    for _ in calls:
        following = set()
        for remaining, before in frontier:
            for call in set(remaining):
                tries += 1
                if tries > MAX_TRIES:
                    raise LimitError(f"trying every order takes over {MAX_TRIES:,} steps")
                after = world.outcome(domain, call, before)
                if after is None:
                    some_order_fails = True
                else:
                    position = remaining.index(call)
                    following.add((remaining[:position] + remaining[position + 1 :], after))
        frontier = following
    return len(frontier) > 1 or (len(frontier) == 1 and some_order_fails)


def _accesses(world: World, domain: Domain, call: Call) -> Iterator[_Access]:
    """Yield all that a call may read or change, in any state."""
    action = domain.actions.get(call.action)
    if action is None:
        return
    arguments = bind(action, call.args)
    yield from _reads(world, action.precondition, arguments)
    yield from _reads(world, action.well_defined, arguments)
    for effect in action.effects:
        for binding in world.bindings(effect.variables, arguments):
            yield from _reads(world, effect.antecedent, binding)
            use = _Use.ADDS if effect.result.positive else _Use.DELETES
            yield effect.result.atom.bind(binding), use
    for update in action.updates:
        for binding in world.bindings(update.variables, arguments):
            yield from _reads(world, update.antecedent, binding)
            for fluent in fluents_in(update.amount):
                yield fluent.bind(binding), _Use.READS
            use = _Use.INCREASES if update.is_additive else _Use.ASSIGNS
            yield update.fluent.bind(binding), use


def _reads(world: World, formula: Formula, binding: Binding) -> Iterator[_Access]:
    match formula:
        case Literal(atom, _):
            yield atom.bind(binding), _Use.READS
        case Comparison(_, Fluent() as fluent, _, _) if formula.is_test_for_a_value:
            yield fluent.bind(binding), _Use.NEEDS_A_VALUE
        case Comparison(_, left, right, _):
            for fluent in fluents_in(left, right):
                yield fluent.bind(binding), _Use.READS
        case And(parts) | Or(parts):
            for part in parts:
                yield from _reads(world, part, binding)
        case Forall(variables, body) | Exists(variables, body):
            for inner in world.bindings(variables, binding):
                yield from _reads(world, body, inner)
