"""Suggest the edits that would make a model equal to another, and prove the repaired text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.comparison.files import ComparedFiles
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.comparison.repair.text import Repair
from consam.checkers.comparison.report import ActionComparison, ComparisonReport
from consam.checkers.kernel.obligations import ActionSafe, DefinitionsAgree
from consam.checkers.pairing.pair import Pairing
from consam.checkers.safety.fewest_conditions import with_fewest_conditions
from consam.formats.interpretation import interpret_domain
from consam.formats.pddl_parser import parse_domain
from consam.formats.text import Text
from consam.system.deadline import Deadline


class Suggestion(NamedTuple):
    """Holds a report with the edits found so far."""

    report: ComparisonReport
    repair: Repair | None = None
    """It is there once every difference has its edits."""


class RepairedModel(NamedTuple):
    """Holds the text of a repaired model, or says why there is none."""

    text: str | None
    """It is None unless the kernel proved the text equivalent to the other domain."""
    why_not: str = ""
    conditions: Sequence[str] = ()


def suggesting_edits(
    files: ComparedFiles, pairing: Pairing, report: ComparisonReport, deadline: Deadline
) -> Iterator[Suggestion]:
    """Yield the report with ever more edits: with the model's own types, or else the other's."""
    parts = {part.obligation: part for part in report.parts}
    differing = [part for part in report.parts if part.verdict != "equivalent"]
    for takes_over_types in (False, True):
        content, other = files.model_text.content, files.other.domain
        first = Repair(files.model, content, other, pairing.renaming, pairing)
        declarations = list(first.retype()) if takes_over_types else []
        if takes_over_types and not declarations:
            return
        for part in differing:
            if isinstance(part.obligation, DefinitionsAgree):
                parts[part.obligation] = replace(part, edits=tuple(first.redefine(part.name)))
        if first.redefined:
            declarations += first.declare()
        repair = first.reread()
        if repair is None:
            return

        is_whole = True
        # A changed declaration may change what any action means.
        to_mend = differing if repair is first else report.parts
        for part in to_mend:
            if isinstance(part.obligation, ActionSafe) and not part.faults:
                edits = _edits(repair, part, deadline.half())
                is_whole &= edits is not None
                parts[part.obligation] = replace(part, edits=tuple(edits or ()))
                if edits:
                    yield Suggestion(replace(report, parts=tuple(parts.values())))
        if differing:
            declarations += repair.declare()
        report = replace(report, parts=tuple(parts.values()), declarations=tuple(declarations))
        yield Suggestion(report, repair if is_whole else None)
        if is_whole:
            return


def _edits(repair: Repair, part: ActionComparison, deadline: Deadline) -> Sequence[Edit] | None:
    if not part.only_in:
        return repair.mend(part.name, deadline)
    if part.verdict == "equivalent":
        return ()
    return [repair.drop(part.name) if part.only_in == "model" else repair.add(part.name)]


def repaired_model(
    files: ComparedFiles, repair: Repair | None, deadline: Deadline
) -> RepairedModel:
    """Read the edited text back, and have the kernel prove it equivalent to the other domain."""
    if files.has_faults:
        return RepairedModel(None, "correct the faults first")
    content = repair.text() if repair else None
    if repair is None or content is None:
        return RepairedModel(None, "some difference has no edits")
    reading = interpret_domain(parse_domain(Text(content, "the repaired model")))
    if reading.faults.errors:
        cause = reading.faults.listed[0].cause
        return RepairedModel(None, f"the edits would leave a fault: {cause}")

    renaming = repair.renaming_for(reading.domain.signature)
    proofs = files.proved_equal(renaming, deadline, reading.domain)
    problem = proofs and proofs.forward.claim.problem
    if problem and problem.unreadable:
        return RepairedModel(None, problem.unreadable.cause)
    theorems = (
        [proof.theorem() for proof in with_fewest_conditions(proofs, deadline)] if proofs else []
    )
    complete = [theorem for theorem in theorems if theorem and theorem.holds_in_all_states]
    if len(complete) != 2:
        return RepairedModel(None, "it was not proved equivalent")
    conditions = [condition for theorem in complete for condition in theorem.conditions]
    return RepairedModel(content, conditions=list(dict.fromkeys(conditions)))
