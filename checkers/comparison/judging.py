"""Prove or refute each direction of each action, in all states, under one mapping."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from consam.checkers.comparison.files import ComparedFiles, Proofs
from consam.checkers.comparison.report import ActionComparison, ComparisonReport, lone_words
from consam.checkers.comparison.search.fixed_mapping import lines_of
from consam.checkers.kernel.obligations import ActionSafe, Obligation
from consam.checkers.kernel.proof import Proof
from consam.checkers.safety.prover import deciding, unexamined
from consam.checkers.safety.time_sharing import Pace, in_turns
from consam.checkers.safety.verdicts import ActionVerdict
from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading
from consam.system.deadline import Deadline


def judging(files: ComparedFiles, proofs: Proofs, deadline: Deadline) -> Iterator[ComparisonReport]:
    """Yield ever fuller reports, so that a caller who runs out of time keeps the last."""
    renaming = proofs.forward.claim.renaming
    mapping = lines_of(renaming, files.model.domain.signature, files.other.domain.signature)
    unmet = proofs.forward.claim.pairing.unmet_conditions
    report = ComparisonReport(
        mapping=tuple(line for line in mapping if line.model != line.other),
        lone=lone_words(renaming, files.model.draft, files.other.draft),
        faults=(*files.model.faults.listed, *files.other.faults.listed),
        warnings=files.warnings,
        unmet_conditions=tuple(map(str, unmet)),
    )
    parts = {part.obligation: part for part in _parts(files, proofs.forward)}
    yield with_theorems(report, parts.values(), proofs)

    def is_undecided(obligation: Obligation) -> bool:
        sides = zip(proofs, parts[obligation].witnesses, strict=True)
        return not all(proof.is_proved(obligation) or found for proof, found in sides)

    to_judge = [obligation for obligation, part in parts.items() if not part.faults]
    pace, any_refuted = Pace(len(parts)), False
    for obligation, share in in_turns(to_judge, is_undecided, deadline):
        forward, backward = parts[obligation].directions
        forward = _decided(proofs.forward, forward, share.half())
        backward = _decided(proofs.backward, backward, share)
        parts[obligation] = replace(parts[obligation], directions=(forward, backward))
        is_first_refutation = any(parts[obligation].witnesses) and not any_refuted
        any_refuted |= is_first_refutation
        if pace.is_due() or is_first_refutation:
            yield with_theorems(report, parts.values(), proofs)
    yield with_theorems(report, parts.values(), proofs)


def with_theorems(
    report: ComparisonReport, parts: Iterable[ActionComparison], proofs: Iterable[Proof]
) -> ComparisonReport:
    """Join what a search has found to what the kernel has proved so far."""
    forward, backward = (proof.theorem() for proof in proofs)
    judged = []
    for part in parts:
        one, two = part.directions
        directions = replace(one, theorem=forward), replace(two, theorem=backward)
        judged.append(replace(part, directions=directions))
    return replace(report, parts=tuple(judged), theorems=(forward, backward))


def _decided(proof: Proof, so_far: ActionVerdict, deadline: Deadline) -> ActionVerdict:
    obligation = so_far.obligation
    if (
        so_far.counterexample
        or unexamined(proof, obligation).missing
        or proof.is_proved(obligation)
    ):
        return so_far
    *_, verdict = deciding(proof, obligation, deadline, notes_vacuity=False)
    return verdict


def _parts(files: ComparedFiles, proof: Proof) -> Iterator[ActionComparison]:
    """Yield the model's actions, then those that only the other has, then the definitions."""
    renaming, words = proof.claim.renaming, proof.claim.pairing.to_common
    own_names = {words.actions[name].name: name for name in files.model.draft.actions}
    for common, name in own_names.items():
        partner = common if name in renaming.actions else None
        faults = _faults_of(files.model, name) + _faults_of(files.other, partner)
        only_in = None if partner else "model"
        yield ActionComparison(
            name, _undecided(ActionSafe(common)), partner, only_in, faults=faults
        )
    for name in files.other.draft.actions:
        if name not in own_names:
            faults = _faults_of(files.other, name)
            yield ActionComparison(name, _undecided(ActionSafe(name)), None, "other", faults=faults)
    for obligation in proof.obligations:
        if not isinstance(obligation, ActionSafe):
            yield ActionComparison(obligation.name, _undecided(obligation), obligation.name)


def _undecided(obligation: Obligation) -> tuple[ActionVerdict, ActionVerdict]:
    return ActionVerdict(obligation), ActionVerdict(obligation)


def _faults_of(side: DomainReading, action: str | None) -> tuple[Diagnostic, ...]:
    faults = side.declared.actions[action].faults if action else ()
    return tuple(dict.fromkeys(map(Diagnostic.of, faults)))
