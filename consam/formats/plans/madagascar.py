"""Madagascar: `STEP 0.1: pick(b1,hall) pick(b2,hall)`, in an order that it has checked."""

from consam.formats.plans import standard
from consam.formats.plans.dialect import NAME, Dialect

DIALECT = Dialect(
    step=rf"(?P<call>{NAME}\([^()\n]*\))",
    opening=r"^ *plan found: \d+ steps *$",
    closing=r"^ *(?:(?P<count>\d+) actions in the plan|total time)",
    filler=r"step \d+(?:\.\d+)?:",
)
WITH_Q = DIALECT._replace(step=standard.DIALECT.step)
"""Its option -Q prints standard steps."""
