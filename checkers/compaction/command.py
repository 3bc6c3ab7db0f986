"""`consam compact`: read a model and its trajectories, compact the model, and write the result."""

import functools
from collections.abc import Iterator
from fractions import Fraction

from consam.checkers.compaction.compact import Compacted, compact_model
from consam.checkers.compaction.report import CompactModel
from consam.checkers.invariants.clauses import count_literals
from consam.checkers.invariants.consistency import with_preconditions_met
from consam.checkers.invariants.samples import from_trajectories
from consam.formats import sources
from consam.formats.diagnostics import Diagnostic
from consam.formats.invariants import format_invariants
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_parser import parse_domain
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import UNOBSERVED, format_domain, unobserved_in
from consam.formats.sexpr import COSTS
from consam.formats.text import Path, Source, Text, load
from consam.formats.training_data import TrainingData
from consam.reference.model import Action, Domain, Update
from consam.system.deadline import Deadline
from consam.system.notices import warn
from consam.system.timeouts import run_with_timeout
from consam.system.wording import counted

_HEADER = """\
Compacted by consam. It equals the full model in every state that meets its {},
which are in a file of their own, and it keeps them true. So it is as safe as the full model
from every initial state that meets them, with any objects. From others, nothing is promised."""


def compact(
    model: Source,
    data: TrainingData,
    deadline: Deadline,
    *,
    output: Path | None,
    invariants: Path | None,
    progress: bool,
) -> CompactModel:
    """Compact the model in a worker process, and write the files only if that ends in a proof."""
    inputs = [*sources.paths(model), *data.files]
    check_outputs([output, invariants], inputs)

    work = functools.partial(_compacting, model, data, progress, deadline)
    answer, stopped = run_with_timeout(work, deadline, None)
    if answer is None:
        return CompactModel("", stopped=stopped or "Z3 did not confirm a compact model in time")

    report, warnings = answer
    warn(warnings)
    if invariants is not None:
        write_file(invariants, report.invariants.content, inputs)
    if output is not None:
        write_file(output, report.pddl, inputs)
    return report


def _compacting(
    model: Source, data: TrainingData, progress: bool, deadline: Deadline
) -> Iterator[tuple[CompactModel, tuple[Diagnostic, ...]]]:
    """Yield the compact model and the warnings about the data, unless the proof is not finished."""
    text = load(model)
    full = read_domain(text)
    corpus = data.corpus(full.signature, progress, exact_types=True, foreign_actions=True)
    is_partial = data.validation.partial
    runs = (with_preconditions_met(full, run) for run in corpus) if is_partial else corpus
    samples = from_trajectories(full.signature, runs, is_partial)
    compacted = compact_model(full, samples, deadline)
    if compacted is not None:
        report = _report(full, compacted, unobserved_in(text.content))
        yield report, (*data.warnings, *_lost_costs(text))


def _lost_costs(text: Text) -> Iterator[Diagnostic]:
    """Warn of the first action whose cost is not 1, which is what the compact model gives it."""
    written = parse_domain(text)
    if written.declared.signature.functions.keys().isdisjoint(COSTS):
        return
    for name, written_action in written.actions.items():
        if not _costs_one(written_action.action):
            section = written.declared.actions[name].section
            cause = (
                f"costs are not kept: '{name}' costs 1 in the compact model, as each action does, "
                "so the cheapest plan may be another"
            )
            yield Diagnostic(text.name, section.line, section.column, cause)
            return


def _costs_one(action: Action) -> bool:
    if len(action.updates) != 1:
        return False
    (cost,) = action.updates
    return cost == Update("increase", cost.fluent, Fraction(1))


def _report(full: Domain, compacted: Compacted, unobserved: list[str]) -> CompactModel:
    header = [_HEADER.format(counted(len(compacted.invariants), "invariant"))]
    if unobserved:
        header.append(f"{UNOBSERVED} {' '.join(unobserved)}")
    about = f"The compact {full.signature.name} is safe from initial states that meet all of these."
    invariants = format_invariants(compacted.invariants, full.signature, [about])
    sizes = []
    for name, action in full.actions.items():
        before = count_literals(action.precondition)
        after = count_literals(compacted.domain.actions[name].precondition)
        sizes.append((name, before, after))
    return CompactModel(
        content=format_domain(compacted.domain, header),
        name="<compact model>",
        invariants=Text(invariants, "<invariants>"),
        count=len(compacted.invariants),
        literals=tuple(sizes),
        theorems=compacted.theorems,
        cut_short=tuple(name for name in full.actions if name in compacted.cut_short),
    )
