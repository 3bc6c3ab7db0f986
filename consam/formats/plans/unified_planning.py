"""The text of unified-planning's plans: `pick(b1, hall)`, with no parentheses for no arguments."""

from consam.formats.plans.dialect import NAME, STAMP, Dialect

DIALECT = Dialect(
    step=rf"(?:{STAMP} *)?(?P<call>{NAME}(?:\([^()\n]*\))?)(?: *\[[\d.]+\])? *$",
    opening=r"^ *(?:plan: *)?(?:sequential|timetriggered)plan: *$",
)
