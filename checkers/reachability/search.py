"""Decide safety in the states that plans can reach, which shows if a counterexample matters.

Nothing here is trusted. It chooses when the kernel visits states and when it tries invariants, and
in between it looks for a plan that goes wrong.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.enumeration import MAX_STATES, Enumeration
from consam.checkers.kernel.obligations import Obligation, is_missing, obligations_of
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.pair import Pair
from consam.checkers.reachability.bad_plans import BadPlan, BadPlanSearch
from consam.checkers.reachability.by_invariants import prove_by_invariants
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.fewest_conditions import prove_for_lenient_planners
from consam.checkers.safety.prover import try_to_prove
from consam.checkers.safety.time_sharing import in_turns
from consam.checkers.safety.verdicts import SafetyReport
from consam.checkers.smt.solver import Answer
from consam.reference.errors import HugeNumberError
from consam.reference.logic import Formula
from consam.reference.model import Call, Problem
from consam.system.deadline import Deadline

_FOR_A_LOOK, _FOR_A_PROOF, _FOR_AN_EXTRA = 0.1, 0.6, 0.3
"""Shares of the time left. Most bad plans are short, so a brief search comes before the proof."""


def prove_in_all_states(
    proof: Proof, deadline: Deadline, earlier: Proof | None = None
) -> dict[Obligation, Answer]:
    """Prove what needs no initial state. What `earlier` left open for the same pair is skipped."""
    answers = dict.fromkeys(proof.obligations, Answer.UNKNOWN)
    in_vain = set(earlier.open_obligations) if earlier and earlier.pair == proof.pair else set()
    to_try = [obligation for obligation in proof.obligations if obligation not in in_vain]
    for obligation, share in in_turns(to_try, lambda o: answers[o] is Answer.UNKNOWN, deadline):
        answers[obligation] = try_to_prove(proof, obligation, share)
    return answers


def checking_from(
    proof: Proof,
    general: SafetyReport,
    deadline: Deadline,
    observed: Sequence[Sequence[Call]] = (),
    guesses: Sequence[Formula] = (),
) -> Iterator[ProblemReport]:
    """Yield ever better reports on a claim that has initial states, after `prove_in_all_states`.

    `general` is shown beside the verdict. `observed` has a plan to look along, for each start.
    `guesses` are tried as invariants, with those that consam finds.
    """
    report = ProblemReport(general)
    try:
        for report in _searching(proof, deadline, observed, guesses):
            yield replace(report, general=general)
    except HugeNumberError as error:
        visit = proof.prove_by_enumeration(Deadline(0))  # This only asks how far it came.
        report = replace(report, depth=visit.depth, states=visit.expanded)
        yield replace(report, general=general, stopped=error.cause)
        return
    if report.safe and proof.as_planners_read:
        _prove_for_lenient_planners(proof, deadline)
        yield replace(report, general=general, theorem=proof.theorem())


def _prove_for_lenient_planners(proof: Proof, deadline: Deadline) -> None:
    prove_for_lenient_planners(proof, deadline.half())
    for lenient in proof.as_planners_read:
        prove_in_all_states(lenient, deadline.half())
        with suppress(HugeNumberError):
            for report in _searching(lenient, deadline.half(), (), ()):
                if report.counterexample:
                    return


def _searching(
    proof: Proof, deadline: Deadline, observed: Sequence[Sequence[Call]], guesses: Sequence[Formula]
) -> Iterator[ProblemReport]:
    yield ProblemReport(theorem=proof.theorem())
    if not proof.open_obligations:
        return
    starts = proof.claim.initial_states
    search = BadPlanSearch(proof.pair, starts)

    visit = proof.prove_by_enumeration(_first_look(deadline))
    if visit.violation is not None:
        bad = search.confirmed(visit.violation)
        yield _report(proof, visit, bad)
        if bad.counterexample.broken:
            yield _report(proof, visit, _disagreement(proof.pair, starts, deadline) or bad)
        return
    yield _report(proof, visit)
    if not proof.open_obligations:
        return

    deep = search.probe(proof.open_obligations, observed, deadline.share(_FOR_A_LOOK).at_most(3))
    if deep is None:
        prove_by_invariants(proof, deadline.share(_FOR_A_PROOF), guesses)
        if not proof.open_obligations:
            yield ProblemReport(theorem=proof.theorem())
            return
        again = deadline.share(_FOR_AN_EXTRA)
        deep = search.probe(proof.open_obligations, observed, again, seed=1000)
    if deep is not None:
        deep = search.shortened(deep, deadline.share(_FOR_AN_EXTRA))
    yield _report(proof, visit, deep)

    patience = deadline if deep is None else deadline.share(_FOR_AN_EXTRA)
    while not (visit.is_over or patience.passed or (deep and _is_shortest(deep, visit))):
        visit = proof.prove_by_enumeration(patience.at_most(1))
        yield _report(proof, visit, search.confirmed(visit.violation) if visit.violation else deep)


def _first_look(deadline: Deadline) -> Deadline:
    return deadline.share(_FOR_A_LOOK).at_most(1)


def _disagreement(pair: Pair, starts: Sequence[Problem], deadline: Deadline) -> BadPlan | None:
    """Look behind a broken invariant for a step on which the domains differ, which says more."""
    pair = replace(pair, given=())
    permitted = [o for o in obligations_of(pair) if not is_missing(pair, o)]
    visit = Enumeration(pair, starts, permitted)
    visit.resume(_first_look(deadline))
    return BadPlanSearch(pair, starts).confirmed(visit.violation) if visit.violation else None


def _is_shortest(bad: BadPlan, visit: Enumeration) -> bool:
    return bad.shortest or len(bad.calls) <= visit.depth + len(bad.counterexample.calls)


def _report(proof: Proof, visit: Enumeration, bad: BadPlan | None = None) -> ProblemReport:
    report = ProblemReport(theorem=proof.theorem(), depth=visit.depth, states=visit.expanded)
    if visit.is_over and visit.violation is None and proof.open_obligations:
        report = replace(report, stopped=f"it had met over {MAX_STATES:,} states")
    if bad is None:
        return report
    return replace(
        report,
        plan=bad.calls,
        counterexample=bad.counterexample,
        start=bad.start,
        shortest=_is_shortest(bad, visit),
    )


def decide_from_starts(claim: Claim, deadline: Deadline) -> ProblemReport:
    """Decide a claim that has initial states, for code that wants only the final report."""
    proof = Proof(claim)
    prove_in_all_states(proof, deadline.half())
    return deque(checking_from(proof, SafetyReport(()), deadline), maxlen=1).pop()
