"""What else a reader of a verdict should know."""

from collections.abc import Iterator

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.verdicts import SafetyReport
from consam.reference.logic import literals_in
from consam.reference.model import Action


def hints(pair: Pair, report: SafetyReport) -> Iterator[str]:
    refuted = (action.name for action in report.actions if action.counterexample)
    if names := [
        n for n in refuted if _looks_reordered(pair.learned.actions[n], pair.real.actions[n])
    ]:
        yield (
            f"The parameters of {', '.join(names)} look reordered. Here they match by "
            f"position; `consam compare` finds the order."
        )


def _looks_reordered(one: Action, other: Action) -> bool:
    """Would another order of the parameters make clearly more of their literals alike?"""
    ours, theirs = _roles(one), _roles(other)
    as_given = sum(len(a & b) for a, b in zip(ours, theirs, strict=True))
    free, best = list(theirs), 0
    for roles in sorted(ours, key=len, reverse=True):
        free.remove(partner := max(free, key=lambda options: len(roles & options)))
        best += len(roles & partner)
    return best >= as_given + 2


def _roles(action: Action) -> list[set[object]]:
    """For each parameter: its type, and where it stands in positive preconditions and results."""
    required = [p for p in literals_in(action.precondition) if p.positive]
    uses = [
        *((None, p.atom) for p in required),
        *((e.result.positive, e.result.atom) for e in action.effects),
    ]
    return [
        {
            type_,
            *(
                (kind, atom.predicate, i)
                for kind, atom in uses
                for i, term in enumerate(atom.args)
                if term == name
            ),
        }
        for name, type_ in action.parameters
    ]
