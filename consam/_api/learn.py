"""`consam learn`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from consam._api import inputs
from consam._api.inputs import Listing, Trajectories
from consam.checkers.diagnosis.advice import learn_by_the_paper, learn_or_explain
from consam.formats.faults import Note
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import read_signature
from consam.formats.pddl_writer import format_model
from consam.formats.text import Path, Source, Text, name_of
from consam.learning.build import SafeAction
from consam.learning.paper import assumptions as assumptions_of_the_paper
from consam.learning.simplify import clauses_of
from consam.reference.errors import counted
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
            f"{self.name}: {counted(self.steps, 'step')} seen, "
            f"{counted(len(self.settled), 'effect')} settled, "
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
        lines = list(map(str, self.actions))
        if self.unobserved:
            lines.append(f"never observed, so left out: {', '.join(self.unobserved)}")
        return "\n".join(lines)

    __repr__ = __str__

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
    silent_failures: bool = False,
    paper: bool = False,
    ignore_fluents: inputs.Names = (),
    problems: Path | None = None,
    output: Path | None = None,
    progress: bool = False,
) -> LearnedModel:
    """Learn a safe model from trajectories. Only the declarations of `domain` are used.

    `paper` runs the reference, which is the paper's algorithms and no more.
    Raises `AssumptionError` if no domain within the assumptions explains the trajectories.
    """
    settings, domain = inputs.settings(locals()), inputs.source(domain)
    data = inputs.Data(trajectories, problems, inputs.scrutiny(settings, ignore_fluents))
    read = [*inputs.paths(domain), *data.files]
    if output is not None:
        check_output(output, read)
    signature = read_signature(domain)
    data.scrutiny.declarations(signature, name_of(domain))
    corpus = data.corpus(signature, progress, exact_types=settings.quantifies)
    try:
        if paper:
            learned, learning = learn_by_the_paper(signature, list(corpus), settings)
            promise = assumptions_of_the_paper(signature, settings)
        else:
            learning = learn_or_explain(signature, corpus, settings)
            learned, promise = learning.domain, settings.assumptions()
    finally:
        warn(data.warnings)
    assumptions = (*promise, *inputs.ignored(signature, ignore_fluents))
    method = "the paper's Algorithms 3 and 4" if paper else "Conditional-SAM"
    summaries = (
        _summarise(
            name,
            learning.evidence.steps[name],
            (s for c in learning.parts[name].values() for s in c.values()),
        )
        for name in learning.domain.actions
    )
    model = LearnedModel(
        format_model(learned, assumptions, method),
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
