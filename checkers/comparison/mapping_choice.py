"""Choose the mapping between two vocabularies under which the domains are compared."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from consam.checkers.comparison.files import ComparedFiles, Proofs
from consam.checkers.comparison.report import lone_words
from consam.checkers.comparison.search.fixed_mapping import FixedMapping
from consam.checkers.comparison.search.proposals import proposals, with_names
from consam.checkers.pairing.renaming import Renaming, by_name
from consam.reference.errors import InputError
from consam.system.deadline import Deadline


def under_best_mapping(
    files: ComparedFiles, fixed: FixedMapping, exact: bool, search_by: Deadline, deadline: Deadline
) -> Proofs:
    """Return proofs under a mapping that makes the two equal; or begun under the likeliest one."""
    ours, theirs = files.model.domain.signature, files.other.domain.signature
    if files.is_numeric:
        return files.begin_proofs(by_name(ours, theirs), deadline)
    plain = with_names(fixed, ours, theirs, loosely=False).renaming(ours, theirs)
    if _keeping_objects(files, plain) != plain:
        raise InputError("the mapping renames an object that the problem declares")
    options = _options(files, fixed, search_by)
    if exact:
        if "object" in {*plain.types, *plain.types.values()}:
            plain = replace(plain, types=next(options).types)
        return files.begin_proofs(plain, deadline)

    tried: list[Renaming] = []

    def attempt(renaming: Renaming) -> Proofs | None:
        if files.has_faults or renaming in tried:
            return None
        tried.append(renaming)
        return files.proved_equal(renaming, search_by.half())

    if not lone_words(plain, files.model.draft, files.other.draft):
        proofs = attempt(plain)
        if proofs is not None:
            return proofs
    likeliest = next(options)
    if not files.has_faults:
        for renaming in chain([likeliest], options, [plain]):
            proofs = attempt(renaming)
            if proofs is not None:
                return proofs
    return files.begin_proofs(likeliest, deadline)


def _options(files: ComparedFiles, fixed: FixedMapping, deadline: Deadline) -> Iterator[Renaming]:
    for renaming in proposals(files.model.draft, files.other.draft, fixed, deadline):
        yield _keeping_objects(files, renaming)


def _keeping_objects(files: ComparedFiles, renaming: Renaming) -> Renaming:
    """Drop each pair that renames an object of the problem, which is the same on both sides."""
    objects = files.problem.written.own_objects if files.problem else {}
    pairs = renaming.constants.items()
    kept = {a: b for a, b in pairs if a == b or (a not in objects and b not in objects)}
    return replace(renaming, constants=kept)
