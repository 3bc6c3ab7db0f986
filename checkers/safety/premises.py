"""List a condition only where the proof fails without it."""

from collections.abc import Sequence

from consam.checkers.pairing.pair import Pair, Pairing
from consam.checkers.safety.prover import can_fail
from consam.checkers.safety.verdicts import SafetyReport
from consam.system.deadline import Deadline


def with_fewest_conditions(
    pairing: Pairing, reports: Sequence[SafetyReport], deadline: Deadline
) -> Pairing:
    """A pairing in which all that the reports call safe is still proved.

    The reports are for the forward pair, and perhaps for the backward one.
    """
    for condition in (condition for condition in pairing.conditions if condition.waiver):
        lighter = pairing.waiving(condition)
        new, old = (lighter.forward, lighter.backward), (pairing.forward, pairing.backward)
        if all(_is_proved(*side, deadline.half()) for side in zip(new, old, reports, strict=False)):
            pairing = lighter
    return pairing


def _is_proved(new: Pair, old: Pair, report: SafetyReport, deadline: Deadline) -> bool:
    if (new.learned, new.real, new.facts) == (old.learned, old.real, old.facts):
        return True
    unproved = {verdict.name for verdict in report.verdicts if verdict.verdict != "safe"}
    names = (name for name in new.learned.actions if name not in unproved)
    return all(can_fail(new, name, deadline) is False for name in names)
