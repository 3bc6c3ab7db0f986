"""Decide one direction: can the follower match each plan of the leader?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from consam.checkers.comparison.by_plans.following import Follower
from consam.checkers.comparison.by_plans.joint_vocabulary import JointVocabulary
from consam.checkers.comparison.by_plans.product import Product
from consam.checkers.comparison.by_plans.relating import Guesses, Relating
from consam.checkers.comparison.by_plans.report import DirectionReport
from consam.checkers.invariants.houdini import Invariants
from consam.checkers.invariants.samples import Samples
from consam.checkers.kernel.induction import agreed_steps
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.queries import is_trivial
from consam.checkers.reachability.by_invariants import prove_under
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.reachability.search import checking_from
from consam.checkers.safety.verdicts import SafetyReport
from consam.reference.logic import Formula
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.simulation.grounding import Facts
from consam.simulation.random_walk import walk
from consam.system.deadline import Deadline

_WALKS = 3
_STEPS_OF_A_WALK = 48
_CALLS_TO_DRAW_FROM = 100
_STEPS_BETWEEN_SAMPLES = 4
_SEVERAL_ANSWERS = "a step has several counterparts, and they do not all go on alike"


class _Shares:
    """Gives each stage its deadline, at the moment that it starts."""

    def __init__(self, deadline: Deadline) -> None:
        self.whole = deadline

    def first_look(self) -> Deadline:
        return self.whole.share(0.05).at_most(0.5)

    def walks(self) -> Deadline:
        return self.whole.share(0.1)

    def guessing(self) -> Deadline:
        return self.whole.share(0.4)

    def proving(self) -> Deadline:
        return self.whole.share(0.6)


def deciding(
    product: Product,
    proof: Proof,
    words: JointVocabulary,
    given: Sequence[Formula],
    deadline: Deadline,
) -> Iterator[DirectionReport]:
    """Yield ever better verdicts. `given` are further guesses, which the kernel checks too."""
    follower = Follower(product.leader, product.follower, product.links)
    nothing, shares = DirectionReport(product.leader.side), _Shares(deadline)
    difference = follower.shortest_difference(shares.first_look())
    if difference is not None:
        yield replace(nothing, difference=difference)
        return

    guesses = _prove_by_relating(proof, words, given, shares)
    for report in checking_from(proof, SafetyReport(()), deadline, guesses=list(guesses)):
        if report.counterexample is None:
            lines = [guesses.get(invariant, "") for invariant in report.invariants]
            yield replace(nothing, search=report, relations=tuple(filter(None, lines)))
            continue
        # The product fails if any answer gets stuck. The tasks differ only if all answers do.
        difference = follower.difference_along(map(product.leaders_call, report.plan))
        if difference is not None:
            yield replace(nothing, difference=difference._replace(shortest=report.shortest))
            continue
        yield replace(nothing, search=ProblemReport(depth=report.depth), obstacle=_SEVERAL_ANSWERS)
        difference = follower.shortest_difference(deadline)
        if difference is not None:
            yield replace(nothing, difference=difference)
        return


def _prove_by_relating(
    proof: Proof, words: JointVocabulary, given: Sequence[Formula], shares: _Shares
) -> Guesses:
    """Offer the kernel the guesses that are inductive, and return all that was guessed."""
    for obligation in proof.obligations:
        if is_trivial(proof.pair, obligation):
            proof.prove_in_all_states(obligation, shares.whole)
    steps = agreed_steps(proof.pair)
    samples = _samples(steps, words, shares.walks())
    relating = Relating(words, steps, samples)

    guesses = relating.equivalences(shares.guessing())
    guesses |= {formula: str(formula) for formula in given}
    inductive = Invariants(steps, guesses, shares.guessing(), proof.pair.encoder)
    definitions = relating.definitions(inductive.proved, shares.guessing())
    if definitions:
        guesses |= definitions
        inductive = Invariants(steps, guesses, shares.guessing(), proof.pair.encoder)
    prove_under(proof, inductive, shares.proving())
    return guesses


def _samples(steps: Domain, words: JointVocabulary, deadline: Deadline) -> Samples:
    world, later = World(words.signature, words.objects), []
    for seed in range(_WALKS):
        taken = walk(steps, world, words.init, _STEPS_OF_A_WALK, seed, among=_CALLS_TO_DRAW_FROM)
        for step in islice(taken, seed, None, _STEPS_BETWEEN_SAMPLES):
            later.append(Facts(world, step.after))
            if deadline.passed:
                return Samples([Facts(world, words.init)], later)
    return Samples([Facts(world, words.init)], later)
