"""Find a state that meets a claim's premises, since anything follows from impossible ones."""

from collections.abc import Sequence

from consam.checkers.kernel.claim import Claim, Direction
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.states import meets_premises
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.bounded_query import Candidate, ModelReader
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.finite import FiniteEncoder
from consam.checkers.smt.search_solver import SearchSolver
from consam.checkers.smt.solver import Answer
from consam.reference.errors import InputError, SourceLocation
from consam.system.deadline import Deadline

_MOST_OBJECTS = 12
_FOR_ONE_SIZE = 0.3
"""The share of the time left for one number of objects. A hard one must not starve the others."""


class ImpossiblePremisesError(InputError):
    """No state was found that meets the given invariants and the conditions."""


def begin_proof(
    claim: Claim,
    deadline: Deadline,
    places: Sequence[SourceLocation] = (),
    direction: Direction = Direction.FORWARD,
    earlier: Proof | None = None,
) -> Proof:
    """Start a proof, and show the kernel a state that meets its premises, if time allows.

    `places` says where each given invariant was read, for the error if there is no such state.
    """
    proof = Proof(claim, direction, earlier)
    if not proof.premises_are_met and not claim.initial_states:
        example = example_state(proof.pair, deadline, places)
        if example is not None:
            proof.confirm_premises(example.objects, example.state)
    return proof


def example_state(
    pair: Pair, deadline: Deadline, places: Sequence[SourceLocation] = ()
) -> Candidate | None:
    """Find a state that the simulator confirms. Return None only if time runs out."""
    places = places or [SourceLocation()] * len(pair.given)
    facts = [*pair.facts, *(condition.unassumed for condition in pair.conditions)]
    any_size = pair.encoder.about([], [*facts, *pair.given])
    only_irrational = False

    def solver_with_switches(encoder: Encoder) -> tuple[SearchSolver, list[str]]:
        solver = SearchSolver(encoder.declarations())
        solver.add(*(encoder.formula(fact, {}) for fact in facts))
        return solver, solver.switches([encoder.formula(formula, {}) for formula in pair.given])

    for size in range(_MOST_OBJECTS + 1):
        encoder = FiniteEncoder(any_size, size)
        solver, switches = solver_with_switches(encoder)
        reader = ModelReader(encoder, solver, ())
        if solver.check_with(deadline.share(_FOR_ONE_SIZE), switches) is Answer.SAT:
            example = reader.read()
            if meets_premises(pair, example.objects, example.state):
                return example
            only_irrational = bool(encoder.functions)
        if size == 0:
            solver, switches = solver_with_switches(any_size)
            if solver.check_with(deadline.share(_FOR_ONE_SIZE), switches) is Answer.UNSAT:
                core = solver.core()
                culprits = [p for p, switch in zip(places, switches, strict=True) if switch in core]
                raise _contradiction(pair, culprits)
    if deadline.passed:
        return None
    cause = f"no state of up to {_MOST_OBJECTS} objects was found that meets these formulas"
    if only_irrational:
        cause += "; Z3 found only irrational values, which no state has"
    raise ImpossiblePremisesError(cause, *(places[0] if places else SourceLocation()))


def _contradiction(pair: Pair, places: Sequence[SourceLocation]) -> ImpossiblePremisesError:
    lines = ", ".join(str(place.line) for place in places)
    cause = f"the formulas on lines {lines}" if len(places) > 1 else "this formula"
    if pair.conditions:
        cause += f", given that {' and '.join(c.sentence for c in pair.conditions)}"
    return ImpossiblePremisesError(
        f"no state meets {cause}", *(places[0] if places else SourceLocation())
    )
