"""`consam learn`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from consam._api import inputs
from consam._api.inputs import Listing, Trajectories
from consam.formats.faults import Note
from consam.formats.output import check_output, write_file
from consam.formats.pddl_reader import read_signature
from consam.formats.pddl_writer import format_model
from consam.formats.text import Path, Source, Text, name_of
from consam.learning.diagnosis.advice import learn_by_the_paper, learn_or_explain
from consam.learning.learner import Learning
from consam.learning.paper import assumptions as assumptions_of_the_paper
from consam.learning.schema_assembly import Part
from consam.learning.settings import Settings
from consam.learning.simplify import clauses_of
from consam.planning.guards import guards_of
from consam.reference.errors import counted
from consam.reference.logic import Literal
from consam.system.notices import warn
from consam.system.reports import Outcome, Report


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
    warnings: tuple[Note, ...] = ()
    coverage: Coverage | None = None
    hints: tuple[str, ...] = ()
    """What to do next."""

    @property
    def pddl(self) -> str:
        return self.content

    @property
    def outcome(self) -> Outcome:
        """Learning either gives a model or raises an error."""
        return Outcome.HOLDS

    def __str__(self) -> str:
        lines = list(map(str, self.actions))
        if self.unobserved:
            lines.append(f"never observed, so left out: {', '.join(self.unobserved)}")
        if self.coverage:
            lines.append(str(self.coverage))
        return "\n".join([*lines, *self.hints])

    def as_json(self) -> dict[str, Any]:
        return {
            "actions": [action._asdict() for action in self.actions],
            "unobserved": list(self.unobserved),
            "assumptions": list(self.assumptions),
            "warnings": [warning._asdict() for warning in self.warnings],
            "coverage": self.coverage and self.coverage._asdict(),
            "hints": list(self.hints),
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
    uniform: bool = False,
    silent_failures: bool = False,
    partial: bool = False,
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
    settings = Settings(
        n=n,
        k=k,
        universal=inputs.listing(universal),
        disjunctive=disjunctive,
        antecedents=inputs.listing(antecedents),
        clauses=clauses,
        uniform=uniform,
        silent_failures=silent_failures,
        partial=partial,
    )
    domain = inputs.source(domain)
    data = inputs.Data(trajectories, problems, inputs.validation(settings, ignore_fluents))
    read = [*inputs.paths(domain), *data.files]
    if output is not None:
        check_output(output, read)
    signature = read_signature(domain)
    data.validation.declarations(signature, name_of(domain))
    corpus = data.corpus(signature, progress, exact_types=settings.quantifies)
    try:
        if paper:
            learned, learning = learn_by_the_paper(signature, list(corpus), settings)
            promise = assumptions_of_the_paper(signature, settings)
        else:
            learning = learn_or_explain(signature, corpus, settings)
            learned, promise = learning.explained, settings.assumptions()
    finally:
        warn(data.warnings)
    assumptions = (*promise, *inputs.ignored(signature, ignore_fluents))
    method = "the paper's Algorithms 3 and 4" if paper else "Conditional-SAM"
    summaries = (
        _summarise(name, learning.observations.steps[name], learning.parts[name])
        for name in learning.domain.actions
    )
    model = LearnedModel(
        format_model(learned, assumptions, method),
        "<learned model>",
        tuple(summaries),
        tuple(name for name in signature.actions if name not in learning.parts),
        assumptions,
        data.warnings,
        Coverage(*learning.completion.counts()) if learning.completion else None,
        tuple(_next_steps(learning, settings)),
    )
    if output is not None:
        write_file(output, model.pddl, read)
    return model


def _summarise(name: str, steps: int, parts: Iterable[Part]) -> ActionSummary:
    seen: set[Literal] = set()
    ambiguous: set[Literal] = set()
    unseen: set[Literal] = set()
    for safe in (safe for part in parts for safe in part.scopes.values()):
        seen.update(safe.eff)
        for result, guard in safe.guards.items():
            if clauses_of(guard):
                (ambiguous if result in safe.eff else unseen).add(result)
    settled = sorted(map(str, seen - ambiguous))
    return ActionSummary(name, steps, settled, sorted(map(str, ambiguous)), len(unseen - seen))


def _next_steps(learning: Learning, settings: Settings) -> Iterator[str]:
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
