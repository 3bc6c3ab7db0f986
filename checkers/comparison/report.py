"""Report how two models differ, as text and as JSON."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, permutations
from typing import Any, Literal, NamedTuple

from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.comparison.search.fixed_mapping import (
    BY_PLANS,
    KINDS,
    Change,
    partner_names,
    words,
)
from consam.checkers.comparison.search.names import whole_action
from consam.checkers.kernel.claim import Direction
from consam.checkers.kernel.obligations import ActionSafe, Obligation
from consam.checkers.kernel.theorem import Theorem
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.pairing.usage import used_names
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.solver_results import Certification
from consam.checkers.safety.verdicts import (
    ActionVerdict,
    listed_conditions,
    on_conditions,
    readable,
)
from consam.formats.diagnostics import Diagnostic
from consam.formats.paren_recovery import TRUNCATED
from consam.reference.errors import DisagreementError
from consam.reference.model import Domain
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

_RELATIONS = {
    ("safe", "safe"): "equivalent",
    ("safe", "unsafe"): "stricter",
    ("unsafe", "safe"): "looser",
    ("unsafe", "unsafe"): "different",
}
OUTCOMES = {
    "equivalent": Outcome.HOLDS,
    **dict.fromkeys(("stricter", "looser", "different"), Outcome.REFUTED),
    "undecided": Outcome.UNDECIDED,
}
Reason = Literal[
    "faulty text", "vocabularies differ", "out of time", "solver gave up", "several counterparts"
]
"""Why a comparison is undecided, or why its verdict says little about the model."""

_WORDING = {
    "add": "it lacks {a}",
    "drop": "it has an extra {part}",
    "replace": "it has a wrong {part}",
}
_SIDES = "model", "other"
_SHOWN = 12
_FEW = 3
"""Up to so many fixes about words with no partner are shown. More would only translate."""


def relation(forward: str, backward: str) -> str:
    """Name the relation, from whether each of the two domains is safe for the other."""
    return _RELATIONS.get((forward, backward), "undecided")


def _require_one_claim(forward: Theorem | None, backward: Theorem | None) -> None:
    """Raise unless two theorems are about the two directions of one claim."""
    if forward is None or backward is None:
        return
    directions = forward.direction, backward.direction
    if forward.claim_id != backward.claim_id or directions != tuple(Direction):
        raise DisagreementError("the two directions were proved of different claims")


class LoneWord(NamedTuple):
    """Holds a declaration that has no partner in the other domain."""

    side: str
    kind: str
    name: str
    used: bool


def lone_words(renaming: Renaming, model: Domain, other: Domain) -> tuple[LoneWord, ...]:
    found = []
    for side, own, rival in (("model", model, other), ("other", other, model)):
        predicates, types, constants = used_names(own)
        for kind, used in zip(KINDS, (types, constants, predicates), strict=False):
            pairs = partner_names(renaming, kind)
            paired = pairs.keys() if side == "model" else pairs.values()
            lone = words(own.signature, kind).keys() - paired
            found += [LoneWord(side, kind, name, name in used) for name in sorted(lone)]
        lone = own.signature.derived.keys() - rival.signature.derived.keys()
        found += [LoneWord(side, "derived predicate", name, False) for name in sorted(lone)]
    return tuple(found)


@dataclass(frozen=True)
class ActionComparison:
    """Holds the verdict on one action, one derived predicate, or the goal."""

    name: str
    """The model's name for it, or the other's if only that has it."""
    directions: tuple[ActionVerdict, ActionVerdict]
    """Whether the model is safe for the other, and whether the other is safe for the model."""
    partner: str | None = None
    only_in: str | None = None
    """ "model" or "other", if it has no partner."""
    edits: tuple[Edit, ...] = ()
    faults: tuple[Diagnostic, ...] = ()

    @property
    def obligation(self) -> Obligation:
        return self.directions[0].obligation

    @property
    def forward(self) -> str:
        return self.directions[0].verdict

    @property
    def backward(self) -> str:
        return self.directions[1].verdict

    @property
    def witnesses(self) -> tuple[Counterexample | None, Counterexample | None]:
        return self.directions[0].counterexample, self.directions[1].counterexample

    @property
    def verdict(self) -> str:
        return "faulty" if self.faults else relation(self.forward, self.backward)

    def __str__(self) -> str:
        return "\n".join([*self.lines(self.edits), *(f"  fault    {f}" for f in self.faults)])

    def lines(self, edits: Sequence[Edit]) -> Iterator[str]:
        """Show the verdict with just these edits. A witness is shown only beside all of them."""
        name = readable(self.obligation)
        if self.faults:
            yield f"{name}: FAULTY, so not judged"
            return
        verdict = self.verdict if self.verdict == "equivalent" else self.verdict.upper()
        whole = len(edits) == len(self.edits)
        reasons = self._reasons() if whole else ["it is put in other words"]
        yield ", ".join([f"{name}: {verdict}", *reasons])
        yield from (f"  fix      {edit}" for edit in edits[:_SHOWN])
        if edits[_SHOWN:]:
            yield f"  and {len(edits) - _SHOWN} more; see --json"
        one, two = self.witnesses if whole and not self.only_in else (None, None)
        yield from one.describe("other", "model") if one else ()
        if two and not (one and one.kind == two.kind != "precondition"):
            yield from two.describe("model", "other")

    def _reasons(self) -> list[str]:
        if self.only_in:
            return [f"it has no partner: only the {self.only_in} has it"]
        if self.verdict == "undecided":
            open_sides = (side for side in self.directions if side.verdict == "undecided")
            return list(dict.fromkeys(side.why_undecided for side in open_sides))
        reasons = [
            _WORDING[e.kind].format(part=e.part, a=f"{'an' if e.part[0] in 'ae' else 'a'} {e.part}")
            for e in self.edits
        ]
        reasons = reasons or [
            found.reason for found in self.witnesses if found and found.kind != "precondition"
        ]
        return list(dict.fromkeys(reasons))

    def as_json(self) -> dict[str, Any]:
        one, two = (found and found.as_json() for found in self.witnesses)
        return {
            "name": self.name,
            "partner": self.partner,
            "only_in": self.only_in,
            "verdict": self.verdict,
            "edits": [edit.as_json() for edit in self.edits],
            "witnesses": {"model": one, "other": two},
            "faults": [fault._asdict() for fault in self.faults],
        }


@dataclass(frozen=True, repr=False)
class ComparisonReport(Report):
    """The verdict on two domains. A direction is safe only by its theorem."""

    parts: tuple[ActionComparison, ...] = ()
    """The actions, and the derived predicates that the two word differently."""
    mapping: tuple[Change, ...] = ()
    lone: tuple[LoneWord, ...] = ()
    declarations: tuple[Edit, ...] = ()
    """The edits outside the actions."""
    faults: tuple[Diagnostic, ...] = ()
    theorems: tuple[Theorem | None, Theorem | None] = (None, None)
    """What the kernel has proved in all states, in each direction."""
    reachable: tuple[ProblemReport, ProblemReport] | None = None
    """Each direction, from a problem's initial state."""
    repair: str = ""
    """What became of a repair that was asked for."""
    stopped: str = ""
    unmet_conditions: tuple[str, ...] = ()
    """The conditions of the mapping that the problem breaks. No proof has assumed them."""
    remarks: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    certificates: Certification | None = None

    @property
    def _deciding_theorems(self) -> list[Theorem]:
        theorems = [side.theorem for side in self.reachable] if self.reachable else self.theorems
        return [theorem for theorem in theorems if theorem is not None]

    @property
    def given(self) -> int:
        """How many given invariants the verdict rests on."""
        return max((len(theorem.given) for theorem in self._deciding_theorems), default=0)

    @property
    def conditions(self) -> tuple[str, ...]:
        """What the verdict assumes of a problem, or of a planner."""
        assumed = [one for theorem in self._deciding_theorems for one in theorem.conditions]
        return tuple(dict.fromkeys([*assumed, *self.unmet_conditions]))

    @property
    def unpaired(self) -> tuple[str, ...]:
        """The declarations, other than actions, that only one side has, in words."""
        return tuple(
            f"Only the {side} declares these {kind}s: {' '.join(word.name for word in group)}"
            for (side, kind), group in groupby(self.lone, lambda word: word[:2])
        )

    @property
    def vocabularies_differ(self) -> bool:
        return any(word.used and word.kind in ("type", "predicate") for word in self.lone)

    @property
    def actions(self) -> tuple[ActionComparison, ...]:
        return tuple(part for part in self.parts if isinstance(part.obligation, ActionSafe))

    @property
    def edits(self) -> list[Edit]:
        return [*(edit for part in self.parts for edit in part.edits), *self.declarations]

    @property
    def all_states(self) -> str:
        """A fault may hide anything, so a faulty file is at best shown to be different."""
        _require_one_claim(*self.theorems)
        judged = [part for part in self.parts if not (self.faults and part.only_in)]
        verdicts = []
        for direction, theorem in enumerate(self.theorems):
            if any(part.witnesses[direction] for part in judged):
                verdicts.append("unsafe")
            elif theorem and theorem.holds_in_all_states and not self.faults:
                verdicts.append("safe")
            else:
                verdicts.append("undecided")
        return relation(*verdicts)

    @property
    def verdict(self) -> str:
        if self.reachable:
            _require_one_claim(*(side.theorem for side in self.reachable))
            return relation(*(side.verdict for side in self.reachable))
        return self.all_states

    @property
    def outcome(self) -> Outcome:
        return OUTCOMES[self.verdict]

    @property
    def reason(self) -> Reason | None:
        if self.verdict == "equivalent":
            return None
        if self.faults:
            return "faulty text"
        if self.vocabularies_differ:
            return "vocabularies differ"
        if self.verdict != "undecided":
            return None
        if self.reachable:
            gave_up = [bool(side.stopped) for side in self.reachable if side.verdict == "undecided"]
        else:
            sides = [side for part in self.parts for side in part.directions]
            gave_up = [side.gave_up for side in sides if side.verdict == "undecided"]
        return "solver gave up" if gave_up and all(gave_up) else "out of time"

    @property
    def summary(self) -> str:
        """The first thing to know beyond the verdict, for a table of many models."""
        if self.faults:
            return f"{counted(len(self.faults), 'fault')}, first {self.faults[0]}"
        notes = ["under a mapping"] if self.mapping else []
        notes += [f"on the condition that {condition}" for condition in self.conditions]
        differing = [part.name for part in self.parts if part.verdict != "equivalent"]
        if differing and not self:
            notes.append(f"in {', '.join(differing[:_FEW])}{', ...' if differing[_FEW:] else ''}")
        return "; ".join(notes)

    def __str__(self) -> str:
        lines = [f"The text has {counted(len(self.faults), 'fault')}:"] if self.faults else []
        lines += [f"  {fault}" for fault in self.faults]
        if any(TRUNCATED in fault.cause for fault in self.faults):
            headline = (
                f"{self.verdict.upper()} because of faulty text: a file seems to be cut short"
            )
            return "\n".join([*lines, headline])
        lines += [*self._words(), *self._findings(), *self._about_split_actions(), *self.remarks]
        if self.stopped:
            lines.append(f"The work was stopped: {self.stopped}.")
        if self.repair:
            lines.append(self.repair)
        if self.certificates:
            lines.append(str(self.certificates))
        lines += listed_conditions(self.conditions)
        count = Counter(part.verdict for part in self.parts)
        counts = ", ".join(f"{number} {verdict}" for verdict, number in sorted(count.items()))
        if self.reachable:
            lines.append(f"In all states: {self.all_states.upper()}, {counts or 'no actions'}")
            for side, (one, other) in zip(self.reachable, permutations(_SIDES), strict=True):
                grounds = side.grounds(other, one)
                lines.append(f"The {one} for the {other}: {side.verdict}, {grounds}")
            last = f"From this initial state: {self._headline(self.verdict)}"
        else:
            last = f"{self._headline(self.verdict)}: {counts or 'no actions'}"
        return "\n".join([*lines, last + self._about_the_reason()])

    def _about_the_reason(self) -> str:
        match self.reason:
            case None:
                return ""
            case "faulty text":
                return f"; faulty text is in the way: {counted(len(self.faults), 'fault')}, above"
            case "vocabularies differ":
                return (
                    ". The vocabularies differ, so the two could not be compared as they stand; "
                    f"to compare their plans, {BY_PLANS}"
                )
        return f"; {self.reason}"

    def _about_split_actions(self) -> Iterator[str]:
        theirs = [part.partner or part.name for part in self.actions if part.only_in != "model"]
        for part in self.actions:
            whole = whole_action(part.name, theirs) if part.only_in == "model" else None
            if whole is not None and not self:
                yield f"{part.name} may be a case of {whole}. To judge it as that, {BY_PLANS}."

    def _words(self) -> Iterator[str]:
        yield from self.unpaired
        if self.mapping:
            yield "Mapping from the model's names to the other's, which states are shown in:"
            yield from (f"  {change}" for change in self.mapping)

    def _findings(self) -> Iterator[str]:
        """Yield the verdict on each part, without the edits that would only translate."""
        lone = {word.name for word in self.lone}
        translating = {
            e
            for e in self.edits
            if e.part == "parameter" or lone & {*re.split(r"[\s()]+", f"{e.old} {e.new}")}
        }
        hidden = translating if self.vocabularies_differ and len(translating) > _FEW else set()
        for part in self.parts:
            yield from part.lines([edit for edit in part.edits if edit not in hidden])
        yield from (f"fix      {edit}" for edit in self.declarations if edit not in hidden)
        if hidden:
            fixes = counted(len(hidden), "fix", "fixes")
            yield f"Not shown: {fixes} that would only change its vocabulary; see --json."

    def _headline(self, verdict: str) -> str:
        headline, equivalent = verdict.upper(), verdict == "equivalent"
        if self.mapping:
            which = "mapping above" if equivalent else "closest mapping found, above"
            headline += f" under the {which}"
        if self.given:
            headline += f", given {counted(self.given, 'invariant')}"
        says_safe = verdict in ("equivalent", "stricter", "looser")
        return headline + on_conditions(self.conditions) if says_safe else headline

    def as_json(self) -> dict[str, Any]:
        mapping: dict[str, dict[str, str]] = {}
        for kind, ours, theirs in self.mapping:
            mapping.setdefault(f"{kind}s", {})[ours] = theirs
        found = {
            "verdict": self.verdict,
            "reason": self.reason,
            "mapping": mapping,
            "actions": [action.as_json() for action in self.actions],
            "definitions": [
                p.as_json() for p in self.parts if not isinstance(p.obligation, ActionSafe)
            ],
            "given": self.given,
            "conditions": list(self.conditions),
            "vocabularies_differ": self.vocabularies_differ,
            "unpaired": list(self.unpaired),
            "declarations": [edit.as_json() for edit in self.declarations],
            "faults": [fault._asdict() for fault in self.faults],
            "repair": self.repair,
            "hints": [*self._about_split_actions(), *self.remarks],
            "certificates": self.certificates and self.certificates.as_json(),
            "warnings": [warning._asdict() for warning in self.warnings],
        }
        if not self.reachable:
            return found
        sides = {name: side.own_json() for name, side in zip(_SIDES, self.reachable, strict=True)}
        return {**found, "all_states": self.all_states, "problem": sides}
