"""LPG's console. Its plan files are standard."""

from consam.formats.plans import standard

DIALECT = standard.DIALECT._replace(
    opening=r"^ *plan computed: *$",
    closing=r"^ *solution (?:found|number):",
    filler=r"time: \(action\).*",
)
