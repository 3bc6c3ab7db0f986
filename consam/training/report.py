"""Report the result of `consam learn`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from consam.formats.diagnostics import Diagnostic
from consam.formats.text import Text
from consam.learning.learner import Learning
from consam.learning.schema_assembly import Part
from consam.learning.settings import Settings
from consam.planning.guards import guards_of
from consam.reference.logic import Literal
from consam.system.reports import Outcome, Report
from consam.system.wording import counted

if TYPE_CHECKING:  # Plain `learn` does not load the solvers.
    from consam.checkers.certificates.learned_models import Certified
    from consam.checkers.safety.solver_results import Certification


CERTIFIED = "Certified: safe for every domain that keeps the promise and explains these steps."
_CERTIFIED_BY_THE_PAPER = (
    "Certified: safe for every domain that meets the paper's assumptions and explains these steps."
)


class ActionSummary(NamedTuple):
    """Says how much the steps have shown of the effects of one action."""

    name: str
    steps: int
    settled: list[str]
    """Results whose antecedent is known."""
    ambiguous: list[str]
    """Results that were seen, and have several possible antecedents."""
    unseen: int
    """How many results were never seen and are not yet ruled out."""

    def __str__(self) -> str:
        return (
            f"{self.name}: {counted(self.steps, 'step')} seen, "
            f"{counted(len(self.settled), 'effect')} settled, "
            f"{len(self.ambiguous)} still ambiguous, {self.unseen} unseen but not ruled out"
        )


class Coverage(NamedTuple):
    """Counts of truth values, over all the partial states."""

    seen: int
    filled_in: int
    total: int

    def __str__(self) -> str:
        seen, filled_in = (count / (self.total or 1) for count in (self.seen, self.filled_in))
        return (
            f"Of {counted(self.total, 'truth value')} in the states, {seen:.0%} were seen, and "
            f"{filled_in:.0%} more were filled in."
        )


@dataclass(frozen=True, repr=False)
class LearnedModel(Report, Text):
    """A learned domain. It can be passed wherever a domain file can."""

    actions: tuple[ActionSummary, ...] = ()
    unobserved: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    coverage: Coverage | None = None
    hints: tuple[str, ...] = ()
    """What to do next."""
    certification: Certified | None = None
    """What the certifier made of the model, if it was asked."""
    certificates: Certification | None = None
    by_the_paper: bool = False
    """The paper's own algorithms learned it, so its promise is the paper's narrower one."""

    @property
    def pddl(self) -> str:
        return self.content

    @property
    def outcome(self) -> Outcome:
        """Learning gives a model or raises an error. Only certifying can stay undecided."""
        if self.certification is None or self.certification.is_certified:
            return Outcome.HOLDS
        return Outcome.UNDECIDED

    @property
    def certified(self) -> bool:
        """The certifier proved the model safe. It is asked only with `certify`."""
        return self.certification is not None and self.certification.is_certified

    @property
    def not_certified(self) -> str | None:
        """Why the certifier did not prove the model safe, if it was asked and did not."""
        if self.certification is None or self.certification.is_certified:
            return None
        return self.certification.why_not

    def __str__(self) -> str:
        lines = list(map(str, self.actions))
        if self.unobserved:
            lines.append(f"never observed, so left out: {', '.join(self.unobserved)}")
        if self.coverage:
            lines.append(str(self.coverage))
        if self.certified:
            lines.append(_CERTIFIED_BY_THE_PAPER if self.by_the_paper else CERTIFIED)
        if self.not_certified is not None:
            lines.append(
                f"Not certified, so its safety rests on the learner: {self.not_certified}."
            )
        if self.certificates is not None:
            lines.append(str(self.certificates))
        return "\n".join([*lines, *self.hints])

    def as_json(self) -> dict[str, Any]:
        certification = {} if self.certification is None else self.certification.as_json()
        if self.certificates is not None:
            certification["certificates"] = self.certificates.as_json()
        return {
            **certification,
            "actions": [action._asdict() for action in self.actions],
            "unobserved": list(self.unobserved),
            "assumptions": list(self.assumptions),
            "warnings": [warning._asdict() for warning in self.warnings],
            "coverage": self.coverage and self.coverage._asdict(),
            "hints": list(self.hints),
            "pddl": self.pddl,
        }


def summarise(name: str, steps: int, parts: Iterable[Part]) -> ActionSummary:
    """Count what is settled, ambiguous and unseen in the effects of one action."""
    seen: set[Literal] = set()
    ambiguous: set[Literal] = set()
    unseen: set[Literal] = set()
    for safe in (safe for part in parts for safe in part.scopes.values()):
        seen.update(safe.eff)
        for result, guard in safe.guards.items():
            if any(guard.clauses()):
                (ambiguous if result in safe.eff else unseen).add(result)
    settled = sorted(map(str, seen - ambiguous))
    return ActionSummary(name, steps, settled, sorted(map(str, ambiguous)), len(unseen - seen))


def next_steps(learning: Learning, settings: Settings) -> Iterator[str]:
    """Yield advice on what to do with the model, or on how to get a better one."""
    actions = learning.domain.actions
    guarded = [name for name, action in actions.items() if guards_of(action)]
    if unobserved := [name for name in learning.domain.signature.actions if name not in actions]:
        yield f"Next: record steps of {', '.join(unobserved)}, or no plan can use them."
    elif guarded:
        may_help = settings.k or any(len(parts) > 1 for parts in learning.parts.values())
        narrower = ["--uniform"] if may_help and not settings.uniform else []
        narrower += ["-k 0 with --universal ACTION=TYPE"] if settings.k else []
        promise = f", and so does a narrower promise: {', or '.join(narrower)}" if narrower else ""
        yield f"Guards forbid the steps that the data leave open, in: {', '.join(guarded)}."
        yield f"More varied trajectories remove guards{promise}."
        yield "Next: `consam plan MODEL PROBLEM` finds a plan, or says which guard is in the way."
    else:
        yield "Next: `consam plan MODEL PROBLEM` finds a plan; `consam compact` shortens MODEL."
