"""Report the verdict on the plans of two tasks, as text and as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from consam.checkers.comparison.by_plans.following import Difference
from consam.checkers.comparison.report import OUTCOMES, Reason, relation
from consam.checkers.comparison.search.fixed_mapping import Change
from consam.checkers.reachability.report import ProblemReport
from consam.checkers.safety.solver_results import Certification
from consam.checkers.safety.verdicts import Verdict
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

_RELATIONS_SHOWN = 12


@dataclass(frozen=True)
class DirectionReport:
    """Says whether one side can match each plan of the other. Only a theorem makes it safe."""

    leader: str
    search: ProblemReport = field(default_factory=ProblemReport)
    """The kernel's verdict on the product of the two tasks."""
    difference: Difference | None = None
    relations: tuple[str, ...] = ()
    """The invariants of the proof that relate the two vocabularies, as a report shows them."""
    obstacle: str = ""
    """Why there is no verdict, if the time is not the cause."""

    @property
    def follower(self) -> str:
        return "other" if self.leader == "model" else "model"

    @property
    def verdict(self) -> Verdict:
        if self.difference is not None:
            return "unsafe"
        return "safe" if self.search.safe else "undecided"

    def lines(self) -> Iterator[str]:
        opening = f"The {self.leader} for the {self.follower}: {self.verdict}"
        if self.difference is None:
            grounds = self.search.grounds()
            yield (
                f"{opening}, {grounds}; {self.obstacle}"
                if self.obstacle
                else f"{opening}, {grounds}"
            )
            return
        plan, answers, is_about_the_goal, because, shortest = self.difference
        which = "this shortest plan" if shortest else "this plan (perhaps not a shortest)"
        if not plan:
            yield f"{opening}, they differ before any step:"
        elif is_about_the_goal:
            yield f"{opening}, {which} reaches only the {self.leader}'s goal:"
        else:
            yield f"{opening}, {which} goes wrong at step {len(plan)}:"
        width = max(len(text) for text in (self.leader, *map(str, plan)))
        if plan:
            yield f"  {'':>3} {self.leader:<{width}}  {self.follower}"
        for number, (call, answer) in enumerate(zip_longest(plan, answers, fillvalue=""), 1):
            yield f"  {number:>2}: {call!s:<{width}}  {answer}".rstrip()
        if is_about_the_goal:
            yield f"  {self.leader:<8} the goal holds"
            yield f"  {self.follower:<8} the goal does not hold: {because}"
        else:
            yield f"  {self.leader:<8} permits the last step"
            yield f"  {self.follower:<8} forbids it: {because}"

    def as_json(self) -> dict[str, Any]:
        found = {**self.search.own_json(), "verdict": self.verdict, "difference": None}
        if self.difference is None:
            return found
        plan, answers, is_about_the_goal, because, shortest = self.difference
        difference = {
            "kind": "goal" if is_about_the_goal else "precondition",
            "answers": list(map(str, answers)),
            "because": because,
        }
        return {
            **found,
            "plan": list(map(str, plan)),
            "shortest": shortest,
            "difference": difference,
        }


@dataclass(frozen=True, repr=False)
class PlanComparison(Report):
    """The verdict on two tasks, which holds from their initial states and under the mapping."""

    forward: DirectionReport = field(default_factory=lambda: DirectionReport("model"))
    backward: DirectionReport = field(default_factory=lambda: DirectionReport("other"))
    mapping: tuple[Change, ...] = ()
    """The pairs of actions that differ in their names or their parameters."""
    unpaired: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    certificates: Certification | None = None
    stopped: str = ""

    @property
    def verdict(self) -> str:
        return relation(self.forward.verdict, self.backward.verdict)

    @property
    def outcome(self) -> Outcome:
        return OUTCOMES[self.verdict]

    @property
    def conditions(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(self.forward.search.conditions + self.backward.search.conditions)
        )

    @property
    def reason(self) -> Reason | None:
        if self.verdict != "undecided":
            return None
        sides = [side for side in (self.forward, self.backward) if side.verdict == "undecided"]
        if all(side.obstacle for side in sides):
            return "several counterparts"
        gave_up = all(side.obstacle or side.search.stopped for side in sides)
        return "solver gave up" if gave_up else "out of time"

    @property
    def relations(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.forward.relations + self.backward.relations))

    @property
    def summary(self) -> str:
        """The first thing to know beyond the verdict, for a table of many models."""
        notes = ["under a mapping"] if self.mapping else []
        for side in (self.forward, self.backward):
            if side.difference is not None:
                steps = counted(len(side.difference.plan), "step")
                notes.append(f"a plan of {steps} is only the {side.leader}'s")
        return "; ".join(notes)

    def __str__(self) -> str:
        lines = list(self.unpaired)
        if self.mapping:
            lines.append("The actions are paired as follows:")
            lines += [f"  {change}" for change in self.mapping]
        if self.relations:
            lines.append("Invariants that relate the two vocabularies:")
            lines += [f"  {line}" for line in self.relations[:_RELATIONS_SHOWN]]
        if len(self.relations) > _RELATIONS_SHOWN:
            more = counted(len(self.relations) - _RELATIONS_SHOWN, "more invariant")
            lines.append(f"  and {more}; see --json")
        lines += [*self.forward.lines(), *self.backward.lines(), *self.remarks]
        if self.certificates:
            lines.append(str(self.certificates))
        if self.stopped:
            lines.append(f"The work was stopped: {self.stopped}.")
        headline = f"By their plans from these two problems: {self.verdict.upper()}"
        if self.mapping:
            headline += " under the mapping above"
        return "\n".join([*lines, f"{headline} ({self.reason})" if self.reason else headline])

    def as_json(self) -> dict[str, Any]:
        pairs = {change.model: change.other for change in self.mapping}
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "mapping": {"actions": pairs} if pairs else {},
            "unpaired": list(self.unpaired),
            "relations": list(self.relations),
            "conditions": list(self.conditions),
            "hints": list(self.remarks),
            "problem": {"model": self.forward.as_json(), "other": self.backward.as_json()},
            "certificates": self.certificates and self.certificates.as_json(),
        }
