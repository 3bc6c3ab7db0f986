"""Decide Equation 1 with Z3, for every number of objects."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf

from consam.checkers.pairing.pair import DERIVED, Pair
from consam.checkers.safety.finite import smallest_counterexample
from consam.checkers.safety.query import may_change, safety_query
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.checkers.smt.arithmetic import unbounded_updates
from consam.checkers.smt.encoding import by_position
from consam.checkers.smt.solver import Solver
from consam.extensions.numbers import DEFINED, NumericAtom, functions_in
from consam.reference.logic import Atom, Formula, Literal, conjuncts, forall, predicates_in
from consam.reference.model import Domain
from consam.system.deadline import Deadline, Pace
from consam.system.progress import Progress, silent
from consam.system.timeouts import run_with_timeout

MAX_BLIND_SIZE = 8
"""The largest universe searched when Z3 has not said that a counterexample exists."""
MAX_SIZE = 64

_LEAST_SHARE = 0.1
"""Of the time left, for one action's turn. Most take next to none, however many there are."""

_WORTH_A_TURN, _BEFORE_SEARCHING = 0.5, 1
"""Seconds."""


def prove_safe(
    learned: Domain, real: Domain, timeout: float = 60, given: Sequence[Formula] = ()
) -> SafetyReport:
    return deque(proving(Pair.of(learned, real, given), Deadline(timeout)), 1).pop()


def prove_within(pair: Pair, timeout: float) -> SafetyReport:
    """As `prove_safe`, but back in time whatever Z3 does."""
    deadline, nothing = Deadline(timeout), SafetyReport((), stopped="the work was stopped")
    return run_with_timeout(partial(proving, pair, deadline), deadline, nothing)[0]


def proving(pair: Pair, deadline: Deadline, progress: Progress = silent) -> Iterator[SafetyReport]:
    """Yield ever fuller reports. One that was not reached is undecided."""
    verdicts = {
        name: ActionVerdict(name, "undecided")
        if name in pair.learned.actions
        else ActionVerdict(name, "safe", missing=True)
        for name in pair.real.actions
    }
    yield SafetyReport.of(verdicts.values(), pair)
    pace, any_refuted = Pace(len(verdicts)), False
    for name, share in in_turns(
        list(pair.learned.actions),
        lambda name: verdicts[name].verdict == "undecided",
        deadline,
        progress,
    ):
        for verdict in _verdicts(pair, name, share):
            verdicts[name] = verdict
            if pace.is_due() or (verdict.counterexample and not any_refuted):
                yield SafetyReport.of(verdicts.values(), pair)
            any_refuted |= verdict.verdict == "unsafe"
    yield SafetyReport.of(verdicts.values(), pair)


def in_turns(
    names: list[str],
    is_undecided: Callable[[str], bool],
    deadline: Deadline,
    progress: Progress = silent,
) -> Iterator[tuple[str, Deadline]]:
    """Each action with its share of the time; then again, for those that used theirs in vain."""
    while names and not deadline.passed:
        starved: list[str] = []
        for name in progress(names, "proving"):
            share = (
                deadline
                if name == names[-1] and not starved
                else deadline.share(max(1 / len(names), _LEAST_SHARE))
            )
            allowed = share.left
            yield name, share
            if is_undecided(name) and share is not deadline and share.left < allowed / 2:
                starved.append(name)
        names = starved if deadline.left > _WORTH_A_TURN else []


def prove_action(pair: Pair, name: str, deadline: Deadline) -> ActionVerdict:
    return deque(_verdicts(pair, name, deadline), 1).pop()


def can_fail(
    pair: Pair, name: str, deadline: Deadline, known: Sequence[Formula] = ()
) -> bool | None:
    """False is a proof that the action is safe. True is no witness yet, and None is no answer.

    The given formulas that share a predicate with the action are often enough, and are tried first.
    """
    sides = pair.learned.actions[name], pair.real.actions[name]
    if any(unbounded_updates(*sides)):
        return None
    if sides[0] == sides[1] and not any(may_change(formula, sides[0]) for formula in pair.given):
        return False
    touched = sides[0].predicates() | sides[1].predicates()
    near = tuple(f for f in pair.given if touched & predicates_in(f) or may_change(f, *sides))
    is_worth_a_try = len(near) < len(pair.given) / 2
    if is_worth_a_try and _can_fail(pair.given_only(near), name, deadline.half(), known) is False:
        return False
    return _can_fail(pair, name, deadline, known)


def _can_fail(pair: Pair, name: str, deadline: Deadline, known: Sequence[Formula]) -> bool | None:
    query = safety_query(pair, name, known=known)
    solver = Solver(query.declarations)
    solver.add(query.permitted)
    answers = (solver.satisfiable(deadline, failure) for failure in query.failures)
    return next((answer for answer in answers if answer is not False), False)


def _verdicts(pair: Pair, name: str, deadline: Deadline) -> Iterator[ActionVerdict]:
    """The verdict, and then perhaps the same one, better told."""
    known, found, cleared = _all_defined(pair, name), None, None
    answer = can_fail(pair, name, deadline.half().at_most(_BEFORE_SEARCHING if known else inf))
    if known and answer is None:  # on products, a small counterexample is easier to find than any
        brief = deadline.half().at_most(10 * _BEFORE_SEARCHING)
        found, _ = smallest_counterexample(pair, name, brief, range(4), known=known)
        answer = True if found else can_fail(pair, name, deadline.half())
    if answer is False:
        yield (verdict := ActionVerdict(name, "safe"))
        if not name.startswith(DERIVED) and _is_vacuous(pair, name, deadline.at_most(2)):
            yield replace(verdict, vacuous=True)
        return
    if not found:
        if not (known and answer and can_fail(pair, name, deadline.half(), known)):
            known = []  # the fault may need a fluent with no value
        sizes = range((MAX_SIZE if answer else MAX_BLIND_SIZE) + 1)
        found, cleared = smallest_counterexample(pair, name, deadline, sizes, known=known)
    if not found:
        unbounded = unbounded_updates(pair.learned.actions[name], pair.real.actions[name])
        why = "".join(
            f"{e.result} is a sum or a choice over all objects" for e in islice(unbounded, 1)
        )
        yield ActionVerdict(name, "undecided", bound=None if known else cleared, why=why)
        return
    yield ActionVerdict(name, "unsafe", counterexample=found)
    # A plain fault looks like a quirk when it is shown on a repeated argument.
    if repeats := len(found.call.args) - len(set(found.call.args)):
        size = len(found.objects) - len(pair.signature.constants)
        sizes, brief = range(size, size + repeats + 2), deadline.half().at_most(2 if known else 5)
        if plainer := smallest_counterexample(pair, name, brief, sizes, True, known)[0]:
            yield ActionVerdict(name, "unsafe", counterexample=plainer)


def _all_defined(pair: Pair, name: str) -> list[Formula]:
    """Each fluent that the action uses has a value."""
    sides = pair.learned.actions[name], pair.real.actions[name]
    formulas = []
    for function in sorted(functions_in(f for side in sides for f in side.formulas())):
        places = pair.signature.functions[function]
        has_value = NumericAtom.of(DEFINED, Atom(function, tuple(dict(places))))
        formulas.append(forall(places, Literal(has_value)))
    return formulas


def _is_vacuous(pair: Pair, name: str, deadline: Deadline) -> bool:
    """It is proved that the action never applies. For most, it is plain to see that it can."""
    action = pair.learned.actions[name]
    parts = set(conjuncts(action.precondition))
    literals = {
        p for p in parts if isinstance(p, Literal) and p.atom.predicate in pair.signature.predicates
    }
    if literals == parts and not (action.parameters or pair.given or pair.facts):
        return any(~literal in literals for literal in literals)
    premises = [*pair.facts, *pair.given]
    encoder, symbols = pair.encoder.about([action], premises), by_position(action.parameters)
    solver = Solver(encoder.declarations() + encoder.declare_objects(symbols.values()))
    assumed = (encoder.formula(formula, {}) for formula in premises)
    return solver.satisfiable(deadline, *assumed, encoder.permits(action, symbols)) is False
