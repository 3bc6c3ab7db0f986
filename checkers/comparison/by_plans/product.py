"""State "the follower can do all that the leader does" as a claim for the kernel.

The product of two tasks has the atoms of both. For each action of the leader it has:

- one *joint step* for each action of the follower that stands for it, in which both sides act;
- one *test*, which changes nothing. The first domain of the claim permits the test wherever the
  leader permits the action. The second permits it wherever the follower has a step for it.

So the first domain is safe for the second just if the follower can answer each step of the leader,
whichever of its answers it has given before. The leader's goal must also imply the follower's.

This is trusted code: a verdict by plans is the kernel's verdict on this claim.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.comparison.by_plans.joint_vocabulary import JointVocabulary, Task
from consam.checkers.kernel.claim import Claim
from consam.checkers.pairing.pair import SharedProblem
from consam.checkers.pairing.parameters import named_as
from consam.checkers.pairing.renaming import Partner
from consam.reference.logic import Formula, conjoin, disjoin, exists, fresh, type_test
from consam.reference.model import Action, Call, Domain, Parameters, Problem, Signature

ActionMapping = Mapping[str, Partner]
"""The action of the other domain that each action of the model stands for."""


class Link(NamedTuple):
    """Says that a step of the leader may be answered by a step of the follower."""

    leader: str
    follower: str
    order: tuple[int | None, ...]
    """Each of the leader's parameters must equal the follower's parameter at this position."""


class Product(NamedTuple):
    """Holds the claim for one direction, and what is needed to read its plans back."""

    claim: Claim
    leader: Task
    follower: Task
    links: Sequence[Link]
    leading_actions: Mapping[str, str]
    """The leader's action in each action of the product."""

    def leaders_call(self, call: Call) -> Call:
        name = self.leading_actions[call.action]
        return Call(name, call.args[: len(self.leader.domain.actions[name].parameters)])


def links_from(leader: Task, follower: Task, mapping: ActionMapping) -> list[Link]:
    """Read a mapping in the direction from the leader to the follower."""
    model, other = (leader, follower) if leader.side == "model" else (follower, leader)
    links = []
    for name, partner in mapping.items():
        theirs = other.domain.actions[partner.name].parameters
        partner.require_fit(name, model.domain.actions[name].parameters, theirs)
        order, positions = partner.order, range(len(theirs))
        if leader is model:
            links.append(Link(name, partner.name, order))
        else:
            inverse = tuple(order.index(i) if i in order else None for i in positions)
            links.append(Link(partner.name, name, inverse))
    return links


def product(
    words: JointVocabulary, leader: Task, follower: Task, mapping: ActionMapping
) -> Product:
    """State, as two domains for the kernel, that the follower can follow each leading plan."""
    links = links_from(leader, follower, mapping)
    leading, following = words.actions(leader), words.actions(follower)
    joint_steps: dict[str, Action] = {}
    leader_tests: dict[str, Action] = {}
    follower_tests: dict[str, Action] = {}
    leading_actions = {name: name for name in leading}
    for name, action in leading.items():
        ways_to_answer = []
        for link in links:
            if link.leader != name or link.follower not in following:
                continue
            answer = named_as(following[link.follower], action, link.order)
            further, permitted = _answer_permitted(words.signature, action, answer)
            ways_to_answer.append(exists(further, permitted))
            step_name = fresh(f"{name}-with-{link.follower}", leading_actions)
            leading_actions[step_name] = name
            joint_steps[step_name] = Action(
                step_name,
                action.parameters + further,
                conjoin([action.precondition, permitted]),
                action.effects + answer.effects,
            )
        leader_tests[name] = Action(name, action.parameters, action.precondition)
        follower_tests[name] = Action(name, action.parameters, disjoin(ways_to_answer))

    declared = {name: action.parameters for name, action in (leader_tests | joint_steps).items()}
    signature = replace(words.signature, actions=declared)
    first, second = (
        Domain(signature, leader_tests | joint_steps),
        Domain(signature, follower_tests | joint_steps),
    )
    followers_goal = words.formula(follower, follower.problem.goal)
    problem = SharedProblem(
        problem=Problem("side-by-side", words.objects, words.init, followers_goal),
        own_objects=words.objects,
        model_goal=words.formula(leader, leader.problem.goal),
        unreadable=None,
    )
    claim = replace(Claim.by_name(first, second), problem=problem)
    return Product(claim, leader, follower, links, leading_actions)


def _answer_permitted(
    signature: Signature, action: Action, answer: Action
) -> tuple[Parameters, Formula]:
    """Return the answer's further parameters, and when it is permitted on the shared arguments."""
    leaders_types = dict(action.parameters)
    further = tuple(p for p in answer.parameters if p.name not in leaders_types)
    well_typed = [
        type_test(name, type_)
        for name, type_ in answer.parameters
        if name in leaders_types and not signature.fits(leaders_types[name], type_)
    ]
    return further, conjoin([*well_typed, answer.precondition])
