"""The first level at which one model goes wrong, with what there is to show for it."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.audit.justified import Audit
from consam.checkers.comparison.comparing import comparing_as_named
from consam.checkers.conformance.case import Case
from consam.checkers.conformance.learners import Answer
from consam.checkers.conformance.variants import used_types
from consam.checkers.safety.blame import why_forbidden
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.pair import type_test
from consam.checkers.safety.prover import prove_safe
from consam.checkers.safety.signatures import common_signature
from consam.checkers.safety.verdicts import ActionVerdict
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import format_plan
from consam.formats.text import Text
from consam.reference.errors import InputError
from consam.reference.logic import Variable, disjoin, forall
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.system.deadline import Deadline

LEVELS = ("readable", "reproduces", "safe", "justified", "permissive", "deterministic", "rejects")
_EDITS_SHOWN = 6


class Fault(NamedTuple):
    level: str
    detail: str
    files: Mapping[str, str] = {}
    decided: bool = True
    action: str = ""


def first_fault(case: Case, answer: Answer, last_level: str, deadline: Deadline) -> Fault | None:
    if answer.model is None:
        return Fault("readable", answer.trouble)
    try:
        model = read_domain(Text(answer.model, "its output"))
        model = replace(model, signature=replace(common_signature(model, case.real), derived={}))
    except InputError as error:
        return Fault("readable", str(error))
    for level, check in _CHECKS.items():
        if LEVELS.index(level) <= LEVELS.index(last_level) and (
            fault := check(case, model, deadline)
        ):
            edits = _edits(case, answer.model, fault, deadline) if fault.decided else []
            return fault._replace(detail="\n".join([fault.detail, *edits]))
    return None


def _reproduces(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    for number, run in enumerate(case.trajectories, 1):
        world = World(model.signature, run.objects)
        for position, (before, call, after, _) in enumerate(run.steps, 1):
            if (outcome := world.outcome(model, call, before)) != after:
                because = (
                    ""
                    if outcome is not None
                    else why_forbidden(world, model.actions.get(call.action), call.args, before)
                )
                found = Counterexample(world.objects, before, call, after, outcome, because)
                headline = (
                    f"it {'forbids' if outcome is None else 'gets wrong'} step {position} of "
                    f"run {number}:"
                )
                return _refuted(case, "reproduces", headline, found, "observed", "learned")
    return None


def _safe(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    if case.expect != "model":
        return None
    return _first(
        case, "safe", prove_safe(model, case.real, deadline.left).actions, "learned", "real"
    )


def _justified(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    """Many learners give `object` no members of its own. That counts only if a case has one."""
    types, given = case.real.signature.types, []
    if types and "object" not in used_types(case):
        given = [forall((Variable("?o"),), disjoin(type_test("?o", type_) for type_ in types))]
    audit = Audit(
        replace(model, signature=case.real.signature), case.trajectories, case.settings, given
    )
    report = deque(audit.in_all_states(deadline), 1).pop()
    fault = _first(case, "justified", report.actions, "learned", "rival")
    if fault and (rival := report.rivals.get(fault.action)):
        return fault._replace(files={**fault.files, "rival.pddl": format_domain(rival)})
    return fault


def _permissive(case: Case, model: Domain, deadline: Deadline) -> Fault | None:
    verdicts = prove_safe(case.reference, model.completed(), deadline.left).actions
    return _first(case, "permissive", verdicts, "expected", "learned")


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
    undecided = [str(action) for action in actions if action.verdict == "undecided"]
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
    """Those that make the faulty action equal to the expected one."""
    if fault.action and fault.action not in case.reference.actions:
        return [f"  fix      leave out {fault.action}: no step shows it"]
    expected = Text(format_domain(case.reference.completed()), "expected.pddl")
    report = deque(
        comparing_as_named(Text(model, "learned.pddl"), expected, deadline.share(0.2)), 1
    ).pop()
    edits = [
        f"  fix      {str(edit)[:200]}"
        for a in report.actions
        if a.name == fault.action
        for edit in a.edits
    ]
    more = len(edits) - _EDITS_SHOWN
    return edits[:_EDITS_SHOWN] + [f"  and {more} more"] * (more > 0)
