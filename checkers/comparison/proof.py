"""Compare two domain files: choose a mapping, prove or refute each direction, and mend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.comparison.repair.text import Repair
from consam.checkers.comparison.report import ActionComparison, Comparison, lone_words
from consam.checkers.comparison.search.pins import Pins, lines_of
from consam.checkers.comparison.search.proposals import proposals, with_names
from consam.checkers.invariants.given import require_possible
from consam.checkers.pairing.pair import DERIVED, GOAL, Pairing
from consam.checkers.pairing.renaming import Renaming, by_name
from consam.checkers.safety.premises import with_fewest_conditions
from consam.checkers.safety.prover import can_fail, in_turns, prove_action
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.extensions.numbers import NumericSignature
from consam.formats.arithmetic import Numbers
from consam.formats.faults import Note
from consam.formats.invariants import Invariant, formulas_of
from consam.formats.pddl_reader import DomainReading, ProblemReading, inspect_domain
from consam.formats.text import Text
from consam.reference.errors import InputError
from consam.reference.model import Domain
from consam.system.deadline import Deadline, Pace

_FOR_PROOFS = 0.7
"""Of the time left once a mapping is chosen. The rest goes to the edits."""


class Comparer:
    """`given` and `problem` are in the other's words."""

    def __init__(
        self,
        text: Text,
        model: DomainReading,
        other: DomainReading,
        given: Sequence[Invariant] = (),
        problem: ProblemReading | None = None,
    ) -> None:
        self.text, self.model, self.other = text, model, other
        self.given, self.problem = given, problem
        self.report = Comparison()
        self.repaired: Repair | None = None
        """Set once every difference has its edits."""
        self._equal_under: Renaming | None = None

    @property
    def is_numeric(self) -> bool:
        """Then names count as they are, and there are no edits."""
        return isinstance(self.other.domain.signature, NumericSignature)

    def choose(self, pins: Pins, exact: bool, deadline: Deadline) -> Renaming:
        """A mapping that is proved to make the two equal; or else the likeliest."""
        ours, theirs = self.model.domain.signature, self.other.domain.signature
        if self.is_numeric:
            return by_name(ours, theirs)
        plain = with_names(pins, ours, theirs, loosely=False).renaming(ours, theirs)
        if self._keeping_objects(plain) != plain:
            raise InputError("the mapping renames an object that the problem declares")
        found = proposals(self.model.draft, self.other.draft, pins, deadline)
        options = map(self._keeping_objects, found)
        if exact and "object" not in {*plain.types, *plain.types.values()}:
            return plain
        if exact:
            return replace(plain, types=next(options).types)
        tried = [] if lone_words(plain, self.model.draft, self.other.draft) else [plain]
        if tried and self._makes_equal(plain, deadline.half()):
            return plain
        likeliest = next(options)
        for renaming in chain([likeliest], options, [plain]):
            if renaming not in tried and self._makes_equal(renaming, deadline.half()):
                return renaming
            tried.append(renaming)
        return likeliest

    def _keeping_objects(self, renaming: Renaming) -> Renaming:
        """The objects of a problem are the same on both sides, and so are never renamed."""
        objects = self.problem.own_objects if self.problem else {}
        pairs = renaming.constants.items()
        kept = {a: b for a, b in pairs if a == b or (a not in objects and b not in objects)}
        return replace(renaming, constants=kept)

    def _pairing(self, model: Domain, renaming: Renaming) -> Pairing:
        return Pairing(model, self.other.domain, renaming, formulas_of(self.given), self.problem)

    def _makes_equal(self, renaming: Renaming, deadline: Deadline) -> bool:
        sound = not (self.model.faults.met or self.other.faults.met)
        if equal := sound and self._is_equal(self._pairing(self.model.domain, renaming), deadline):
            self._equal_under = renaming
        return equal

    def _is_equal(self, pairing: Pairing, deadline: Deadline) -> bool:
        try:
            require_possible(self.given, pairing.forward, deadline)
        except InputError:
            return False
        pairs = pairing.forward, pairing.backward
        return all(
            can_fail(p, name, deadline) is False for p in pairs for name in p.learned.actions
        )

    def compare(self, renaming: Renaming, deadline: Deadline) -> Iterator[Comparison]:
        """Yield a fuller report after each action, so that a caller out of time keeps the last."""
        self.pairing = self._pairing(self.model.domain, renaming)
        require_possible(self.given, self.pairing.forward, deadline)
        parts = dict(self._parts(renaming))
        mapping = lines_of(renaming, self.model.domain.signature, self.other.domain.signature)
        yield self._update(
            parts=tuple(parts.values()),
            mapping=tuple(line for line in mapping if line.model != line.other),
            lone=lone_words(renaming, self.model.draft, self.other.draft),
            faults=(*self.model.faults.listed, *self.other.faults.listed),
            given=len(self.given),
            conditions=tuple(map(str, self.pairing.conditions)),
        )
        yield from self._prove(parts, deadline.share(_FOR_PROOFS))
        lightest = with_fewest_conditions(self.pairing, self.safety, deadline.half())
        yield self._update(conditions=tuple(map(str, lightest.conditions)))
        if not self.is_numeric:
            yield from self._mend(parts, renaming, deadline)

    def _update(self, **changed: Any) -> Comparison:
        self.report = replace(self.report, **changed)
        return self.report

    def _parts(self, renaming: Renaming) -> Iterator[tuple[str, ActionComparison]]:
        """By their common names."""

        def faults(side: DomainReading, name: str | None) -> tuple[Note, ...]:
            found = side.declared.actions[name].faults if name else ()
            return tuple(dict.fromkeys(map(Note.of, found)))

        names = {self.pairing.words.actions[a].name: a for a in self.model.draft.actions}
        for common, name in names.items():
            partner = common if name in renaming.actions else None
            found = faults(self.model, name) + faults(self.other, partner)
            only_in = None if partner else "model"
            yield common, ActionComparison(name, partner, only_in, faults=found)
        for name in (name for name in self.other.draft.actions if name not in names):
            yield name, ActionComparison(name, None, "other", faults=faults(self.other, name))
        for name in self.pairing.forward.real.actions:
            if name.startswith(DERIVED):
                yield name, ActionComparison(name, name.removeprefix(DERIVED))

    def _prove(
        self, parts: dict[str, ActionComparison], deadline: Deadline
    ) -> Iterator[Comparison]:
        pairs = self.pairing.forward, self.pairing.backward
        names = [name for name, part in parts.items() if not part.faults]
        verdicts = [{name: ActionVerdict(name, "undecided") for name in names} for _ in pairs]
        pace = Pace(len(names))
        for name, share in in_turns(names, lambda a: parts[a].verdict == "undecided", deadline):
            for pair, known, time in zip(pairs, verdicts, (share.half(), share), strict=True):
                if name not in pair.learned.actions or self._equal_under is self.pairing.renaming:
                    known[name] = ActionVerdict(name, "safe")
                elif known[name].verdict == "undecided":
                    known[name] = prove_action(pair, name, time)
            parts[name] = parts[name].judged(verdicts[0][name], verdicts[1][name])
            if pace.is_due() or parts[name].verdict != "equivalent":
                yield self._update(parts=tuple(parts.values()))
        yield self._update(parts=tuple(parts.values()))
        self.safety = [SafetyReport.of(v.values(), p) for v, p in zip(verdicts, pairs, strict=True)]

    def _mend(
        self, parts: dict[str, ActionComparison], renaming: Renaming, deadline: Deadline
    ) -> Iterator[Comparison]:
        """First with the model's own types; and if that is not enough, with the other's."""
        differing = {name: part for name, part in parts.items() if part.verdict != "equivalent"}
        for retype in (False, True):
            first = Repair(self.model, self.text.content, self.other.domain, renaming, self.pairing)
            outer = list(first.retype()) if retype else []
            if retype and not outer:
                return
            for name in (n for n in differing if n.startswith(DERIVED) and n != DERIVED + GOAL):
                edits = tuple(first.redefine(name.removeprefix(DERIVED)))
                parts[name] = replace(parts[name], edits=edits)
            outer += first.declare() if first.changed else []
            if not (repair := first.reread()):
                return
            whole = True
            for name, part in (differing if repair is first else parts).items():
                if not (part.faults or name.startswith(DERIVED)):
                    found = _edits(repair, part, deadline.half())
                    whole &= found is not None
                    parts[name] = replace(part, edits=tuple(found or ()))
                    yield self._update(parts=tuple(parts.values()))
            outer += repair.declare() if differing else []
            yield self._update(parts=tuple(parts.values()), declarations=tuple(outer))
            if whole:
                self.repaired = repair
                return

    def repair(self, deadline: Deadline) -> tuple[str | None, Sequence[str]]:
        """The mended text, once proved equivalent, and the conditions; or why there is none."""
        if self.report.faults:
            return None, ["correct the faults first"]
        if not self.repaired or (content := self.repaired.text()) is None:
            return None, ["some difference has no edits"]
        reading = inspect_domain(Text(content, "the repaired model"))
        if reading.faults.met:
            return None, [f"the edits would leave a fault: {reading.faults.listed[0].cause}"]
        renaming = self.repaired.renaming_for(reading.domain.signature)
        pairing = self._pairing(reading.domain, renaming)
        if not self._is_equal(pairing, deadline):
            return None, ["it was not proved equivalent"]
        lightest = with_fewest_conditions(pairing, [SafetyReport(())] * 2, deadline)
        return content, [str(condition) for condition in lightest.conditions]


def _edits(repair: Repair, part: ActionComparison, deadline: Deadline) -> Sequence[Edit] | None:
    if not part.only_in:
        return repair.mend(part.name, deadline)
    if part.verdict == "equivalent":
        return ()
    return [repair.drop(part.name) if part.only_in == "model" else repair.add(part.name)]


def comparing_as_named(
    model: Text,
    other: Text,
    deadline: Deadline,
    given: Sequence[Invariant] = (),
    numbers: Numbers = Numbers.REFUSED,
) -> Iterator[Comparison]:
    """With names and orders as they are."""
    job = Comparer(
        model, inspect_domain(model, None, numbers), inspect_domain(other, None, numbers), given
    )
    return job.compare(job.choose(Pins(), True, deadline), deadline)
