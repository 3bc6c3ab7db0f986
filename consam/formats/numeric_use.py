"""Record how a part of a PDDL file uses numbers, to decide later what the numbers mean.

The files of one command are interpreted together. Functions have values only if some file has a
numeric condition or effect, and `total-cost` has one only if some file reads it.
"""

from dataclasses import dataclass, field
from enum import IntEnum

from consam.reference.errors import InputError


class Numbers(IntEnum):
    """Says which functions have a meaning. Files that are read together need the greatest."""

    NONE = 0
    ALL_BUT_COSTS = 1
    ALL = 2


@dataclass
class NumericUse:
    """Holds what the parser noticed about numbers in an action, a rule, a goal or an invariant."""

    refusals: list[InputError] = field(default_factory=list)
    """The error that a command without numbers gives for each numeric condition or effect."""
    reads_cost: bool = False
    cost_faults: list[InputError] = field(default_factory=list)
    """The faults in updates of `total-cost`, which count only where that has a meaning."""

    @property
    def uses_numbers(self) -> bool:
        """It has a numeric condition or effect, other than an update of the cost."""
        return bool(self.refusals)

    @property
    def needed(self) -> Numbers:
        if self.reads_cost:
            return Numbers.ALL
        return Numbers.ALL_BUT_COSTS if self.uses_numbers else Numbers.NONE
