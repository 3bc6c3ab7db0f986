"""Propose which action of the other domain each action of the model stands for.

Names pair the actions. Parameters are paired by the objects that they can take, by their names and
their order, and where that leaves a choice, by which order lets the other domain follow the model.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from consam.checkers.comparison.by_plans.following import Follower
from consam.checkers.comparison.by_plans.joint_vocabulary import Task
from consam.checkers.comparison.by_plans.product import ActionMapping, links_from
from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.names import paired_by_spelling, whole_action
from consam.checkers.pairing.renaming import Partner
from consam.reference.errors import InputError
from consam.reference.model import Call
from consam.reference.semantics import World
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline

Order = tuple[int | None, ...]

_ORDERS_LISTED, _ORDERS_TRIED = 5000, 24
_WALKS, _STEPS_OF_A_WALK, _CALLS_TO_DRAW_FROM = 6, 25, 200


def pair_actions(
    model: Task, other: Task, fixed: FixedMapping, deadline: Deadline
) -> ActionMapping:
    """Raise `InputError` if both sides have actions or parameters without a clear partner."""
    options = {}
    for name, partner in _paired_names(model, other, fixed).items():
        pinned = fixed.orders.get(("action", name))
        if pinned is None:
            orders = _orders(model, name, other, partner)
            _require_one_side_paired(model, name, other, partner, orders[0])
        else:
            orders = [pinned]
        options[name] = [Partner(partner, order) for order in orders]
    mapping = {name: partners[0] for name, partners in options.items()}
    if all(len(partners) == 1 for partners in options.values()):
        return mapping

    plans = _random_plans(model)
    best = _steps_followed(model, other, mapping, plans)
    has_improved = True
    while has_improved and best < sum(map(len, plans)):
        has_improved = False
        for name, partners in options.items():
            for option in partners:
                if deadline.passed:
                    return mapping
                followed = _steps_followed(model, other, mapping | {name: option}, plans)
                if followed > best:
                    mapping[name] = option
                    best = followed
                    has_improved = True
    return mapping


def _paired_names(model: Task, other: Task, fixed: FixedMapping) -> dict[str, str]:
    ours, theirs = model.domain.actions, other.domain.actions
    pinned = fixed.names["action"]
    pairs = {name: partner for name, partner in pinned.items() if partner}
    pairs |= {name: name for name in ours if name in theirs and name not in pinned}

    def unpaired() -> tuple[list[str], list[str]]:
        left = [name for name in ours if name not in pairs and name not in pinned]
        return left, [name for name in theirs if name not in pairs.values()]

    pairs |= paired_by_spelling(*unpaired(), verbs=True)
    for name in unpaired()[0]:
        whole = whole_action(name, list(theirs))
        if whole is not None:
            pairs[name] = whole
    left, right = unpaired()
    if left and right:
        raise InputError(
            f"it is not clear which of the other domain's actions ({', '.join(right)}) the model's "
            f"({', '.join(left)}) stand for. Give --mapping, with lines such as "
            f"'action {left[0]} is {right[0]}' or 'action {left[0]} has no partner'"
        )
    return {name: pairs[name] for name in ours if name in pairs}


def _orders(model: Task, name: str, other: Task, partner: str) -> list[Order]:
    """List the ways to pair as many parameters as possible, the likeliest first."""
    ours = model.domain.actions[name].parameters
    theirs = other.domain.actions[partner].parameters
    our_names, their_names = list(dict(ours)), list(dict(theirs))
    if [n for n in our_names if n in their_names] == their_names or (
        [n for n in their_names if n in our_names] == our_names
    ):
        by_name = tuple(their_names.index(n) if n in their_names else None for n in our_names)
    else:
        by_name = None

    def can_share(i: int, j: int) -> bool:
        one, two = model.objects_of(ours[i].type), other.objects_of(theirs[j].type)
        return not one.isdisjoint(two) or not (one or two)

    choices = [[j for j in range(len(theirs)) if can_share(i, j)] for i in range(len(ours))]
    if by_name is not None and all(j is None or j in choices[i] for i, j in enumerate(by_name)):
        return [by_name]

    def rank(order: Order) -> tuple[int, int]:
        paired = [(i, j) for i, j in enumerate(order) if j is not None]
        same_names = sum(our_names[i] == their_names[j] for i, j in paired)
        out_of_order = sum(a > b for (_, a), (_, b) in pairwise(paired))
        return out_of_order, -same_names

    orders = list(islice(_injections(choices, ()), _ORDERS_LISTED))
    fewest_unpaired = min(order.count(None) for order in orders)
    fullest = [order for order in orders if order.count(None) == fewest_unpaired]
    return sorted(fullest, key=rank)[:_ORDERS_TRIED]


def _require_one_side_paired(
    model: Task, name: str, other: Task, partner: str, order: Order
) -> None:
    """Refuse to guess that each of two actions has a parameter of its own.

    Plans are not compared in such parameters, so any difference in them would be hidden.
    """
    ours = model.domain.actions[name].parameters
    theirs = other.domain.actions[partner].parameters
    our_unpaired = [ours[i].name for i, position in enumerate(order) if position is None]
    their_unpaired = [theirs[j].name for j in range(len(theirs)) if j not in order]
    if our_unpaired and their_unpaired:
        raise InputError(
            f"{our_unpaired[0]} of the model's {name} and {their_unpaired[0]} of the other "
            f"domain's {partner} have no object in common. The two problems must name their "
            "objects alike. If each action has a parameter of its own, say so in --mapping"
        )


def _injections(choices: Sequence[Sequence[int]], chosen: Order) -> Iterator[Order]:
    if len(chosen) == len(choices):
        yield chosen
        return
    for position in (*(j for j in choices[len(chosen)] if j not in chosen), None):
        yield from _injections(choices, (*chosen, position))


def _random_plans(task: Task) -> list[list[Call]]:
    world, init = World(task.domain.signature, task.problem.objects), task.problem.init
    walks = (
        walk(task.domain, world, init, _STEPS_OF_A_WALK, seed, among=_CALLS_TO_DRAW_FROM)
        for seed in range(_WALKS)
    )
    return [[step.call for step in steps] for steps in walks]


def _steps_followed(
    model: Task, other: Task, mapping: ActionMapping, plans: Sequence[Sequence[Call]]
) -> int:
    follower = Follower(model, other, links_from(model, other, mapping))
    return sum(map(follower.steps_followed, plans))
