"""Compare two domains with their names and orders as they are."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from consam.checkers.comparison.command import Request, comparing
from consam.checkers.comparison.files import ComparedFiles
from consam.checkers.comparison.judging import judging
from consam.checkers.comparison.mapping_choice import under_best_mapping
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.comparison.report import ComparisonReport
from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.suggesting import suggesting_edits
from consam.checkers.pairing.usage import MismatchError
from consam.checkers.safety.compatibility import require_compatible
from consam.formats.invariants import Invariant
from consam.formats.pddl_reader import read_files
from consam.formats.text import Text
from consam.reference.errors import InputError
from consam.reference.logic import Formula
from consam.system.deadline import Deadline


def comparing_as_named(first: Text, second: Text, deadline: Deadline) -> Iterator[ComparisonReport]:
    """Yield ever fuller reports. A fault, or a declaration that differs, is an error."""
    domains = [reading.domain for reading in read_files([first, second]).domains]
    actions = {name: p for domain in domains for name, p in domain.signature.actions.items()}
    one, two = (
        replace(domain, signature=replace(domain.signature, actions=actions)).completed()
        for domain in domains
    )
    try:
        require_compatible(one, two)
        require_compatible(two, one)
    except MismatchError as error:
        raise InputError(f"{error}; `consam.compare` can match the two") from None
    for findings in comparing(Request(first, second, exact=True), deadline):
        yield findings.report


def edits_as_named(
    model: Text, other: Text, action: str, deadline: Deadline, given: Sequence[Formula] = ()
) -> list[Edit]:
    """List the edits that make one action of a Boolean model equal to the other's."""
    ours, theirs = read_files([model, other], tolerates_faults=True).domains
    files = ComparedFiles(model, ours, theirs, [Invariant(formula) for formula in given])
    proofs = under_best_mapping(files, FixedMapping(), True, deadline, deadline)
    report = deque(judging(files, proofs, deadline.half()), maxlen=1).pop()
    for suggestion in suggesting_edits(files, proofs.forward.claim.pairing, report, deadline):
        report = suggestion.report
    return [edit for part in report.actions if part.name == action for edit in part.edits]
