"""`consam compact`."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from consam._api import inputs
from consam._api.inputs import Trajectories
from consam.checkers.compaction.compact import Compacted, compact_model
from consam.checkers.invariants.clauses import count_literals
from consam.checkers.invariants.samples import from_trajectories
from consam.formats.faults import Note
from consam.formats.invariants import format_invariants
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import UNOBSERVED, format_domain, unobserved_in
from consam.formats.text import Path, Source, Text, load
from consam.formats.trajectories.scrutiny import Scrutiny
from consam.reference.errors import counted
from consam.reference.model import Domain
from consam.system.bounded import bounded
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.reports import Outcome, Report

_HEADER = """\
Compacted by consam. It equals the full model in every state that meets its {},
which are in a file of their own, and it keeps them true. So it is as safe as the full model
from every initial state that meets them, with any objects. From others, nothing is promised."""


@dataclass(frozen=True, repr=False)
class CompactModel(Report, Text):
    """It can be passed wherever a domain file can, and its `invariants` as `given`."""

    invariants: Text = field(default_factory=lambda: Text(""))
    count: int = 0
    """Of the invariants."""
    literals: tuple[tuple[str, int, int], ...] = ()
    """Each action, with the literals of its precondition before and after."""
    stopped: str = ""
    """Why there is no model, if there is none."""
    cut_short: tuple[str, ...] = ()
    """The actions that a longer time limit might make shorter."""

    @property
    def complete(self) -> bool:
        return not self.stopped and not self.cut_short

    @property
    def pddl(self) -> str:
        return self.content

    @property
    def verdict(self) -> str:
        return "undecided" if self.stopped else "equivalent"

    @property
    def outcome(self) -> Outcome:
        return Outcome.HOLDS if self.verdict == "equivalent" else Outcome.UNDECIDED

    def __str__(self) -> str:
        if self.stopped:
            return f"UNDECIDED: {self.stopped}, and nothing is written"
        lines = [
            f"{name}: {counted(before, 'literal')} in the precondition, now {after}"
            + (" (cut short)" if name in self.cut_short else "")
            for name, before, after in self.literals
        ]
        kept = f"the model keeps {counted(self.count, 'invariant')}"
        lines.append(f"PROVED: {kept}, and where they hold the two are equal")
        if self.cut_short:
            some = f"{len(self.cut_short)} of {counted(len(self.literals), 'action')}"
            lines.append(f"CUT SHORT: time ran out for {some}; a longer --timeout may gain more")
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        keys = "name", "literals_before", "literals_after"
        return {
            "verdict": self.verdict,
            "complete": self.complete,
            "actions": [
                {**dict(zip(keys, row, strict=True)), "complete": row[0] not in self.cut_short}
                for row in self.literals
            ],
            "invariants": self.invariants.content,
            "pddl": self.pddl,
        }


def compact(
    model: Source,
    trajectories: Trajectories,
    *,
    partial: bool = False,
    problems: Path | None = None,
    output: Path | None = None,
    invariants: Path | None = None,
    timeout: float = 300,
    progress: bool = False,
) -> CompactModel:
    """Move what every state obeys out of a model's actions, into a file of invariants.

    The invariants hold in the trajectories' initial states, and the model keeps them true.
    With `partial`, they are only not seen to be false.
    """
    deadline, model = Deadline(inputs.seconds(timeout)), inputs.source(model)
    scrutiny = Scrutiny(silent_failures=True, partial=partial, learning=False)
    data = inputs.Data(trajectories, problems, scrutiny)
    read = [*inputs.paths(model), *data.files]
    check_outputs([output, invariants], read)

    work = functools.partial(_compacting, model, data, progress, deadline)
    outcome, stopped = bounded(work, deadline, None)
    if outcome is None:
        return CompactModel("", stopped=stopped or "Z3 did not confirm a compact model in time")
    result, warnings = outcome
    warn(warnings)
    for path, text in ((invariants, result.invariants.content), (output, result.pddl)):
        if path is not None:
            write_file(path, text, read)
    return result


def _written(full: Domain, found: Compacted, unobserved: list[str]) -> CompactModel:
    header = [_HEADER.format(counted(len(found.invariants), "invariant"))]
    if unobserved:
        header.append(f"{UNOBSERVED} {' '.join(unobserved)}")
    about = [
        f"The compact {full.signature.name} is safe from initial states that meet all of these."
    ]
    sizes = (
        (
            name,
            count_literals(action.precondition),
            count_literals(found.domain.actions[name].precondition),
        )
        for name, action in full.actions.items()
    )
    return CompactModel(
        format_domain(found.domain, header),
        "<compact model>",
        Text(format_invariants(found.invariants, full.signature, about), "<invariants>"),
        len(found.invariants),
        tuple(sizes),
        cut_short=tuple(name for name in full.actions if name in found.cut_short),
    )


def _compacting(
    model: Source, data: inputs.Data, progress: bool, deadline: Deadline
) -> Iterator[tuple[CompactModel, tuple[Note, ...]] | None]:
    full = read_domain(text := load(model))
    corpus = data.corpus(full.signature, progress, exact_types=True, foreign_actions=True)
    samples = from_trajectories(full.signature, corpus, data.scrutiny.partial)
    if found := compact_model(full, samples, deadline):
        yield _written(full, found, unobserved_in(text.content)), data.warnings
