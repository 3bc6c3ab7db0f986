"""`consam learn`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from consam._api import inputs
from consam._api.inputs import Listing, Trajectories
from consam.checkers.diagnosis.advice import learn_or_explain
from consam.formats.faults import Note
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import read_signature
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path, Source, Text
from consam.reference.learning.build import SafeAction
from consam.reference.learning.simplify import clauses_of
from consam.reference.logic import Literal
from consam.system.notices import warn


class ActionSummary(NamedTuple):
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
            f"{self.name}: {self.steps} step(s) seen, {len(self.settled)} effect(s) settled, "
            f"{len(self.ambiguous)} still ambiguous, {self.unseen} unseen but not ruled out"
        )


@dataclass(frozen=True)
class LearnedModel(Text):
    """A learned domain. It can be passed wherever a domain file can."""

    actions: tuple[ActionSummary, ...] = ()
    unobserved: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Note, ...] = ()

    @property
    def pddl(self) -> str:
        return self.content

    def __str__(self) -> str:
        left_out = [f"never observed, so left out: {', '.join(self.unobserved)}"]
        return "\n".join([*map(str, self.actions), *(left_out if self.unobserved else ())])

    def as_json(self) -> dict[str, Any]:
        return {
            "actions": [action._asdict() for action in self.actions],
            "unobserved": list(self.unobserved),
            "assumptions": list(self.assumptions),
            "warnings": [warning._asdict() for warning in self.warnings],
            "pddl": self.pddl,
        }


def learn(
    domain: Source,
    trajectories: Trajectories,
    *,
    n: int,
    k: int = 1,
    universal: Listing | None = None,
    disjunctive: bool = False,
    antecedents: Listing | None = None,
    clauses: int = 1,
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    output: Path | None = None,
    progress: bool = False,
) -> LearnedModel:
    """Learn a safe model from trajectories. Only the declarations of `domain` are used.

    Raises `AssumptionError` if no domain within the assumptions explains the trajectories.
    """
    domain, data = inputs.source(domain), inputs.Data(trajectories, problems, ignore_fluents)
    read = [*inputs.paths(domain), *data.files]
    if output is not None:
        check_output(output, read)
    settings = inputs.settings(n, k, universal, disjunctive, antecedents, clauses)
    signature = read_signature(domain)
    try:
        learning = learn_or_explain(
            signature, data.corpus(signature, progress, exact_types=settings.quantifies), settings
        )
    finally:
        warn(data.warnings)
    assumptions = (*settings.assumptions(), *data.assumptions)
    header = [
        "Learned by consam with Conditional-SAM. It is safe for any real domain in which",
        *(f"  - {assumption}" for assumption in assumptions),
        "The data cannot always show that one of these is false.",
    ]
    summaries = (
        _summarise(
            name,
            learning.evidence.steps[name],
            (s for c in learning.parts[name].values() for s in c.values()),
        )
        for name in learning.domain.actions
    )
    model = LearnedModel(
        format_domain(learning.domain, header),
        "<learned model>",
        tuple(summaries),
        tuple(name for name in signature.actions if name not in learning.parts),
        assumptions,
        data.warnings,
    )
    if output is not None:
        write_file(output, model.pddl, read)
    return model


def _summarise(name: str, steps: int, parts: Iterable[SafeAction]) -> ActionSummary:
    seen: set[Literal] = set()
    ambiguous: set[Literal] = set()
    unseen: set[Literal] = set()
    for part in parts:
        seen.update(part.eff)
        for result, guard in part.guards.items():
            if clauses_of(guard):
                (ambiguous if result in part.eff else unseen).add(result)
    settled = sorted(map(str, seen - ambiguous))
    return ActionSummary(name, steps, settled, sorted(map(str, ambiguous)), len(unseen - seen))
