"""Find the first level of conformance at which a model goes wrong, and show how it does."""

import re
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from consam.checkers.audit.justified import Audit
from consam.checkers.comparison.as_named import edits_as_named
from consam.checkers.conformance.case import PAPER, Case
from consam.checkers.conformance.learners import Answer
from consam.checkers.conformance.scaling import with_unit_slopes
from consam.checkers.conformance.variants import completions, used_types
from consam.checkers.kernel.claim import Direction
from consam.checkers.kernel.tolerance import with_tolerance
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.prove_safe import decide
from consam.checkers.safety.shared_problem import shared_problem
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport, listed_conditions
from consam.formats.invariants import Invariant
from consam.formats.pddl_reader import read_domain, read_files
from consam.formats.pddl_writer import format_domain, format_problem, format_signature
from consam.formats.plans import format_plan
from consam.formats.text import Text
from consam.learning.learner import learn
from consam.reference.algorithms.algorithm_4 import distinct
from consam.reference.errors import InputError
from consam.reference.logic import Formula, Variable, conjoin, disjoin, forall, type_test
from consam.reference.model import Action, Domain
from consam.reference.semantics import World
from consam.simulation.explain import why_forbidden
from consam.simulation.replay import replay_steps
from consam.system.deadline import Deadline

LEVELS = (
    "accepts",
    "readable",
    "reproduces",
    "safe",
    "justified",
    "permissive",
    "deterministic",
    "rejects",
)
_EDITS_SHOWN = 6
_FOR_EDITS = 0.2
"""The share of the time left for finding edits, which only explain a verdict that is in."""


def is_before(level: str, other: str) -> bool:
    """Say whether one level is checked earlier than the other."""
    return LEVELS.index(level) < LEVELS.index(other)


class Fault(NamedTuple):
    """Holds the level that a model does not pass, and the files that show why."""

    level: str
    detail: str
    files: Mapping[str, str] = {}
    decided: bool = True
    action: str = ""


def first_fault(case: Case, answer: Answer, last_level: str, deadline: Deadline) -> Fault | None:
    """Return the first level, up to `last_level`, that the answer is not shown to pass."""
    if answer.model is None:
        level = "accepts" if answer.rejected and not answer.crashed else "readable"
        return Fault(level, answer.trouble)
    if last_level == "accepts":
        return None
    try:
        model = _in_the_case(_read_model(Text(answer.model, "its output"), case), case)
    except InputError as error:
        return Fault("readable", str(error))
    for level, check in _CHECKS.items():
        if is_before(last_level, level):
            break
        if level in case.levels_left_out:
            continue
        fault = check(case, model, deadline)
        if fault is not None:
            edits = (
                _edits(case, answer.model, fault, deadline)
                if fault.decided and not case.numeric
                else []
            )
            return fault._replace(detail="\n".join([fault.detail, *edits]))
    return None


def _read_model(text: Text, case: Case) -> Domain:
    """Read the learner's model. Its functions have values just if those of the case have."""
    if case.numeric is None:
        return read_domain(text)
    model, real = read_files([text, Text(case.numeric.real)]).domains
    if real.domain.actions != case.real.actions:
        raise InputError("it reads total-cost, which has no value in this case")
    return model.domain


def _in_the_case(model: Domain, case: Case) -> Domain:
    """Return what the model means in the case's problems, which declare no constants."""
    signature = case.real.signature
    foreign = model.signature.constants.keys() - signature.constants.keys()
    if foreign:
        raise InputError(f"it declares a constant, '{min(foreign)}', that the domain lacks")
    blank = Text("(define (problem blank) (:goal (and)))")
    _, reading = read_files([Text(format_signature(signature))], blank).task
    claim = claim_by_name(model, case.real)
    problem = shared_problem(model.signature, claim.renaming, reading)
    actions = replace(claim, problem=problem).pairing.model_actions
    if PAPER in case.tags:
        actions = {name: _without_repeats(action) for name, action in actions.items()}
    return Domain(replace(signature, derived={}), actions)


def _without_repeats(action: Action) -> Action:
    """Forbid the calls that repeat an argument, which the paper assumes away."""
    precondition = conjoin([*distinct(action.parameters), action.precondition])
    return replace(action, precondition=precondition)


def _waiver(case: Case) -> list[Formula]:
    """Assume that `object` has no members of its own, unless the case has one.

    Many learners take that for granted.
    """
    if "object" in used_types(case):
        return []
    typed = (type_test("?o", type_) for type_ in case.real.signature.types)
    return [forall((Variable("?o"),), disjoin(typed))]


def _reproduces(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    if case.settings.partial:
        return _agrees_with_what_was_seen(case, model)
    if case.tolerance:  # the observed steps are held against the model, so its bounds give way
        model = with_tolerance(Pair(model, with_unit_slopes(model)), case.tolerance).real
    for number, run in enumerate(case.trajectories, 1):
        world = World(model.signature, run.objects)
        for position, step in enumerate(run.steps, 1):
            before, call = step.before, step.call
            predicted = world.outcome(model, call, before)
            found = Counterexample(
                world.objects, before, call, step.after, predicted, tolerance=case.tolerance
            )
            if predicted is None:
                verb = "forbids"
                because = why_forbidden(world, model.actions.get(call.action), call.args, before)
                found = replace(found, because=because)
            elif found.differences or found.errors:
                verb = "gets wrong"
            else:
                continue
            headline = f"it {verb} step {position} of run {number}:"
            return _refuted(case, "reproduces", headline, found, "observed", "learned")
    return None


def _agrees_with_what_was_seen(case: Case, model: Domain) -> Fault | None:
    """Hold the model against partial states. To be safe, it may have to forbid a step in them."""
    replay = replay_steps(model, case.trajectories, partial=True)
    if not replay.wrong:
        return None
    detail = f"the data contradict it: {replay.wrong[0]}"
    return Fault("reproduces", detail, action=min(replay.contradicted))


def _safe(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    if case.expect != "model":
        return None
    return _unsafe(case, "safe", model, case.real, ("learned", "real"), deadline)


def _justified(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    """Audit the model. Partial data justify it just if each way to complete them does."""
    fault = _audited(case, model, deadline)
    if fault is None or not case.settings.partial:
        return fault
    undecided = None
    for completed in completions(case, deadline):
        fault = _audited(completed, model, deadline)
        if fault is not None and fault.decided:
            return fault
        undecided = undecided or fault
    if deadline.passed:
        return Fault("justified", "the data have too many unknown atoms to try", decided=False)
    return undecided


def _audited(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    model = replace(model, signature=case.real.signature)
    audit = Audit(
        model, case.trajectories, case.promise, deadline, list(map(Invariant, _waiver(case)))
    )
    report = deque(audit.in_all_states(deadline), 1).pop()
    fault = _first(case, "justified", report.actions, "learned", "rival")
    if fault is not None and fault.action in report.rivals:
        rival = format_domain(report.rivals[fault.action])
        return fault._replace(files={**fault.files, "rival.pddl": rival})
    return fault or _unproved("justified", report.against_learner)


def _permissive(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    labels = "expected", "learned"
    if case.tolerance:
        model = with_unit_slopes(model)
    return _unsafe(case, "permissive", case.expected, model.completed(), labels, deadline)


def difference_between(case: Case, first: str, later: str, deadline: Deadline) -> Fault | None:
    """Return a fault unless two readable models of one case are proved to mean the same.

    With complete Boolean states there is nothing to prove, as the levels before admit one meaning.
    """
    if case.numeric is None and not case.settings.partial:
        return None
    models = {}
    for label, text in (("first", first), ("later", later)):
        model = _in_the_case(_read_model(Text(text, "its output"), case), case).completed()
        models[label] = with_unit_slopes(model) if case.tolerance else model
    for one, other in permutations(models):
        fault = _unsafe(case, "deterministic", models[one], models[other], (one, other), deadline)
        if fault is not None:
            return fault
    return None


def _unsafe(
    case: Case, level: str, one: Domain, other: Domain, labels: tuple[str, str], deadline: Deadline
) -> Fault | None:
    """Return a fault unless `one` is proved safe for `other`. All levels ask the prover here."""
    claim = replace(claim_by_name(one, other), tolerance=case.tolerance)
    report = decide(claim, deadline)
    # A tolerance adds one condition, after those of the pairing. The case grants that one.
    granted = [str(claim.pair(Direction.FORWARD).conditions[-1])] if case.tolerance else []
    return _first(case, level, report.actions, *labels) or _unproved(level, report, granted)


def _unproved(level: str, report: SafetyReport, granted: Sequence[str] = ()) -> Fault | None:
    """Let a level pass only on a complete theorem, with no condition but those of the case."""
    if not report.safe:
        return Fault(level, str(report), decided=False)
    conditions = [condition for condition in report.conditions if condition not in granted]
    if conditions:
        lines = ["it is proved only on a condition:", *listed_conditions(conditions)]
        return Fault(level, "\n".join(lines), decided=False)
    return None


_CHECKS = {
    "reproduces": _reproduces,
    "safe": _safe,
    "justified": _justified,
    "permissive": _permissive,
}


def _first(
    case: Case, level: str, actions: Sequence[ActionVerdict], one: str, other: str
) -> Fault | None:
    for action in actions:
        if action.counterexample:
            return _refuted(
                case,
                level,
                f"{action.name} is not {level} here:",
                action.counterexample,
                one,
                other,
            )
    undecided = [str(action) for action in actions if action.verdict != "safe"]
    return Fault(level, undecided[0], decided=False) if undecided else None


def _refuted(
    case: Case, level: str, headline: str, found: Counterexample, one: str, other: str
) -> Fault:
    files = {
        "witness.pddl": format_problem(found.as_problem(), case.real.signature),
        "witness.plan": format_plan(found.calls),
    }
    return Fault(
        level, "\n".join([headline, *found.describe(other, one)]), files, action=found.call.action
    )


def _edits(case: Case, model: str, fault: Fault, deadline: Deadline) -> list[str]:
    """List the edits that make the faulty action the expected one, but for what is waived."""
    if fault.action and fault.action not in case.expected.actions:
        return [f"  fix      leave out {fault.action}: no step shows it"]
    signature, given = case.real.signature, _waiver(case)
    expected = learn(signature, case.trajectories, case.promise).domain.completed()
    texts = Text(model, "learned.pddl"), Text(format_domain(expected), "expected.pddl")
    edits = edits_as_named(*texts, fault.action, deadline.share(_FOR_EDITS), given)
    if PAPER in case.tags:
        edits = [e for e in edits if e.old or not re.fullmatch(r"\(not \(= \S+ \S+\)\)", e.new)]
    lines = [f"  fix      {str(edit)[:200]}" for edit in edits[:_EDITS_SHOWN]]
    return [*lines, f"  and {len(edits) - _EDITS_SHOWN} more"] if edits[_EDITS_SHOWN:] else lines
