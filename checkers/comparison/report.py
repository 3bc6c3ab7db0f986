"""How two models differ, for people and for programs."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from consam.checkers.comparison.edits import Edit
from consam.checkers.comparison.renaming import Change
from consam.checkers.reachability.search import ProblemReport
from consam.checkers.safety.counterexample import Counterexample
from consam.checkers.safety.pair import DERIVED
from consam.formats.faults import Note

_RELATIONS = {
    ("safe", "safe"): "equivalent",
    ("safe", "unsafe"): "stricter",
    ("unsafe", "safe"): "looser",
    ("unsafe", "unsafe"): "different",
}
_WORDING = {
    "add": "it lacks {a}",
    "drop": "it has an extra {part}",
    "replace": "it has a wrong {part}",
}
_SHOWN = 12


def relation(forward: str, backward: str) -> str:
    """From whether the model is safe for the other, and the other for the model."""
    return _RELATIONS.get((forward, backward), "undecided")


@dataclass(frozen=True)
class ActionComparison:
    name: str
    """The model's name for it, or the other's if only that has it."""
    partner: str | None = None
    only_in: str | None = None
    """ "model" or "other", if it has no partner."""
    forward: str = "undecided"
    backward: str = "undecided"
    witnesses: tuple[Counterexample | None, Counterexample | None] = (None, None)
    """That the model is not safe for the other; and the other not for the model."""
    edits: tuple[Edit, ...] = ()
    faults: tuple[Note, ...] = ()

    @property
    def verdict(self) -> str:
        return "faulty" if self.faults else relation(self.forward, self.backward)

    def __str__(self) -> str:
        name = self.name.replace(DERIVED, "derived predicate ")
        if self.faults:
            return "\n".join(
                [
                    f"{name}: FAULTY, so not judged",
                    *(f"  fault    {f}" for f in self.faults[:_SHOWN]),
                ]
            )
        verdict = self.verdict if self.verdict == "equivalent" else self.verdict.upper()
        lines = [", ".join([f"{name}: {verdict}", *self._reasons()])]
        lines += [f"  fix      {edit}" for edit in self.edits[:_SHOWN]]
        lines += [f"  and {len(self.edits) - _SHOWN} more; see --json"] * (len(self.edits) > _SHOWN)
        one, two = self.witnesses if not self.only_in else (None, None)
        lines += one.describe("other", "model") if one else []
        if two and not (one and one.kind == two.kind != "precondition"):
            lines += two.describe("model", "other")
        return "\n".join(lines)

    def _reasons(self) -> list[str]:
        if self.only_in:
            return [f"it has no partner: only the {self.only_in} has it"]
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
            "name": self.name.removeprefix(DERIVED),
            "partner": self.partner,
            "only_in": self.only_in,
            "verdict": self.verdict,
            "edits": [edit.as_json() for edit in self.edits],
            "witnesses": {"model": one, "other": two},
            "faults": [fault._asdict() for fault in self.faults],
        }


@dataclass(frozen=True)
class Comparison:
    parts: tuple[ActionComparison, ...] = ()
    """The actions, and the derived predicates that the two word differently."""
    mapping: tuple[Change, ...] = ()
    unpaired: tuple[str, ...] = ()
    """The other declarations that only one side has, in words."""
    declarations: tuple[Edit, ...] = ()
    """The edits outside the actions."""
    faults: tuple[Note, ...] = ()
    given: int = 0
    reachable: tuple[ProblemReport, ProblemReport] | None = None
    """Each direction, from a problem's initial state."""
    repair: str = ""
    """What became of a repair that was asked for."""
    stopped: str = ""

    @property
    def actions(self) -> tuple[ActionComparison, ...]:
        return tuple(part for part in self.parts if not part.name.startswith(DERIVED))

    @property
    def edits(self) -> list[Edit]:
        return [*(edit for part in self.parts for edit in part.edits), *self.declarations]

    @property
    def all_states(self) -> str:
        """A fault may hide anything, so a faulty file is at best shown to be different."""
        doubt = {"undecided"} if self.faults or (self.stopped and not self.parts) else set()
        judged = [part for part in self.parts if not (self.faults and part.only_in)]
        sides = (
            {getattr(part, side) for part in judged} | doubt for side in ("forward", "backward")
        )
        return relation(
            *(next((v for v in ("unsafe", "undecided") if v in found), "safe") for found in sides)
        )

    @property
    def verdict(self) -> str:
        return (
            relation(*(side.verdict for side in self.reachable))
            if self.reachable
            else self.all_states
        )

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"

    def __str__(self) -> str:
        lines = [f"  {kind} {ours} is {theirs}" for kind, ours, theirs in self.mapping]
        lines[:0] = [
            "Mapping, from the model's words to the other's, in which states are shown:"
        ] * bool(lines)
        lines += [*self.unpaired, *map(str, self.parts)]
        lines += [f"fix      {edit}" for edit in self.declarations]
        if self.faults:
            lines.append(
                f"{len(self.faults)} fault(s), which `consam check` lists. The first: "
                f"{self.faults[0]}"
            )
        lines += [f"The work was stopped: {self.stopped}."] * bool(self.stopped)
        lines += [self.repair] * bool(self.repair)
        count = Counter(part.verdict for part in self.parts)
        counts = ", ".join(f"{number} {verdict}" for verdict, number in sorted(count.items()))
        lines.append(
            f"{self.all_states.upper()}{self._grounds(self.all_states)}: {counts or 'no actions'}"
        )
        if self.reachable:
            lines.append(
                f"From this initial state: {self.verdict.upper()}{self._grounds(self.verdict)}"
            )
            for report, (one, other) in zip(
                self.reachable, (("model", "other"), ("other", "model")), strict=True
            ):
                lines.append(
                    f"The {one} for the {other}: {report.verdict}, {report.grounds(other, one)}"
                )
        return "\n".join(lines)

    def _grounds(self, verdict: str) -> str:
        under = (
            "the mapping above" if verdict == "equivalent" else "the closest mapping found, above"
        )
        given = f", given {self.given} invariant(s)" * bool(self.given)
        return f" under {under}" * bool(self.mapping) + given

    def as_json(self) -> dict[str, Any]:
        mapping: dict[str, dict[str, str]] = {}
        for kind, ours, theirs in self.mapping:
            mapping.setdefault(f"{kind}s", {})[ours] = theirs
        found = {
            "verdict": self.verdict,
            "mapping": mapping,
            "actions": [action.as_json() for action in self.actions],
            "definitions": [part.as_json() for part in self.parts if part.name.startswith(DERIVED)],
            "unpaired": list(self.unpaired),
            "declarations": [edit.as_json() for edit in self.declarations],
            "faults": [fault._asdict() for fault in self.faults],
            "repair": self.repair,
        }
        if not self.reachable:
            return found
        sides = dict(
            zip(("model", "other"), (side.own_json() for side in self.reachable), strict=True)
        )
        return {**found, "all_states": self.all_states, "problem": sides}
