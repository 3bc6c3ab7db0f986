"""Compare two domain files: choose a correspondence, prove or refute each direction, and mend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from consam.checkers.comparison.alignment import Alignment
from consam.checkers.comparison.edits import Edit
from consam.checkers.comparison.proposals import proposals
from consam.checkers.comparison.renaming import Renaming, by_name, changes
from consam.checkers.comparison.repair import Repair
from consam.checkers.comparison.report import ActionComparison, Comparison
from consam.checkers.safety.pair import DERIVED, Pair
from consam.checkers.safety.prover import can_fail, prove_action
from consam.checkers.safety.verdicts import SafetyReport
from consam.formats.faults import Note
from consam.formats.pddl_reader import DomainReading, inspect_domain
from consam.formats.text import Text
from consam.reference.logic import Formula
from consam.reference.model import Signature
from consam.system.deadline import Deadline


def both_ways(alignment: Alignment, given: Sequence[Formula] = ()) -> tuple[Pair, Pair]:
    """An action that one side lacks is never permitted there."""
    declared = {
        name: a.parameters
        for d in (alignment.model, alignment.other)
        for name, a in d.actions.items()
    }
    model, other = (
        replace(d, signature=replace(d.signature, actions=declared)).completed()
        for d in (alignment.model, alignment.other)
    )
    given = [alignment.widen.formula(formula) for formula in given]
    return Pair.of(model, other, given), Pair.of(other, model, given)


def proved_equal(alignment: Alignment, given: Sequence[Formula], deadline: Deadline) -> bool:
    pairs = both_ways(alignment, given)
    return all(
        can_fail(pair, name, deadline) is False for name in pairs[0].real.actions for pair in pairs
    )


class Comparer:
    """`given` is in the other's words."""

    def __init__(
        self, text: Text, model: DomainReading, other: DomainReading, given: Sequence[Formula] = ()
    ) -> None:
        self.text, self.model, self.other, self.given = text, model, other, given
        self.report = Comparison()
        self.repaired: Repair | None = None
        """Set once every difference has its edits."""

    def choose(self, exact: bool, deadline: Deadline) -> Renaming:
        """Names as they are, or else a mapping, if that makes the two equal. Else the closest."""
        model, other = self.model.domain, self.other.domain
        plain = by_name(model.signature, other.signature)

        def works(renaming: Renaming) -> bool:
            return proved_equal(Alignment(model, other, renaming), self.given, deadline.share(0.3))

        if exact or (
            len(plain.actions) == len(model.actions) == len(other.actions) and works(plain)
        ):
            return plain
        options = proposals(model, other, Deadline(min(deadline.left * 0.6, 5)))
        return next(filter(works, options), options[0]) if options[1:] else options[0]

    def compare(self, renaming: Renaming, deadline: Deadline) -> Iterator[Comparison]:
        """The report so far, again and again."""
        ours, theirs = self.model.domain.signature, self.other.domain.signature
        self.alignment = Alignment(self.model.domain, self.other.domain, renaming)
        self.pairs = both_ways(self.alignment, self.given)
        parts = dict(self._parts(renaming))
        faults = (*self.model.faults.listed, *self.other.faults.listed)
        mapping = tuple(changes(renaming, ours, theirs))
        self.report = Comparison(
            tuple(parts.values()),
            mapping,
            tuple(_unpaired(renaming, ours, theirs)),
            (),
            faults,
            len(self.given),
        )
        yield self.report
        proving, verdicts = deadline.share(0.6), []
        for name in (name for name, part in parts.items() if not part.faults):
            one, two = (prove_action(pair, name, proving.share(0.5)) for pair in self.pairs)
            verdicts.append((one, two))
            witnesses = one.counterexample, two.counterexample
            parts[name] = replace(
                parts[name], forward=one.verdict, backward=two.verdict, witnesses=witnesses
            )
            yield self._update(parts=tuple(parts.values()))
        self.safety = [
            SafetyReport.of([pair[i] for pair in verdicts], len(self.given)) for i in (0, 1)
        ]
        yield from self._mend(parts, renaming, deadline)

    def _update(self, **changed: Any) -> Comparison:
        self.report = replace(self.report, **changed)
        return self.report

    def _parts(self, renaming: Renaming) -> Iterator[tuple[str, ActionComparison]]:
        """By their common names."""

        def faults(side: DomainReading, name: str | None) -> tuple[Note, ...]:
            found = side.declared.actions[name].faults if name else ()
            return tuple(dict.fromkeys(map(Note.of, found)))

        for name, common in self.alignment.names.items():
            partner = common if name in renaming.actions else None
            found = faults(self.model, name) + faults(self.other, partner)
            yield (
                common,
                ActionComparison(name, partner, None if partner else "model", faults=found),
            )
        for name in self.other.domain.signature.actions:
            if name not in self.alignment.names.values():
                yield name, ActionComparison(name, None, "other", faults=faults(self.other, name))
        for name in (name for name in self.pairs[0].real.actions if name.startswith(DERIVED)):
            yield name, ActionComparison(name, name.removeprefix(DERIVED))

    def _mend(
        self, parts: dict[str, ActionComparison], renaming: Renaming, deadline: Deadline
    ) -> Iterator[Comparison]:
        """First with the model's own types; and if that is not enough, with the other's."""
        base: tuple[DomainReading, str] = self.model, self.text.content
        for retype in (False, True):
            first = Repair(*base, self.other.domain, renaming)
            outer = list(first.retype()) if retype else []
            for name in (
                name
                for name, part in parts.items()
                if name.startswith(DERIVED) and part.verdict != "equivalent"
            ):
                parts[name] = replace(
                    parts[name], edits=tuple(first.redefine(name.removeprefix(DERIVED)))
                )
            outer += first.declare() if first.changed else []
            if not (repair := self._after(first)):
                return
            whole = True
            for name, part in parts.items():
                if part.verdict not in ("equivalent", "faulty") or (
                    repair is not first and not part.faults
                ):
                    edits = self._edits(repair, part, deadline)
                    whole &= edits is not None
                    parts[name] = replace(part, edits=tuple(edits or ()))
                    yield self._update(parts=tuple(parts.values()))
            yield self._update(declarations=(*outer, *repair.declare()))
            self.repaired = repair if whole else None
            if whole or self.alignment.same_hierarchy:
                return

    def _after(self, first: Repair) -> Repair | None:
        """Declarations change what bodies mean, so those are mended in the text that has them."""
        if not first.editor.splices:
            return first
        text = Text(first.text(keep_lines=True) or "", self.text.name)
        reading = inspect_domain(text)
        if reading.faults.met:
            return None
        return Repair(
            reading, text.content, self.other.domain, first.renaming_for(reading.domain.signature)
        )

    def _edits(
        self, repair: Repair, part: ActionComparison, deadline: Deadline
    ) -> Sequence[Edit] | None:
        if part.name.startswith(DERIVED) or (part.only_in and part.verdict == "equivalent"):
            return part.edits
        if part.only_in:
            return [repair.drop(part.name) if part.only_in == "model" else repair.add(part.name)]
        return repair.mend(part.name, self.pairs[0].given, deadline.share(0.5))

    def repair(self, deadline: Deadline) -> tuple[str | None, str]:
        """The mended text, once it is proved equivalent; or why there is none."""
        if self.report.faults:
            return None, "mend the faults first"
        if not self.repaired or (content := self.repaired.text()) is None:
            return None, "some difference has no edits"
        reading = inspect_domain(Text(content, "the repaired model"))
        if reading.faults.met:
            return None, f"the edits would leave a fault: {reading.faults.listed[0].cause}"
        renaming = self.repaired.renaming_for(reading.domain.signature)
        if not proved_equal(
            Alignment(reading.domain, self.other.domain, renaming), self.given, deadline
        ):
            return None, "it was not proved equivalent"
        return content, ""


def _unpaired(renaming: Renaming, ours: Signature, theirs: Signature) -> Iterator[str]:
    paired = {
        "types": renaming.types,
        "constants": renaming.constants,
        "predicates": {name: partner.name for name, partner in renaming.predicates.items()},
        "derived": {name: name for name in ours.derived.keys() & theirs.derived.keys()},
    }
    for side, signature in (("model", ours), ("other", theirs)):
        for kind, names in paired.items():
            known = set(names if side == "model" else names.values())
            if alone := sorted(getattr(signature, kind).keys() - known):
                yield (
                    f"Only the {side} declares these "
                    f"{kind.replace('derived', 'derived predicates')}: {' '.join(alone)}"
                )


def comparing_as_named(model: Text, other: Text, deadline: Deadline) -> Iterator[Comparison]:
    """With names and orders as they are."""
    job = Comparer(model, inspect_domain(model), inspect_domain(other))
    return job.compare(job.choose(True, deadline), deadline)
