"""Fast Downward's console: `pick b1 hall (1)`."""

from consam.formats.plans.dialect import NAME, Dialect

_CLOCK = r"(?:\[t=[^\]\n]*\] *)?"

DIALECT = Dialect(
    step=rf"(?P<call>{NAME}(?:[ \t]+{NAME})*)[ \t]+\(\d+\)[ \t]*$",
    opening=rf"^{_CLOCK}solution found! *$",
    closing=rf"^{_CLOCK}plan length: (?P<count>\d+)",
    filler=rf"{_CLOCK}actual search time:.*",
)
