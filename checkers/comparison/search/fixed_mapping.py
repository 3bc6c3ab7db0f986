"""Read and write mappings as people do, with a line for each pair.

Users keep these files, so every version must stay readable. One that names no version is of
version 1. Version 2 lets several actions of the model stand for one action of the other domain.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from consam.checkers.pairing.renaming import Partner, Renaming, in_order
from consam.formats.pddl_writer import comment
from consam.formats.text import Text, clean, require_format
from consam.reference.errors import InputError
from consam.reference.logic import Atom
from consam.reference.model import Signature
from consam.system.wording import counted, unknown

FORMAT = 2
BY_PLANS = "give a problem for each, as --problem P --model-problem Q"
KINDS = ("type", "constant", "predicate", "action")
_WORD = r"\([^()]+\)|[^\s()]+"
_LINE = re.compile(rf"(\S+)\s+({_WORD})\s*(?:is\s*({_WORD})|has\s+no\s+partner)")
_HEADER = """\
Each line pairs a word of the model with one of the other domain. Variables show the order of the
places, and `_` is one that the model lacks. Leave out the parentheses to have the order searched
for. A word that is not listed is searched for too, unless a line says that it has no partner."""


def words(holder: Signature | Renaming, kind: str) -> Mapping[str, Any]:
    """Return the names of one kind that a signature declares, or that a renaming pairs."""
    table: Mapping[str, Any] = getattr(holder, f"{kind}s")
    return table


def partner_names(renaming: Renaming, kind: str) -> dict[str, str]:
    return {name: getattr(to, "name", to) for name, to in words(renaming, kind).items()}


@dataclass
class FixedMapping:
    """Holds the pairs that a search may not change."""

    names: dict[str, dict[str, str | None]] = field(default_factory=lambda: {k: {} for k in KINDS})
    """The partners of the names of each kind. None is for a name that is to have no partner."""
    orders: dict[tuple[str, str], tuple[int | None, ...]] = field(default_factory=dict)

    def free(self, kind: str, ours: Signature, theirs: Signature) -> tuple[list[str], list[str]]:
        """List the names of one kind that are not fixed, for each side."""
        taken = set(self.names[kind].values())
        left = [name for name in words(ours, kind) if name not in self.names[kind]]
        return left, [name for name in words(theirs, kind) if name not in taken]

    def renaming(self, ours: Signature, theirs: Signature) -> Renaming:
        """Return the fixed pairs alone. Parameters stay in order, unless their order is fixed."""
        pairs = {k: {a: b for a, b in self.names[k].items() if b} for k in KINDS}

        def partner(kind: str, a: str, b: str) -> Partner:
            plain = in_order(words(ours, kind)[a], words(theirs, kind)[b])
            return Partner(b, self.orders.get((kind, a)) or plain)

        predicates, actions = (
            {a: partner(k, a, b) for a, b in pairs[k].items()} for k in KINDS[2:]
        )
        return Renaming(pairs["type"], pairs["constant"], predicates, actions)


class Change(NamedTuple):
    """Holds one line of a printed mapping."""

    kind: str
    model: str
    other: str

    def __str__(self) -> str:
        return f"{self.kind} {self.model} is {self.other}"


def lines_of(renaming: Renaming, ours: Signature, theirs: Signature) -> Iterator[Change]:
    for kind in KINDS[:2]:
        yield from (Change(kind, a, b) for a, b in sorted(words(renaming, kind).items()))
    for kind in KINDS[2:]:
        for name, (partner, order) in sorted(words(renaming, kind).items()):
            places = tuple(variable.name for variable in words(ours, kind)[name])
            count = len(words(theirs, kind)[partner])
            moved = tuple(places[order.index(i)] if i in order else "_" for i in range(count))
            yield Change(kind, str(Atom(name, places)), str(Atom(partner, moved)))


def format_mapping(renaming: Renaming, ours: Signature, theirs: Signature) -> str:
    kinds = KINDS if renaming.predicates or not renaming.actions else KINDS[-1:]
    unpaired = ((k, a) for k in kinds for a in words(ours, k) if a not in words(renaming, k))
    lone = [f"{kind} {name} has no partner" for kind, name in unpaired]
    partners = [partner.name for partner in renaming.actions.values()]
    version = 1 if len(set(partners)) == len(partners) else 2
    header = [f"consam mapping, format {version}", _HEADER]
    lines = [*comment(header), *map(str, lines_of(renaming, ours, theirs)), *comment(lone)]
    return "\n".join(lines) + "\n"


def read_mapping(
    text: Text, ours: Signature, theirs: Signature, by_plans: bool = False
) -> FixedMapping:
    """Read a mapping. Only a comparison `by_plans` lets several actions have one partner."""
    require_format(text, "mapping", FORMAT)
    fixed = FixedMapping()
    for number, line in enumerate(clean(text.content, pddl=False).split("\n"), 1):
        try:
            if line.strip():
                _pin(fixed, line.strip(), ours, theirs, by_plans)
        except InputError as error:
            raise InputError(error.cause, text.name, number) from None
    return fixed


def _pin(
    fixed: FixedMapping, line: str, ours: Signature, theirs: Signature, by_plans: bool
) -> None:
    found = _LINE.fullmatch(line)
    if found is None or not all(word.strip("() ") for word in found.groups("x")):
        cause = "expected a line such as: predicate (ill ?p) is (has-flu ?p)"
        if line.count("(") > 2:
            cause += f". A mapping only renames; for another encoding, {BY_PLANS}"
        raise InputError(cause)
    kind = found[1]
    if kind not in KINDS:
        raise InputError(unknown("kind of word", kind, KINDS, f"use one of {', '.join(KINDS)}"))
    sides = (word.strip("()").split() or [""] for word in found.groups("")[1:])
    (name, *places), (partner, *moved) = sides
    for word, side, signature, listed in (
        (name, "model", ours, fixed.names[kind]),
        (partner, "other domain", theirs, fixed.names[kind].values()),
    ):
        is_root = (kind, word) == ("type", "object") and not signature.types
        if word and word not in words(signature, kind) and not is_root:
            raise InputError(f"in the {side}, {unknown(kind, word, words(signature, kind))}")
        is_shared_partner = kind == "action" and side != "model"
        if word in listed and not (is_shared_partner and by_plans):
            advice = (
                f"; for several actions to stand for one, {BY_PLANS}" if is_shared_partner else ""
            )
            raise InputError(f"the {side}'s {kind} '{word}' is listed twice{advice}")
    fixed.names[kind][name] = partner or None
    if not partner or kind in KINDS[:2]:
        return
    counts = len(words(ours, kind)[name]), len(words(theirs, kind)[partner])
    if kind == "predicate" and counts[0] != counts[1]:
        takes = counted(counts[0], "argument")
        raise InputError(f"'{name}' takes {takes}, and '{partner}' {counts[1]}")
    if places or moved:
        shared = [place for place in moved if place != "_"]
        once = len(set(places)) == len(places) and len(set(shared) & set(places)) == len(shared)
        filled = kind == "action" or shared == moved
        if (len(places), len(moved)) != counts or not once or not filled:
            raise InputError(
                f"give '{name}' {counted(counts[0], 'different variable')}, and fill the "
                f"{counted(counts[1], 'place')} of '{partner}' with those, each at most once"
            )
        fixed.orders[kind, name] = tuple(moved.index(p) if p in shared else None for p in places)
