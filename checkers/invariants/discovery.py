"""Find invariants of a model, from samples of its states."""

from collections.abc import Sequence

from consam.checkers.invariants.consistency import possible_together
from consam.checkers.invariants.guesses import from_preconditions
from consam.checkers.invariants.houdini import Invariants
from consam.checkers.invariants.patterns import short_patterns
from consam.checkers.invariants.samples import Samples
from consam.checkers.smt.encoding import Encoder
from consam.reference.logic import Formula
from consam.reference.model import Domain
from consam.system.deadline import Deadline


def find_invariants(
    domain: Domain,
    samples: Samples,
    deadline: Deadline,
    hints: Sequence[Domain] = (),
    further: Sequence[Formula] = (),
) -> Invariants:
    """Find closed formulas that hold in every state that the domain can reach from the samples.

    Each holds in the samples, by the simulator, and together they survive every action, by Z3.
    The guesses come from the preconditions of the `hints`, or else of the domain. The `further`
    ones are tried too.
    """
    guessing = deadline.half()
    for_patterns = guessing.half()
    guesses = [*further, *short_patterns(domain.signature, samples, for_patterns)]
    cut_short = for_patterns.passed
    for source in hints or [domain]:
        guesses += from_preconditions(source, samples, guessing)
    guesses = possible_together(guesses, domain.signature, samples, deadline.half())
    actions = [action for model in (domain, *hints) for action in model.actions.values()]
    cut_short |= guessing.passed
    found = Invariants(domain, guesses, deadline, Encoder(domain.signature, actions))
    found.cut_short |= cut_short
    return found
