"""Decide each obligation in all states: ask the kernel for a proof, or else find a counterexample.

Nothing here is trusted. "Safe" is read off the kernel's theorem, and the simulator replays each
counterexample.
"""

from collections.abc import Iterator, Sequence

from consam.checkers.kernel.obligations import ActionSafe, Obligation, is_missing, may_falsify
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.queries import is_trivial, unbounded_updates, violation_query
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.smallest_counterexample import SearchResult, smallest_counterexample
from consam.checkers.safety.time_sharing import Budget, Pace, in_turns
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.checkers.smt.encoding import by_position
from consam.checkers.smt.solver import Answer, Solver
from consam.reference.arithmetic import Fluent
from consam.reference.logic import Formula, Literal, conjuncts, forall, has_value, predicates_in
from consam.system.deadline import Deadline
from consam.system.progress import Progress, silent

MAX_BLIND_SIZE = 8
"""The largest universe searched when Z3 has not said that a counterexample exists."""
MAX_SIZE = 64
_SMALL_SIZES = range(4)


def proving(
    proof: Proof, deadline: Deadline, progress: Progress = silent
) -> Iterator[SafetyReport]:
    """Yield ever fuller reports. An obligation that has not been reached is undecided."""
    verdicts = {obligation: unexamined(proof, obligation) for obligation in proof.obligations}
    yield SafetyReport.of(proof, verdicts.values())

    def is_undecided(obligation: Obligation) -> bool:
        return not (proof.is_proved(obligation) or verdicts[obligation].counterexample)

    pace, any_refuted = Pace(len(verdicts)), False
    to_decide = [obligation for obligation, verdict in verdicts.items() if not verdict.missing]
    for obligation, share in in_turns(to_decide, is_undecided, deadline, progress):
        for verdict in deciding(proof, obligation, share):
            verdicts[obligation] = verdict
            is_first_refutation = verdict.counterexample is not None and not any_refuted
            any_refuted |= is_first_refutation
            if pace.is_due() or is_first_refutation:
                yield SafetyReport.of(proof, verdicts.values())
    yield SafetyReport.of(proof, verdicts.values())


def unexamined(proof: Proof, obligation: Obligation) -> ActionVerdict:
    """Give the verdict before any work. An action that the model lacks is proved at once."""
    if is_missing(proof.pair, obligation):
        proof.prove_in_all_states(obligation, Deadline(0))
        return ActionVerdict(obligation, missing=True)
    return ActionVerdict(obligation)


def deciding(
    proof: Proof, obligation: Obligation, deadline: Deadline, notes_vacuity: bool = True
) -> Iterator[ActionVerdict]:
    """Yield what is found about one obligation, and then perhaps the same again, better told."""
    pair = proof.pair
    all_defined = _all_defined(pair, obligation)
    budget = Budget(deadline, is_numeric=bool(all_defined))

    # First, ask whether there is any violation at all.
    for_proof = budget.first_proof()
    answer = try_to_prove(proof, obligation, for_proof)
    result = SearchResult(None, None)
    if answer is Answer.UNKNOWN and all_defined:
        early = budget.early_search()
        result = smallest_counterexample(pair, obligation, _SMALL_SIZES, early, all_defined)
        if result.counterexample is None:
            for_proof = budget.further_proof()
            answer = try_to_prove(proof, obligation, for_proof)
    ran_out_of_time = for_proof.passed
    if answer is Answer.UNSAT:
        yield ActionVerdict(obligation)
        if notes_vacuity and _is_vacuous(pair, obligation, budget.vacuity()):
            yield ActionVerdict(obligation, vacuous=True)
        return

    # Second, find the smallest one, with a value for every fluent if the fault allows that.
    assumptions = all_defined
    if result.counterexample is None:
        if all_defined and answer is Answer.SAT:
            answer_if_defined = check_violation(
                pair, obligation, budget.further_proof(), all_defined
            )
            assumptions = all_defined if answer_if_defined is Answer.SAT else []
        else:
            assumptions = []
        sizes = range((MAX_SIZE if answer is Answer.SAT else MAX_BLIND_SIZE) + 1)
        result = smallest_counterexample(pair, obligation, sizes, budget.whole, assumptions)
    if result.counterexample is None:
        bound = None if assumptions else result.cleared
        why = _obstacle(pair, obligation, result)
        gave_up = bool(why) or not (ran_out_of_time or deadline.passed)
        yield ActionVerdict(
            obligation, bound=bound, why=why, gave_up=gave_up, is_irrational=result.is_irrational
        )
        return
    yield ActionVerdict(obligation, counterexample=result.counterexample)

    # Third, prefer distinct arguments: a plain fault looks like a quirk on a repeated one.
    plainer = _with_distinct_arguments(pair, result.counterexample, assumptions, budget)
    if plainer is not None:
        yield ActionVerdict(obligation, counterexample=plainer)


def try_to_prove(proof: Proof, obligation: Obligation, deadline: Deadline) -> Answer:
    """Have the kernel prove an obligation in all states, from few given invariants if it can."""
    pair = proof.pair
    if pair.given and isinstance(obligation, ActionSafe) and not is_trivial(pair, obligation):
        learned, real = pair.learned.actions[obligation.name], pair.real.actions[obligation.name]
        touched = learned.predicates() | real.predicates()
        near = {f for f in pair.given if touched & predicates_in(f) or may_falsify(learned, f)}
        if len(near) < len(pair.given) / 2:
            answer = proof.prove_in_all_states(obligation, deadline.half(), using=near)
            if answer is Answer.UNSAT:
                return answer
    return proof.prove_in_all_states(obligation, deadline)


def proves_all(proof: Proof, obligations: Sequence[Obligation], deadline: Deadline) -> bool:
    """Try to prove each obligation in all states, and stop at the first that is not proved."""
    return all(try_to_prove(proof, one, deadline) is Answer.UNSAT for one in obligations)


def check_violation(
    pair: Pair, obligation: Obligation, deadline: Deadline, assumptions: Sequence[Formula] = ()
) -> Answer:
    """Ask Z3 outside the kernel, for a search that needs an answer and makes no verdict."""
    if is_trivial(pair, obligation):
        return Answer.UNSAT
    if unbounded_updates(pair, obligation):
        return Answer.UNKNOWN
    return violation_query(pair, obligation, [*pair.given, *assumptions]).check(deadline)


def _with_distinct_arguments(
    pair: Pair, found: Counterexample, assumptions: Sequence[Formula], budget: Budget
) -> Counterexample | None:
    repeats = len(found.call.args) - len(set(found.call.args))
    if not repeats:
        return None
    size = len(found.objects) - len(pair.signature.constants)
    sizes, brief = range(size, size + repeats + 2), budget.plainer_counterexample()
    result = smallest_counterexample(
        pair, found.obligation, sizes, brief, assumptions, distinct_arguments=True
    )
    return result.counterexample


def _obstacle(pair: Pair, obligation: Obligation, result: SearchResult) -> str:
    """Name what is past the prover, if that is known."""
    unbounded = unbounded_updates(pair, obligation)
    if unbounded:
        return f"{unbounded[0]} is a sum or a choice over all objects"
    if result.is_irrational:
        return "Z3 found only irrational values that refute it, and no state has those"
    return result.past_a_limit


def _all_defined(pair: Pair, obligation: Obligation) -> list[Formula]:
    """State that each fluent of each function that the action uses has a value."""
    if not (pair.signature.numeric and isinstance(obligation, ActionSafe)):
        return []
    learned, real = pair.learned.actions[obligation.name], pair.real.actions[obligation.name]
    formulas = []
    for function in sorted(learned.functions() | real.functions()):
        parameters = pair.signature.functions[function]
        formulas.append(forall(parameters, has_value(Fluent(function, tuple(dict(parameters))))))
    return formulas


def _is_vacuous(pair: Pair, obligation: Obligation, deadline: Deadline) -> bool:
    """Tell whether Z3 proves that the action never applies. For most, it is plain that it can."""
    if not isinstance(obligation, ActionSafe):
        return False
    action, premises = pair.learned.actions[obligation.name], [*pair.facts, *pair.given]
    parts = {*conjuncts(action.precondition), *conjuncts(action.well_defined)}
    literals = {p for p in parts if isinstance(p, Literal) and p.atom.predicate != "="}
    if literals == parts and not (action.parameters or premises):
        return any(~literal in literals for literal in literals)
    encoder, symbols = pair.encoder.about([action], premises), by_position(action.parameters)
    solver = Solver(encoder.declarations() + encoder.declare_objects(symbols.values()))
    assumed = (encoder.formula(formula, {}) for formula in premises)
    return solver.check(deadline, *assumed, encoder.permits(action, symbols)) is Answer.UNSAT
