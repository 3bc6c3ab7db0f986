"""Notice when a model is refuted only because its parameters seem to be in another order."""

from collections.abc import Iterator

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.verdicts import SafetyReport
from consam.reference.logic import literals_in
from consam.reference.model import Action

_CLEAR_GAIN = 2
"""Another order is mentioned only if it makes this many more uses of parameters alike."""


def hints(pair: Pair, report: SafetyReport) -> Iterator[str]:
    refuted = [action.name for action in report.actions if action.counterexample]
    names = [n for n in refuted if _looks_reordered(pair.learned.actions[n], pair.real.actions[n])]
    if names:
        yield (
            f"The parameters of {', '.join(names)} look reordered. Here they match by "
            f"position; `consam compare` finds the order."
        )


def _looks_reordered(one: Action, other: Action) -> bool:
    """Tell whether another order of the parameters would make clearly more of their uses alike."""
    ours, theirs = _uses_of_parameters(one), _uses_of_parameters(other)
    alike_as_given = sum(len(a & b) for a, b in zip(ours, theirs, strict=True))
    alike_at_best = 0
    unpaired = list(theirs)
    for uses in sorted(ours, key=len, reverse=True):
        partner = max(unpaired, key=lambda options: len(uses & options))
        unpaired.remove(partner)
        alike_at_best += len(uses & partner)
    return alike_at_best >= alike_as_given + _CLEAR_GAIN


def _uses_of_parameters(action: Action) -> list[set[object]]:
    """Describe each parameter by its type, and by where it stands in required and changed atoms."""
    atoms = [("required", p.atom) for p in literals_in(action.precondition) if p.positive]
    atoms += [("added" if e.result.positive else "deleted", e.result.atom) for e in action.effects]
    described = []
    for name, type_ in action.parameters:
        uses: set[object] = {type_}
        for role, atom in atoms:
            uses |= {(role, atom.predicate, i) for i, term in enumerate(atom.args) if term == name}
        described.append(uses)
    return described
